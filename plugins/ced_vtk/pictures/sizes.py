"""How large the members' diagrams are over time."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeVar

import numpy as np

import ced_core as ced
from ced_core.matchings import stack_diagrams

from ..model.ensemble import Member
from .charts import Curve

_T = TypeVar("_T")


def trace_size(member: Member, most: int | None = None) -> Curve:
    """The norm of each diagram, or of at `most` so many that are evenly spread."""
    data = member.data
    is_tvpd = isinstance(data, ced.TVPD)
    norms = (
        stack_diagrams(member.tvpd).norms if is_tvpd else np.array([x.norm for x in data.diagrams])
    )
    rows = take_evenly(range(len(norms)), most or len(norms))
    return Curve(data.times[rows], norms[rows], member.name)


def take_evenly(items: Sequence[_T], most: int) -> list[_T]:
    """At `most` so many, with the first and the last."""
    rows = np.linspace(0, len(items) - 1, min(len(items), most)).round().astype(int)
    return [items[row] for row in rows]
