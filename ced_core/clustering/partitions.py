"""Clustering from a distance matrix alone: k-medoids, hierarchical and MDS."""

from __future__ import annotations

import warnings

import numpy as np
from numpy.typing import ArrayLike

from ..runtime import Floats, Ints, check_choice, check_distance_matrix, check_whole
from .coordinates import embed_classically
from .seeding import (
    CLEARLY_BELOW,
    check_cluster_count,
    draw_seeds,
    label_by_nearest,
    renumber_labels,
)

MATRIX_METHODS = ("medoids", "hierarchical", "mds")
LINKAGES = ("average", "complete", "single")

_RESTARTS = 10  # A tuning choice; on a matrix, a restart is cheap.
_FEW = 64
_ROUNDS = 100  # Of Euclidean k-means; SciPy runs them all.


def cluster_matrix(
    matrix: ArrayLike,
    k: int = 2,
    method: str = "medoids",
    seed: int = 0,
    *,
    linkage: str = "average",
) -> Ints:
    """Split members into `k` non-empty clusters, from any matrix of their distances.

    Parameters
    ----------
    matrix : (n, n) array
        Distances: finite, non-negative and symmetric, with a zero diagonal.
    k : int
        The number of clusters; at most the number of members.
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
    (n,) int array
        Each member's cluster, numbered in order of first appearance.

    References
    ----------
    Kaufman and Rousseeuw, Finding Groups in Data, Wiley, 1990.

    Torgerson, Multidimensional Scaling: I. Theory and Method, Psychometrika 17, 1952.

    Lloyd, Least Squares Quantization in PCM, IEEE Transactions on Information Theory 28(2), 1982.

    Examples
    --------
    >>> import ced_core as ced
    >>> ced.cluster_matrix([[0, 9, 1], [9, 0, 9], [1, 9, 0]], k=2).tolist()
    [0, 1, 0]
    """
    d = check_distance_matrix(matrix)
    check_choice("method", method, MATRIX_METHODS)
    k, rng = check_cluster_count(k, len(d)), np.random.default_rng(check_whole("seed", seed, 0))
    if method == "hierarchical":
        return renumber_labels(_cut_dendrogram(dendrogram(d, linkage), k))[0]
    if method == "mds":
        points = embed_classically(d, 2)
        restarts = [_run_euclidean_k_means(points, k, rng) for _ in range(_RESTARTS)]
    else:
        restarts = [_run_k_medoids(d, k, rng) for _ in range(_RESTARTS)]
    _, labels = min(restarts, key=lambda cost_and_labels: cost_and_labels[0])
    return renumber_labels(labels)[0]


def dendrogram(matrix: ArrayLike, linkage: str = "average") -> Floats:
    """The hierarchy that comes of joining the two nearest clusters, again and again.

    Parameters
    ----------
    matrix : (n, n) array
        Distances: finite, non-negative and symmetric, with a zero diagonal.
    linkage : "average", "complete" or "single"
        In a hierarchy, the distance between two clusters is the mean, the greatest or the least
        distance between their members.

    Returns
    -------
    (n - 1, 4) array
        SciPy's linkage matrix. Row r holds two clusters, the height at which they join, and the
        size of the result, which is cluster n + r. The members are clusters 0 to n - 1.

    References
    ----------
    Müllner, Modern Hierarchical, Agglomerative Clustering Algorithms, arXiv:1109.2378, 2011.

    Examples
    --------
    >>> import ced_core as ced
    >>> ced.dendrogram([[0, 9, 1], [9, 0, 7], [1, 7, 0]]).tolist()
    [[0.0, 2.0, 1.0, 2.0], [1.0, 3.0, 8.0, 3.0]]
    """
    d = check_distance_matrix(matrix)
    check_choice("linkage", linkage, LINKAGES)
    couples = d[np.triu_indices(len(d), 1)]
    if len(d) <= _FEW and len(np.unique(couples)) == len(couples):  # Nothing ties.
        return _merge_nearest(d, linkage)
    from scipy.cluster import hierarchy

    merges: Floats = hierarchy.linkage(couples, linkage)
    return merges


def _merge_nearest(matrix: Floats, linkage: str) -> Floats:
    """SciPy's linkage, for so few members that importing it would take far longer."""
    n, d = len(matrix), matrix + np.diag(np.full(len(matrix), np.inf))
    nodes, sizes, merges = np.arange(n), np.ones(n), np.empty((n - 1, 4))
    for step in range(n - 1):
        a, b = divmod(int(np.argmin(d)), n)
        merges[step] = *sorted(nodes[[a, b]]), d[a, b], sizes[a] + sizes[b]
        if linkage == "average":
            joined = (sizes[a] * d[a] + sizes[b] * d[b]) / (sizes[a] + sizes[b])
        else:
            joined = (np.minimum if linkage == "single" else np.maximum)(d[a], d[b])
        d[a] = d[:, a] = joined
        d[b] = d[:, b] = d[a, a] = np.inf
        nodes[a], sizes[a] = n + step, sizes[a] + sizes[b]
    return merges


def _cut_dendrogram(merges: Floats, k: int) -> Ints:
    """Undo the last k - 1 merges. Cutting at a height would give fewer clusters on ties."""
    n = len(merges) + 1
    labels = np.arange(n)
    for step, joined in enumerate(merges[: n - k, :2]):
        labels[np.isin(labels, joined)] = n + step
    return labels


def _run_k_medoids(d: Floats, k: int, rng: np.random.Generator) -> tuple[float, Ints]:
    """Σ distance to the medoids, and the labels, once no swap of one medoid gains."""
    centres, _ = draw_seeds(lambda rows: d[rows], np.ones(len(d)), k, rng)
    total, improved = float(d[centres].min(axis=0).sum()), True
    while improved:
        improved = False
        for c in range(k):
            others = d[centres[:c] + centres[c + 1 :]].min(axis=0, initial=np.inf)
            totals = np.minimum(d, others).sum(axis=1)
            if totals.min() < total * CLEARLY_BELOW:
                centres[c] = int(np.argmin(totals))
                total, improved = float(totals.min()), True
    return total, label_by_nearest(d[centres], centres)


def _run_euclidean_k_means(points: Floats, k: int, rng: np.random.Generator) -> tuple[float, Ints]:
    """The inertia and the labels of Euclidean k-means."""
    from scipy.cluster.vq import kmeans2

    def rows(chosen: list[int]) -> Floats:
        distances: Floats = np.linalg.norm(points[chosen][:, None] - points, axis=2)
        return distances

    chosen, labels = draw_seeds(rows, np.ones(len(points)), k, rng)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # About an empty cluster: the seeds' labels then stand.
        found = kmeans2(points, points[chosen], _ROUNDS, minit="matrix")[1].astype(np.int64)
    labels = found if len(np.unique(found)) == k else labels
    clusters = [points[labels == c] for c in range(k)]
    inertia = sum(float(cluster.var(axis=0).sum() * len(cluster)) for cluster in clusters)
    return inertia, labels
