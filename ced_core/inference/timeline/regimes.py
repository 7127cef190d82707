"""The breaks that cut a run into stretches of like steps, and a test of each.

The best cut always parts the steps well, if they have a memory. So a break is tested by what it
adds to a forecast of each step from the two before it and from a drift.

References
----------
Bellman, On the approximation of curves by line segments using dynamic programming, CACM 4, 1961.
Perron, The great crash, the oil price shock, and the unit root hypothesis, Econometrica 57, 1989.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from ...runtime import Floats
from .noise import count_p_value, draw_noise
from .states import find_components, remove_fit, square_distances

LEVEL = 0.01
MOST_FOUND = 6  # regimes, unless more are asked for
SHORTEST_TESTED = 5  # steps of a regime
_MOST_CUTS, _MOST_TESTED, _COORDINATES = 800, 300, 4
_NEGLIGIBLE = 0.02  # A forecast that errs by this share of the deviation is as good as exact.
_LEAST_APART = 2.0  # Two regimes' means are so many of their own deviations apart.


def cut_regimes(points: Floats, most: int, shortest: int) -> list[list[int]]:
    """The breaks of least spread within regimes, for 1, 2, ... and at `most` so many regimes.

    In a long run, some evenly spread steps are tried, and then each break's neighbours.
    """
    count = len(points)
    ends = np.unique(np.linspace(0, count, min(count, _MOST_CUTS) + 1).round().astype(int))
    sums = np.vstack([np.zeros(points.shape[1]), np.cumsum(points, axis=0)])[ends]
    lengths = ends - ends[:, None]
    # The spread within is least where this, the spread of the means, is greatest.
    gains = np.where(
        lengths >= shortest, square_distances(sums, sums) / np.maximum(lengths, 1), -np.inf
    )
    best, choices, found = gains[0], [], [list[int]()]
    for _ in range(min(most, count // shortest) - 1):
        totals = best[:, None] + gains
        choices.append(totals.argmax(axis=0))
        best, path = totals.max(axis=0), [len(ends) - 1]
        for choice in reversed(choices):
            path.append(choice[path[-1]])
        breaks = [0, *ends[path[::-1]].tolist()]
        for k in range(1, len(breaks) - 1) if count > _MOST_CUTS else ():
            between = points[breaks[k - 1] : breaks[k + 1]]
            breaks[k] = breaks[k - 1] + int(_find_cut(between, shortest))
        found.append(breaks[1:-1])
    return found


def _find_cut(points: Floats, shortest: int) -> np.ndarray:
    """The best one break. Trials may come first."""
    count = points.shape[-2]
    cuts = np.arange(shortest, count - shortest + 1)
    sums = np.cumsum(points - points.mean(axis=-2, keepdims=True), axis=-2)[..., cuts - 1, :]
    return np.asarray(cuts[np.argmax(np.sum(sums**2, axis=-1) / (cuts * (count - cuts)), axis=-1)])


def assess_breaks(points: Floats, breaks: list[int], least: float) -> list[float]:
    """The p-value of each, between its neighbours.

    It is 1 where the regimes hardly differ, or their squared distance is under `least`.
    """
    ends = [0, *breaks, len(points)]
    stretches = ((a, b, c) for (a, b), c in zip(pairwise(ends), ends[2:], strict=False))
    return [_assess_break(points[start:end], cut - start, least) for start, cut, end in stretches]


def _assess_break(points: Floats, cut: int, least: float) -> float:
    if min(cut, len(points) - cut) < SHORTEST_TESTED:
        return 1.0
    shift = points[cut:].mean(axis=0) - points[:cut].mean(axis=0)
    within = remove_fit(
        points @ shift[:, None], np.heaviside(np.arange(len(points)) - cut, 1.0)[:, None]
    )
    if shift @ shift <= max(_LEAST_APART * within.std(), _NEGLIGIBLE**2, least):
        return 1.0
    block = -(-len(points) // _MOST_TESTED)  # A long stretch is thinned, with the break kept.
    points, cut = find_components(points[cut % block :: block], _COORDINATES), cut // block
    if min(cut, len(points) - cut) < 3:
        return 1.0
    noise = draw_noise(points, len(points))
    of_noise = _measure_evidence(noise, _find_cut(noise, SHORTEST_TESTED))
    return count_p_value(_measure_evidence(points[None], np.array([cut]))[0], of_noise)


def _measure_evidence(trials: Floats, cuts: np.ndarray) -> Floats:
    """For each trial, the log of the ratio of the forecasts' errors without and with its break."""
    series = trials.swapaxes(1, 2)  # (trials, coordinates, steps)
    series = series / np.sqrt(series.var(axis=-1).sum(axis=-1))[:, None, None]
    steps, cuts = np.arange(2, series.shape[-1]), cuts[:, None, None]
    plain = [np.ones(1), steps / len(steps), series[..., 1:-1], series[..., :-2]]
    broken = [steps >= cuts, steps == cuts, steps == cuts + 1]
    terms = np.stack(np.broadcast_arrays(*plain, *broken, series[..., 2:]), axis=-2)
    products = terms @ terms.swapaxes(-1, -2) + 1e-4 * np.eye(terms.shape[-2])
    last = np.linalg.cholesky(products)[..., -1, :] ** 2  # what each term explains, then the rest
    errors = last[..., -1] + len(steps) * _NEGLIGIBLE**2
    return np.asarray(np.log1p(last[..., len(plain) : -1].sum(axis=-1) / errors).sum(axis=-1))
