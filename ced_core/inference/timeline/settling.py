"""When a run's spin-up is over, and whether it then stays as it is.

References
----------
White, An effective truncation heuristic for bias reduction in simulation output, Simulation 69,
1997.
"""

from __future__ import annotations

import numpy as np

from ...runtime import Floats
from .noise import measure_memory
from .states import find_components, remove_fit, square_distances

LATEST = 2 / 3  # of a run, by when it must have settled for that to show
_CLOSE = 0.01  # What changes by this share of an aspect's whole way has stopped changing.
_OUTSIDE = 2.0  # The start is a spin-up if it is so many times as far off as any later step.
_MOST_NEIGHBOURS = 600
_LEAST_DRIFT, _PLAIN_DRIFT = 0.03, 0.65  # of the variance. Between these, a drift is tested,
_RARE = 6.0  # with a chance under the exponential of minus this.


def measure_tolerance(points: Floats) -> float:
    """The squared distance that is too small to count."""
    return float(_CLOSE**2 * np.sum((points - points[-1]) ** 2, axis=1).max())


def find_start(points: Floats) -> int:
    """The first step after the spin-up, in one aspect."""
    return max(_cut_by_spread(points), _cut_by_neighbours(points))


def _cut_by_spread(points: Floats) -> int:
    """The cut after which the mean is known best (MSER), if the start is unlike the rest."""
    # One odd step is no spin-up, so medians stand for steps.
    padded = np.pad(points, ((2, 2), (0, 0)), mode="reflect")
    smooth = np.median(np.lib.stride_tricks.sliding_window_view(padded, 5, axis=0), axis=-1)
    counts = np.arange(len(points), 0, -1)
    sums, squares = (np.cumsum(own[::-1], axis=0)[::-1] for own in (smooth, smooth**2))
    spreads = squares.sum(axis=1) - np.sum(sums**2, axis=1) / counts
    errors = spreads / counts**2 + measure_tolerance(points) / counts
    cut = int(np.argmin(errors[: int(LATEST * len(points)) + 2]))
    away = np.sum((smooth - smooth[cut:].mean(axis=0)) ** 2, axis=1)
    is_spin_up = away[0] > _OUTSIDE**2 * np.quantile(away[cut:], 0.99)
    return cut if is_spin_up else 0


def _cut_by_neighbours(points: Floats) -> int:
    """From when steps are as near to the last third as its own are. This sees a quiet start."""
    late = points[int(LATEST * len(points)) :]
    late = late[np.linspace(0, len(late) - 1, min(len(late), _MOST_NEIGHBOURS)).astype(int)]
    halves = square_distances(late[: len(late) // 2], late[len(late) // 2 :])
    usual = max(halves.min(axis=0).max(), halves.min(axis=1).max(), measure_tolerance(points))
    early = points[: int(LATEST * len(points))]
    is_far = square_distances(early, late).min(axis=1) > _OUTSIDE**2 * usual
    return int(np.argmax(np.cumsum([0, *(is_far - 0.5)]))) if is_far[0] else 0


def measure_drift(points: Floats, times: Floats, tolerance: float) -> float:
    """The share of the variance that is a steady drift; 0 if that is slight, or may be chance."""
    rest = remove_fit(points, times[:, None])
    drift = float(np.sum((points - points.mean(axis=0) - rest) ** 2))
    share = drift / (drift + float(np.sum(rest**2)) + 4 * len(points) * tolerance or 1.0)
    if share < _LEAST_DRIFT or share > _PLAIN_DRIFT:
        return share if share > _PLAIN_DRIFT else 0.0
    rest = find_components(rest, rest.shape[1])
    memory = np.clip(1 - (1 - measure_memory(rest)) * len(rest) / (len(rest) + 20), 0, 0.999)
    # By chance, `drift` is a sum of squared normals with these weights, which seldom passes this.
    weights = rest.var(axis=0) * (1 + memory) / (1 - memory)
    by_chance = weights.sum() + 2 * np.sqrt(_RARE * weights @ weights) + 2 * _RARE * weights.max()
    return share if drift > by_chance else 0.0
