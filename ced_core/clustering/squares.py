"""k-means on a matrix alone, by moving one member at a time.

In a flat space, a cluster's inertia is the sum of its squared distances over twice its weight. CED
is near enough to that for the same sum to rank partitions well, at no cost in barycenters. And a
single move sees what Lloyd's rounds cannot: that a centroid will follow the member that joins it.

References
----------
Hartigan and Wong, Algorithm AS 136: A K-Means Clustering Algorithm, Applied Statistics 28(1), 1979.

Telgarsky and Vattani, Hartigan's Method: k-means Clustering without Voronoi, AISTATS 2010.
"""

from __future__ import annotations

import numpy as np

from ..runtime import Floats, Ints
from .seeding import draw_seeds, renumber_labels

_ROUNDING = 1e-12  # A gain below this share of the total is no gain.


def sum_within_squares(squares: Floats, weights: Floats, labels: Ints) -> float:
    """The inertia that clusters would have in a flat space, from the squared distances."""
    inside = np.eye(labels.max() + 1)[labels] * weights[:, None]
    pairs = np.sum(inside * (squares @ inside), axis=0) / 2
    return float(np.sum(pairs / np.maximum(inside.sum(axis=0), np.finfo(float).tiny)))


def find_best_partitions(
    distances: Floats, weights: Floats, k: int, starts: int, rng: np.random.Generator
) -> list[tuple[float, Ints]]:
    """The distinct partitions that so many seedings lead to, each with its inertia, best first."""
    squares = distances**2
    seeded = [draw_seeds(lambda rows: distances[rows], weights, k, rng)[1] for _ in range(starts)]
    ends = _drop_repeated_partitions(
        [
            _improve_partition(squares, weights, labels, k)
            for labels in _drop_repeated_partitions(seeded)
        ]
    )
    found = [(sum_within_squares(squares, weights, labels), labels) for labels in ends]
    return sorted(found, key=lambda one: (one[0], one[1].tolist()))


def halve_exactly(distances: Floats) -> Ints:
    """The best of all partitions in two."""
    n, squares = len(distances), distances**2
    labels = np.arange(2, 2**n, 2)[:, None] >> np.arange(n) & 1
    inertias = sum(np.sum(own @ squares * own, 1) / own.sum(1) for own in (labels, 1 - labels))
    return np.asarray(labels[np.argmin(inertias)])


def _drop_repeated_partitions(partitions: list[Ints]) -> list[Ints]:
    numbered = [renumber_labels(labels)[0] for labels in partitions]
    return list({labels.tobytes(): labels for labels in numbered}.values())


def _improve_partition(squares: Floats, weights: Floats, labels: Ints, k: int) -> Ints:
    """`labels`, after the best single moves for as long as one gains. None empties a cluster."""
    labels, members = labels.copy(), np.arange(len(labels))
    inside = np.eye(k)[labels] * weights[:, None]
    sums = squares @ inside  # from each member to each cluster
    least_gain = _ROUNDING * float(weights @ squares @ weights) / weights.sum()
    while True:
        mass = inside.sum(axis=0)
        pairs = np.sum(inside * sums, axis=0) / 2
        shares = weights[:, None] * sums
        joining = (pairs + shares) / (mass + weights[:, None]) - pairs / mass
        can_leave = np.bincount(labels)[labels] > 1
        left = np.where(can_leave, mass[labels] - weights, 1.0)
        leaving = (pairs[labels] - shares[members, labels]) / left - (pairs / mass)[labels]
        changes = np.where(can_leave[:, None], joining + leaving[:, None], 0.0)
        changes[members, labels] = 0.0
        member, target = np.unravel_index(np.argmin(changes), changes.shape)
        if changes[member, target] >= -least_gain:
            return labels
        for cluster, sign in ((labels[member], -1), (target, 1)):
            sums[:, cluster] += sign * weights[member] * squares[member]
        inside[member] = weights[member] * np.eye(k)[target]
        labels[member] = target


def extend_labels(d: Floats, drawn: Ints, found: Ints, counts: Floats) -> Ints:
    """The labels `found` for the members `drawn`, and the nearest centre's for the others."""
    shares = np.eye(found.max() + 1)[found] * counts[drawn, None]
    shares /= shares.sum(axis=0)
    mean_squares = d[:, drawn] ** 2 @ shares
    labels: Ints = np.argmin(
        mean_squares - np.sum(shares * mean_squares[drawn], axis=0) / 2, axis=1
    )
    labels[drawn] = found
    return labels
