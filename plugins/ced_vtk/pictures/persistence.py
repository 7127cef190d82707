"""The persistence curve: how many pairs outlast each threshold."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ced_core.signatures import spread_steps

from ..model.ensemble import Member
from .charts import Axis, Curve, draw_chart, w2_title
from .colours import FAINT
from .model import Picture
from .sizes import take_evenly

_POINTS, _MOST_CURVES, _MOST_DIAGRAMS = 200, 40, 50
_DECADES = 5  # Smaller pairs than that, under the largest, are rounding.


def draw_persistence_curves(members: Sequence[Member], threshold: float) -> Picture:
    """Each member's mean count, over some of its diagrams, on logarithmic axes."""
    members = take_evenly(members, _MOST_CURVES)
    every = [member.data.diagrams for member in members]
    taken = [[own[k] for k in spread_steps(len(own), _MOST_DIAGRAMS)] for own in every]
    sizes = [np.sort(np.concatenate([[], *(x.persistence for x in own)])) for own in taken]
    known = np.concatenate([own[own > 0] for own in sizes])
    largest = float(known.max()) if len(known) else 1.0
    least = max(float(known.min(initial=largest / 10)), largest / 10**_DECADES)
    levels, curves = np.geomspace(least, largest, _POINTS), []
    for k, (member, own) in enumerate(zip(members, sizes, strict=True)):
        counts = (len(own) - np.searchsorted(own, levels)) / max(len(taken[k]), 1)
        counts[counts == 0] = np.nan
        curves.append(Curve(levels, counts, member.name, colour=min(k, FAINT), has_key=k < FAINT))
    rules = {f"threshold {threshold:.3g}": threshold} if threshold else {}
    across = Axis(w2_title(members[0], "persistence"), rules=rules, is_logarithmic=True)
    up = Axis("pairs per step with at least this persistence", is_logarithmic=True)
    return draw_chart(curves, across, up, width=1.5)
