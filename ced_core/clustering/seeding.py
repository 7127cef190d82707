"""What every clustering shares: its seeds, its count and its numbering.

References
----------
Arthur and Vassilvitskii, k-means++: The Advantages of Careful Seeding, SODA 2007.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from ..errors import CEDError
from ..runtime import Floats, Ints, check_whole

CLEARLY_BELOW = 1 - 1e-12  # A smaller gain is rounding, and following it could cycle.


def check_cluster_count(k: int, n: int) -> int:
    """`k`, checked against `n` members."""
    if check_whole("The number of clusters", k, 1) > n:
        raise CEDError(f"{k} clusters were asked of {n} members; ask for at most {n}.")
    return int(k)


def draw_seeds(
    rows: Callable[[list[int]], Floats], weights: Floats, k: int, rng: np.random.Generator
) -> tuple[list[int], Ints]:
    """`k` distinct members by greedy k-means++, and the label of each member's nearest.

    `rows(members)` gives the distances from those members to all.
    """
    n = len(weights)
    chosen = [int(rng.choice(n, p=weights / weights.sum()))]
    nearest = rows(chosen)[0]
    while len(chosen) < k:
        chances = weights * nearest**2
        if not chances.any():  # Only duplicates of the chosen are left.
            chances = np.isin(np.arange(n), chosen, invert=True).astype(np.float64)
        trials = 2 + int(math.log(k))  # As many as scikit-learn makes.
        tried = rng.choice(n, trials, p=chances / chances.sum()).tolist()
        reached = np.minimum(nearest, rows(tried))
        best = int(np.argmin(reached**2 @ weights))
        chosen.append(tried[best])
        nearest = reached[best]
    return chosen, label_by_nearest(rows(chosen), chosen)


def label_by_nearest(distances: Floats, centres: list[int]) -> Ints:
    """Label members by the nearest of `centres`; a centre keeps itself, even among duplicates."""
    labels: Ints = np.argmin(distances, axis=0)
    labels[centres] = np.arange(len(centres))
    return labels


def renumber_labels(labels: Ints) -> tuple[Ints, Ints]:
    """Labels numbered in order of first appearance, and the old label of each new one."""
    values, first, inverse = np.unique(labels, return_index=True, return_inverse=True)
    order = np.argsort(first)
    return np.argsort(order)[inverse], values[order]
