"""How large the members' diagrams are over time."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

import ced_core as ced
from ced_core.matchings import stack_diagrams

from ..model.ensemble import Member
from .charts import Curve


def trace_size(member: Member, most: int | None = None) -> Curve:
    """The norm of each diagram, or of at `most` so many that are evenly spread."""
    data = member.data
    is_tvpd = isinstance(data, ced.TVPD)
    norms = (
        stack_diagrams(member.tvpd).norms if is_tvpd else np.array([x.norm for x in data.diagrams])
    )
    count = min(len(norms), most or len(norms))
    rows: Sequence[int] = np.linspace(0, len(norms) - 1, count).round().astype(int).tolist()
    return Curve(data.times[rows], norms[rows], member.name)
