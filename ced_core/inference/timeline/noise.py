"""Stationary noise with a run's own memory, against which its period and its breaks are tested.

Shuffling the steps would be no test: it takes away the memory, which alone makes long swells that
look like cycles and regimes. The noise here has that memory, but cannot swing.
"""

from __future__ import annotations

import numpy as np

from ...runtime import Floats

TRIALS = 199
_LONGEST_MEMORY = 0.995


def measure_memory(points: Floats, lag: int = 1) -> Floats:
    """Each coordinate's correlation with itself so many steps later."""
    centred = points - points.mean(axis=0)
    changes = np.mean((centred[lag:] - centred[:-lag]) ** 2, axis=0)
    return np.asarray(1 - changes / np.maximum(2 * centred.var(axis=0), np.finfo(float).tiny))


def draw_noise(like: Floats, steps: int) -> Floats:
    """(trials, steps, coordinates) of a second-order autoregression with real roots."""
    count = len(like)
    # A short run shows less memory than it has, by about this.
    first, second = (1 - (1 - measure_memory(like, lag)) * count / (count + 10) for lag in (1, 2))
    first = np.clip(first, 0, _LONGEST_MEMORY)
    smoothest = -(((1 - np.sqrt(1 - first**2)) / np.maximum(first, 1e-9)) ** 2)  # a double root
    older = np.clip((second - first**2) / (1 - first**2), smoothest, 0.9)
    newer = first * (1 - older)
    spread = np.sqrt((1 - older**2) * (1 - first**2))
    noise = np.random.default_rng(0).standard_normal((steps, TRIALS, like.shape[1]))
    noise[1] = first * noise[0] + np.sqrt(1 - first**2) * noise[1]
    for k in range(2, steps):
        noise[k] = newer * noise[k - 1] + older * noise[k - 2] + spread * noise[k]
    return np.asarray(noise.swapaxes(0, 1) * like.std(axis=0))


def count_p_value(seen: float, of_noise: Floats) -> float:
    """The chance of a statistic as large."""
    return float(1 + np.count_nonzero(of_noise >= seen)) / (1 + len(of_noise))
