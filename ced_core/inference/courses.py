"""Two runs' numbers over time, and how well they fit at a lag and a speed.

In each aspect, the misfit is how far apart the runs are, over how far apart they are at unrelated
times of the same overlap. So nothing is gained by overlapping only where both are at rest. The
aspects' misfits make a soft minimum: one that matches closely decides, and one that is noise does
not.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ..diagrams import Diagram
from ..runtime import Floats
from ..series import Series
from ..signatures import choose_feature_scale, list_numbers, resample_rows

_FEWEST_STEPS = 3  # of each run, in the overlap
_LEAST_OVERLAP = 0.5  # of the run that is shorter at that speed
_ROUGH_TIMES, _ROUGH_LINE, _FINE_TIMES = 96, 40, 400  # the most that an estimate and a misfit take
_ROUNDING = 1e-6
_EXACT = 1e-3  # A misfit below this is as good as none.
_POWER = 4.0  # of the soft minimum


class Courses:
    """The times `ours` and `theirs` count from the first run's start."""

    def __init__(self, runs: Sequence[Series], start: float) -> None:
        self.ours, self.theirs = (run.times - start for run in runs)
        self._steps = [float(np.ptp(run.times)) / max(len(run) - 1, 1) for run in runs]
        self.step, scale, blocks = self._steps[1], choose_feature_scale(runs), []
        first, second = (
            {
                "pairs": np.array([_sketch_pairs(x) for x in run.diagrams]),
                **list_numbers(run, scale),
            }
            for run in runs
        )
        for name in (name for name in first if name in second):
            both = np.vstack([first[name], second[name]])
            deviations = both.std(axis=0)
            varies = deviations > _ROUNDING * np.fmax.reduce(np.abs(both), None)
            if varies.any():
                blocks.append((both - both.mean(axis=0))[:, varies] / deviations[varies])
        self.can_be_timed = bool(blocks) and min(map(len, runs)) > _FEWEST_STEPS
        self._starts = np.cumsum([0, *(block.shape[1] for block in blocks[:-1])])
        self._rows = np.split(np.hstack(blocks), [len(runs[0])]) if blocks else []

    def find_overlap(self, lag: Any, speed: float) -> tuple[Any, Any, Any]:
        """Its start and end in the first run's time, and whether it is long enough."""
        low = np.maximum((self.theirs[0] - lag) * speed, 0)
        high = np.minimum((self.theirs[-1] - lag) * speed, self.ours[-1])
        shorter = min(self.ours[-1], np.ptp(self.theirs) * speed)
        steps = min(
            _FEWEST_STEPS * max(self._steps[0], self._steps[1] * speed),
            np.inf if speed != 1 else shorter,
        )
        return low, high, high - low >= max(_LEAST_OVERLAP * shorter, steps) * (1 - _ROUNDING)

    def measure_misfit(self, lag: float, speed: float) -> float:
        """At the samples of the run that has fewer there. Too short an overlap gives infinity."""
        low, high, is_enough = self.find_overlap(lag, speed)
        if not self._rows:
            return 0.0
        is_ours = self._steps[0] >= self._steps[1] * speed
        times = self.ours if is_ours else (self.theirs - lag) * speed
        slack = _ROUNDING * (high - low)
        times = times[(times >= low - slack) & (times <= high + slack)]
        if not is_enough or not len(times):
            return np.inf
        times = times[:: 1 + len(times) // _FINE_TIMES]
        a = resample_rows(self._rows[0], self.ours, times)
        b = resample_rows(self._rows[1], self.theirs, lag + times / speed)
        unrelated = self._measure(a - b.mean(axis=0)) + self._measure(b - a.mean(axis=0))
        return float(_combine_misfits(self._measure(a - b), unrelated / 2**0.5))

    def _measure(self, differences: Floats) -> Floats:
        """Their mean length in each aspect."""
        return np.asarray(np.sqrt(np.add.reduceat(differences**2, self._starts, axis=1)).mean(0))

    def estimate_misfits(self, lags: Floats, speed: float) -> Floats:
        """The same for many lags, from a coarse table of distances."""
        table, sums = self._table
        low, high, is_enough = self.find_overlap(lags, speed)
        times = np.linspace(low[is_enough], high[is_enough], _ROUGH_LINE)
        theirs = lags[is_enough] + times / speed - self.theirs[0]
        i = np.rint(times / self.ours[-1] * (_ROUGH_TIMES - 1)).astype(np.int64)
        j = np.rint(theirs / np.ptp(self.theirs) * (_ROUGH_TIMES - 1)).astype(np.int64)
        top, bottom, left, right = i[0], i[-1] + 1, j[0], j[-1] + 1
        box = sums[bottom, right] - sums[top, right] - sums[bottom, left] + sums[top, left]
        unrelated = box / ((bottom - top) * (right - left))[:, None]
        misfits = np.full(len(lags), np.inf)
        misfits[is_enough] = _combine_misfits(table[i, j].mean(axis=0), unrelated)
        return misfits

    @cached_property
    def _table(self) -> tuple[Floats, Floats]:
        """The distance in each aspect between any two of some times; and its running sums."""
        a, b = map(_coarsen_rows, self._rows, (self.ours, self.theirs))
        table = np.sqrt([np.add.reduceat((b - own) ** 2, self._starts, axis=1) for own in a])
        return table, np.pad(table.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0), (0, 0)))


def _coarsen_rows(rows: Floats, times: Floats) -> Floats:
    """At even times, each the mean of the samples around it."""
    each = 1 + len(times) // _ROUGH_TIMES
    offsets = ((np.arange(each) + 0.5) / each - 0.5) * np.ptp(times) / (_ROUGH_TIMES - 1)
    even = np.linspace(times[0], times[-1], _ROUGH_TIMES)
    return np.asarray(np.mean([resample_rows(rows, times, even + own) for own in offsets], axis=0))


def _combine_misfits(apart: Floats, unrelated: Floats) -> Floats:
    misfits = (apart + _ROUNDING) / (np.maximum(unrelated, 0) + _ROUNDING)
    return np.asarray(np.mean(np.maximum(misfits, _EXACT) ** -_POWER, axis=-1) ** (-1 / _POWER))


def _sketch_pairs(x: Diagram) -> Floats:
    """For the finite pairs of each dimension and for the others: their norm, and where it lies."""
    kinds, squares = np.where(x.finite, np.minimum(x.dims, 2), 3), x.persistence**2
    norms, places = (
        np.bincount(kinds, own, 4) for own in (squares, squares * x.pairs.mean(axis=1))
    )
    return np.concatenate([np.sqrt(norms), places / np.where(norms > 0, norms, 1)])
