"""Clustering from a distance matrix alone: k-medoids, hierarchical and MDS."""

from __future__ import annotations

import warnings

import numpy as np
from numpy.typing import ArrayLike

from ..runtime import Floats, Ints, one_of, square, whole
from .coordinates import classical
from .seeding import cluster_count, nearest_of, renumbered, seeds

MATRIX_METHODS = ("medoids", "hierarchical", "mds")
LINKAGES = ("average", "complete", "single")

_RESTARTS = 10  # They are cheap beside the matrix.
_ROUNDS = 100  # of Euclidean k-means


def cluster_matrix(
    matrix: ArrayLike,
    k: int = 2,
    method: str = "medoids",
    seed: int = 0,
    *,
    linkage: str = "average",
) -> Ints:
    """Labels of `k` non-empty clusters, in order of first appearance, from any distance matrix.

    Parameters
    ----------
    method : str
        "medoids" swaps central members until Σ distance to the nearest stops falling.
        "hierarchical" cuts the `dendrogram`. "mds" is Euclidean k-means on classical 2D MDS.

    Examples
    --------
    >>> cluster_matrix([[0, 9, 1], [9, 0, 9], [1, 9, 0]], k=2).tolist()
    [0, 1, 0]
    """
    d = square(matrix)
    one_of("method", method, MATRIX_METHODS)
    k, rng = cluster_count(k, len(d)), np.random.default_rng(whole("seed", seed, 0))
    if method == "hierarchical":
        return renumbered(_cut(dendrogram(d, linkage), k))[0]
    if method == "mds":
        points = classical(d, 2)
        runs = [_euclidean(points, k, rng) for _ in range(_RESTARTS)]
    else:
        runs = [_medoids(d, k, rng) for _ in range(_RESTARTS)]
    return renumbered(min(runs, key=lambda run: run[0])[1])[0]


def dendrogram(matrix: ArrayLike, linkage: str = "average") -> Floats:
    """SciPy's linkage matrix: each row joins two clusters at a height, into one of a size.

    `linkage` is "average", "complete" or "single".
    """
    from scipy.cluster import hierarchy

    d = square(matrix)
    one_of("linkage", linkage, LINKAGES)
    if len(d) == 1:
        return np.empty((0, 4))
    merges: Floats = hierarchy.linkage(d[np.triu_indices(len(d), 1)], linkage)
    return merges


def _cut(merges: Floats, k: int) -> Ints:
    """Undo the last k - 1 merges. Cutting at a height would give fewer clusters on ties."""
    n = len(merges) + 1
    labels = np.arange(n)
    for step, joined in enumerate(merges[: n - k, :2]):
        labels[np.isin(labels, joined)] = n + step
    return labels


def _medoids(d: Floats, k: int, rng: np.random.Generator) -> tuple[float, Ints]:
    centres, _ = seeds(lambda rows: d[rows], np.ones(len(d)), k, rng)
    total, improved = float(d[centres].min(axis=0).sum()), True
    while improved:
        improved = False
        for c in range(k):
            others = d[centres[:c] + centres[c + 1 :]].min(axis=0, initial=np.inf)
            totals = np.minimum(d, others).sum(axis=1)
            if totals.min() < total * (1 - 1e-12):
                centres[c], total, improved = int(np.argmin(totals)), float(totals.min()), True
    return total, nearest_of(d[centres], centres)


def _euclidean(points: Floats, k: int, rng: np.random.Generator) -> tuple[float, Ints]:
    from scipy.cluster.vq import kmeans2

    def rows(chosen: list[int]) -> Floats:
        distances: Floats = np.linalg.norm(points[chosen][:, None] - points, axis=2)
        return distances

    chosen, labels = seeds(rows, np.ones(len(points)), k, rng)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # About an empty cluster: the seeds' labels then stand.
        found = kmeans2(points, points[chosen], _ROUNDS, minit="matrix")[1].astype(np.int64)
    labels = found if len(np.unique(found)) == k else labels
    clusters = [points[labels == c] for c in range(k)]
    inertia = sum(float(len(cluster) * cluster.var(axis=0).sum()) for cluster in clusters)
    return inertia, labels
