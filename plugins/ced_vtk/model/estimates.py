"""What the work on an ensemble will take, from the time of a few of its matchings."""

from __future__ import annotations

import time
from collections.abc import Sequence

import numpy as np

import ced_core as ced
from ced_core.matchings import Stack, bound_w2
from ced_core.runtime import Work

_LONG_ENOUGH = 0.02  # seconds; a quicker matching is repeated
_REPEATS = 8
_PLACES = (0.5, 0.2, 0.8)  # in a member's time


def time_matching(x: ced.Diagram, y: ced.Diagram, tolerance: float = 0.0) -> float:
    """The time of one matching, on one thread."""
    ced.wasserstein([[0, 1], [0, 2]], [[0, 3], [1, 2]])  # Untimed: it loads the kernels.
    stack = Stack([x, y], 1)
    for repeats in (1, _REPEATS):
        start = time.perf_counter()
        bound_w2(stack, stack, np.tile([0, 1], (repeats, 1)), Work(), tolerance=tolerance)
        seconds = (time.perf_counter() - start) / repeats
        if seconds > _LONG_ENOUGH:
            break
    return seconds


def time_alignment(tvpds: Sequence[ced.TVPD], tolerance: float) -> float:
    """The time of an alignment that matches each piece once. Unrelated runs need more."""
    filled = [tvpd.diagrams for tvpd in tvpds if len(tvpd)]
    if len(filled) < 2:
        return 0.0
    seconds: list[float] = []
    for place in _PLACES:
        x, y = (own[int(place * len(own))] for own in (filled[0], filled[-1]))
        seconds.append(time_matching(x, y, tolerance))
        if sum(seconds) > _LONG_ENOUGH:
            break
    return float(np.mean(seconds) * np.mean([len(own) for own in filled]))
