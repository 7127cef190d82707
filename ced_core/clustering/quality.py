"""Judging a clustering. scikit-learn has most of this, but ParaView's Python lacks it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..errors import CEDError
from ..runtime import Floats, Ints, square, whole
from .partitions import cluster_matrix


@dataclass(frozen=True, eq=False)
class Sweep:
    """The result of `sweep_k`: each `k`, its mean `silhouette`, and the best as `suggestion`."""

    k: Ints
    silhouette: Floats
    suggestion: int


def silhouettes(matrix: ArrayLike, labels: ArrayLike) -> Floats:
    """For each member, (b - a) / max(a, b): from -1, in the wrong cluster, to 1.

    a is its mean distance to the rest of its cluster, and b to the nearest other cluster. It is 0
    for a member alone in its cluster, and for all if there is one cluster.

    Examples
    --------
    >>> silhouettes([[0, 8, 2], [8, 0, 8], [2, 8, 0]], [0, 1, 0]).tolist()
    [0.75, 0.0, 0.75]
    """
    d = square(matrix)
    codes, rows = _codes(labels, len(d)), np.arange(len(d))
    sizes = np.bincount(codes)
    if len(sizes) == 1:
        return np.zeros(len(d))
    sums = d @ np.eye(len(sizes))[codes]
    own = sums[rows, codes] / np.maximum(sizes[codes] - 1, 1)
    sums[rows, codes] = np.inf
    other = (sums / sizes).min(axis=1)
    scale = np.maximum(own, other)
    return np.where(sizes[codes] > 1, (other - own) / np.where(scale > 0, scale, 1), 0.0)


def outlier_scores(matrix: ArrayLike) -> Floats:
    """Each member's mean distance to its nearest neighbours, over the median of that.

    A typical member scores about 1. There are ⌊√(n - 1)⌋ neighbours. If the median is zero, the
    mean stands in for it.
    """
    d = square(matrix)
    if not d.any():
        return np.ones(len(d))
    near = np.sort(d, axis=1)[:, 1 : 1 + math.isqrt(len(d) - 1)].mean(axis=1)
    scores: Floats = near / (np.median(near) or near.mean()) if near.any() else np.ones(len(d))
    return scores


def sweep_k(
    matrix: ArrayLike,
    largest: int = 10,
    method: str = "medoids",
    seed: int = 0,
    *,
    linkage: str = "average",
) -> Sweep:
    """Run `cluster_matrix` for k from 2 to `largest`, and below the number of members."""
    d = square(matrix)
    if len(d) < 3:
        raise CEDError(f"Choosing k needs at least 3 members, and there are {len(d)}; give k.")
    ks = np.arange(2, min(whole("The largest k", largest, 2), len(d) - 1) + 1)
    means = np.array(
        [
            silhouettes(d, cluster_matrix(d, k, method, seed, linkage=linkage)).mean()
            for k in ks.tolist()
        ]
    )
    return Sweep(ks, means, int(ks[np.argmax(means)]))


def adjusted_rand_index(labels: ArrayLike, truth: ArrayLike) -> float:
    """Agreement of two labellings: 1 if they split the members alike, and about 0 by chance."""
    counts = _contingency(labels, truth)
    both, rows, columns, total = (
        int(np.sum(n * (n - 1) // 2))
        for n in (counts, counts.sum(axis=1), counts.sum(axis=0), counts.sum())
    )
    room = total * (rows + columns) - 2 * rows * columns
    return 2 * (total * both - rows * columns) / room if room else 1.0


def misclassified(labels: ArrayLike, truth: ArrayLike) -> int:
    """How many members are wrong when clusters are best paired one to one with the classes.

    Examples
    --------
    >>> misclassified([1, 1, 0, 1], ["a", "a", "b", "b"])
    1
    """
    from scipy.optimize import linear_sum_assignment

    counts = _contingency(labels, truth)
    return int(counts.sum() - counts[linear_sum_assignment(counts, maximize=True)].sum())


def _codes(labels: ArrayLike, n: int) -> Ints:
    given = np.asarray(labels)
    if given.shape != (n,) or not n:
        raise CEDError(f"There are {given.size} labels for {n} members; give one for each.")
    codes: Ints = np.unique(given, return_inverse=True)[1]
    return codes


def _contingency(labels: ArrayLike, truth: ArrayLike) -> Ints:
    a, b = _codes(labels, np.size(labels)), _codes(truth, np.size(labels))
    counts = np.zeros((a.max() + 1, b.max() + 1), np.int64)
    np.add.at(counts, (a, b), 1)
    return counts
