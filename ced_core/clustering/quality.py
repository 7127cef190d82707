"""Judging a clustering. scikit-learn has most of this, but ParaView's Python lacks it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..errors import CEDError
from ..runtime import Floats, Ints, check_distance_matrix, check_whole, summarise
from .partitions import cluster_matrix


@summarise("of {k} values of k", "suggestion", "silhouette")
@dataclass(frozen=True, eq=False)
class Sweep:
    """The result of `sweep_k`.

    Attributes
    ----------
    k : int array
        The numbers of clusters that were tried.
    silhouette : array
        The mean silhouette of each.
    suggestion : int
        The k of the highest; the least on a tie.

    Examples
    --------
    >>> import numpy as np
    >>> import ced_core as ced
    >>> places = np.array([0, 1, 10, 11, 20, 21])
    >>> matrix = abs(places[:, None] - places)
    >>> ced.sweep_k(matrix).k.tolist()
    [2, 3, 4, 5]
    """

    k: Ints
    silhouette: Floats
    suggestion: int


def silhouettes(matrix: ArrayLike, labels: ArrayLike) -> Floats:
    """For each member, (b - a) / max(a, b): from -1, in the wrong cluster, to 1.

    a is its mean distance to the rest of its cluster, and b to the nearest other cluster. It is 0
    for a member alone in its cluster, and for all if there is one cluster.

    Parameters
    ----------
    matrix : (n, n) array
        Distances: finite, non-negative and symmetric, with a zero diagonal.
    labels : (n,) array
        Each member's cluster, as numbers or names.

    Returns
    -------
    (n,) array
        Each member's silhouette.

    References
    ----------
    Rousseeuw, Silhouettes: A Graphical Aid to the Interpretation and Validation of Cluster
    Analysis, Journal of Computational and Applied Mathematics 20, 1987.

    Examples
    --------
    >>> import ced_core as ced
    >>> ced.silhouettes([[0, 8, 2], [8, 0, 8], [2, 8, 0]], [0, 1, 0]).tolist()
    [0.75, 0.0, 0.75]
    """
    d = check_distance_matrix(matrix)
    codes, rows = _encode_labels(labels, len(d)), np.arange(len(d))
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

    Parameters
    ----------
    matrix : (n, n) array
        Distances: finite, non-negative and symmetric, with a zero diagonal.

    Returns
    -------
    (n,) array
        Each member's score; the higher, the more it stands apart.

    Examples
    --------
    >>> import ced_core as ced
    >>> ced.outlier_scores([[0, 1, 9], [1, 0, 8], [9, 8, 0]]).tolist()
    [1.0, 1.0, 8.0]
    """
    d = check_distance_matrix(matrix)
    neighbours = math.isqrt(len(d) - 1)
    nearest = np.sort(d, axis=1)[:, 1 : 1 + neighbours]  # The first is the member itself.
    if not nearest.any():
        return np.ones(len(d))
    near = nearest.mean(axis=1)
    typical = np.median(near) if np.median(near) > 0 else near.mean()
    scores: Floats = near / typical
    return scores


def sweep_k(
    matrix: ArrayLike,
    largest: int = 10,
    method: str = "medoids",
    seed: int = 0,
    *,
    linkage: str = "average",
) -> Sweep:
    """Suggest a number of clusters for at least 3 members, by the mean silhouette of each k.

    Parameters
    ----------
    matrix : (n, n) array
        Distances: finite, non-negative and symmetric, with a zero diagonal.
    largest : int
        k goes from 2 to this, and stays below the number of members.
    method : "medoids", "hierarchical" or "mds"
        "medoids" swaps central members until Σ distance to the nearest stops falling.
        "hierarchical" cuts the dendrogram. "mds" is Euclidean k-means on classical 2D MDS.
    seed : int
        Seeds the random choices: the same seed gives the same result.
    linkage : "average", "complete" or "single"
        In a hierarchy, the distance between two clusters is the mean, the greatest or the least
        distance between their members.

    Returns
    -------
    Sweep
        Each `k`, its mean `silhouette`, and the best as `suggestion`.

    References
    ----------
    Rousseeuw, Silhouettes: A Graphical Aid to the Interpretation and Validation of Cluster
    Analysis, Journal of Computational and Applied Mathematics 20, 1987.

    Examples
    --------
    >>> import numpy as np
    >>> import ced_core as ced
    >>> places = np.array([0, 1, 10, 11, 20, 21])
    >>> matrix = abs(places[:, None] - places)
    >>> ced.sweep_k(matrix).suggestion
    3
    """
    d = check_distance_matrix(matrix)
    if len(d) < 3:
        raise CEDError(f"Choosing k needs at least 3 members, and there are {len(d)}; give k.")
    ks = np.arange(2, min(check_whole("The largest k", largest, 2), len(d) - 1) + 1)
    labellings = [cluster_matrix(d, k, method, seed, linkage=linkage) for k in ks.tolist()]
    means = np.array([silhouettes(d, labels).mean() for labels in labellings])
    return Sweep(ks, means, int(ks[np.argmax(means)]))


def adjusted_rand_index(labels: ArrayLike, truth: ArrayLike) -> float:
    """The agreement of two labellings, corrected for chance.

    Parameters
    ----------
    labels : (n,) array
        Each member's cluster, as numbers or names.
    truth : (n,) array
        Each member's known class, as numbers or names.

    Returns
    -------
    float
        1 if they split the members alike, about 0 by chance, and negative if worse than that.

    References
    ----------
    Hubert and Arabie, Comparing Partitions, Journal of Classification 2, 1985.

    Examples
    --------
    >>> import ced_core as ced
    >>> ced.adjusted_rand_index([1, 1, 0, 0], ["a", "a", "b", "b"])
    1.0
    """
    counts = _count_contingency(labels, truth)
    # The couples of members that share both a cluster and a class, a cluster, a class; and all.
    both, rows, columns, total = (
        int(np.sum(n * (n - 1) // 2))
        for n in (counts, counts.sum(axis=1), counts.sum(axis=0), counts.sum())
    )
    room = total * (rows + columns) - 2 * rows * columns
    return 2 * (total * both - rows * columns) / room if room else 1.0


def misclassified(labels: ArrayLike, truth: ArrayLike) -> int:
    """How many members are wrong when clusters are best paired one to one with the classes.

    Parameters
    ----------
    labels : (n,) array
        Each member's cluster, as numbers or names.
    truth : (n,) array
        Each member's known class, as numbers or names.

    Returns
    -------
    int
        The members outside their class's cluster. With two clusters and two classes, it is never
        more than half.

    Examples
    --------
    >>> import ced_core as ced
    >>> ced.misclassified([1, 1, 0, 1], ["a", "a", "b", "b"])
    1
    """
    from scipy.optimize import linear_sum_assignment

    counts = _count_contingency(labels, truth)
    return int(counts.sum() - counts[linear_sum_assignment(counts, maximize=True)].sum())


def _encode_labels(labels: ArrayLike, n: int) -> Ints:
    """`n` labels of any type, as numbers from 0."""
    given = np.asarray(labels)
    if given.shape != (n,) or not n:
        raise CEDError(f"There are {given.size} labels for {n} members; give one for each.")
    codes: Ints = np.unique(given, return_inverse=True)[1]
    return codes


def _count_contingency(labels: ArrayLike, truth: ArrayLike) -> Ints:
    """How many members each cluster has of each class."""
    a, b = _encode_labels(labels, np.size(labels)), _encode_labels(truth, np.size(labels))
    counts = np.zeros((a.max() + 1, b.max() + 1), np.int64)
    np.add.at(counts, (a, b), 1)
    return counts
