"""Whether clusters can be trusted: do they survive resampling, and do they beat a single cloud?"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..errors import CEDError
from ..runtime import Floats, Ints, check_choice, check_distance_matrix, check_whole, summarise
from .coordinates import embed_classically, measure_points
from .landmarks import draw_sample
from .partitions import MATRIX_METHODS, cluster_matrix
from .squares import extend_labels, find_best_partitions, sum_within_squares

_STARTS = 3  # A tuning choice: the seedings for each resample and each cloud.
_MOST_AXES = 50  # of the clouds
_ROUNDING = 1e-9
_HOPELESS = 0.2  # From this p-value on, a second test could change no verdict.
_MOSTLY = 0.9  # of the variance
_LEAP = 10.0  # How many times longer a step counts, unless it joins neighbours.


@summarise("of {members} members", "p_value")
@dataclass(frozen=True, eq=False)
class Stability:
    """The result of `stability`.

    Attributes
    ----------
    members : array
        For each member, the share of the resamples in which it keeps its cluster.
    p_value : float
        The chance that one even cloud, as long and as wide as the ensemble, splits as well as
        these clusters split it.

    Examples
    --------
    >>> import numpy as np
    >>> import ced_core as ced
    >>> places = np.arange(20)
    >>> ced.stability(abs(places[:, None] - places), places >= 10).p_value > 0.05
    True
    """

    members: Floats
    p_value: float


def stability(
    matrix: ArrayLike,
    labels: ArrayLike,
    method: str = "means",
    seed: int = 0,
    *,
    linkage: str = "average",
    resamples: int = 99,
    sample: int | None = None,
) -> Stability:
    """How firmly each member is in its cluster, and whether there are clusters at all.

    Members are drawn with replacement, at least one of each cluster, and clustered again. Those not
    drawn join the nearest cluster. But a mere continuum is cut in about the same place each time.
    So the clusters are also compared with the best ones of even clouds that have the ensemble's
    variance along each of its principal axes. A continuum that is bent, as from a sweep of one
    parameter, splits better than those. So if the distances from neighbour to neighbour make a line
    or a sheet, they are tested too, and the greater p-value counts.

    Parameters
    ----------
    matrix : (n, n) array
        Distances: finite, non-negative and symmetric, with a zero diagonal.
    labels : (n,) array
        Each member's cluster, as numbers or names.
    method : "means", "medoids", "hierarchical" or "mds"
        How to cluster a resample. "means" is k-means on the matrix, "medoids" is k-medoids,
        "hierarchical" cuts a dendrogram, and "mds" is k-means in an embedding.
    seed : int
        Seeds the random choices: the same seed gives the same result.
    linkage : "average", "complete" or "single"
        In a hierarchy, the distance between two clusters is the mean, the greatest or the least
        distance between their members.
    resamples : int
        How many resamples to draw, and how many clouds.
    sample : int, optional
        For many members: each resample draws only so many, and so many are set against the clouds.

    Returns
    -------
    Stability
        A share for each of the `members`, and the `p_value` against a single cloud.

    References
    ----------
    Hennig, Cluster-wise Assessment of Cluster Stability, Computational Statistics & Data Analysis
    52(1), 2007.

    Tibshirani, Walther and Hastie, Estimating the Number of Clusters in a Data Set via the Gap
    Statistic, Journal of the Royal Statistical Society B 63(2), 2001.

    Examples
    --------
    >>> import numpy as np
    >>> import ced_core as ced
    >>> places = np.append(np.arange(10), np.arange(90, 100))
    >>> found = ced.stability(abs(places[:, None] - places), places > 50)
    >>> float(found.members.min()), found.p_value
    (1.0, 0.01)
    """
    d, resamples = check_distance_matrix(matrix), check_whole("resamples", resamples, 1)
    check_choice("method", method, ("means", *MATRIX_METHODS))
    if np.shape(labels) != (len(d),):
        raise CEDError(
            f"There are {np.size(labels)} labels for {len(d)} members; give one for each."
        )
    names, codes = np.unique(labels, return_inverse=True)
    n, k, rng = len(d), len(names), np.random.default_rng(check_whole("seed", seed, 0))
    if k in (1, n):
        return Stability(np.ones(n), 1.0)
    kept, size = np.zeros(n), n if sample is None else min(check_whole("sample", sample, k), n)
    for _ in range(resamples):
        counts = np.bincount(rng.integers(n, size=size), minlength=n).astype(np.float64)
        for lost in np.flatnonzero(np.bincount(codes, counts) == 0).tolist():
            counts[rng.choice(np.flatnonzero(codes == lost))] = 1  # Or another would have to split.
        drawn = np.flatnonzero(counts)
        among = d[np.ix_(drawn, drawn)]
        if method == "means":
            found = find_best_partitions(among, counts[drawn], k, _STARTS, rng)[0][1]
        else:
            found = cluster_matrix(among, k, method, int(rng.integers(2**31)), linkage=linkage)
        kept += _match_label_names(extend_labels(d, drawn, found, counts), codes, k) == codes
    rows = draw_sample(codes, rng, size)
    d, codes = d[np.ix_(rows, rows)], codes[rows]
    p_value = _rank_against_clouds(d, codes, resamples, rng)
    if p_value < _HOPELESS and _is_flat(paths := _straighten_distances(d)):
        p_value = max(p_value, _rank_against_clouds(paths, codes, resamples, rng))
    return Stability(kept / resamples, p_value)


def _match_label_names(labels: Ints, like: Ints, k: int) -> Ints:
    """`labels` under the names of `like`, paired one to one from the greatest overlap on."""
    overlaps, names = np.bincount(labels * k + like, minlength=k * k).reshape(k, k), np.arange(k)
    for _ in range(k):
        own, other = divmod(int(np.argmax(overlaps)), k)
        names[own], overlaps[own], overlaps[:, other] = other, -1, -1
    return names[labels]


def _straighten_distances(d: Floats) -> Floats:
    """The shortest paths through each member's √n nearest."""
    reach = np.sort(d, axis=1)[:, math.isqrt(len(d))]
    paths: Floats = np.where(d <= np.maximum(reach, reach[:, None]), d, _LEAP * d)
    for via in range(len(d)):
        np.minimum(paths, paths[via] + paths[via, :, None], out=paths)
    return paths


def _is_flat(d: Floats) -> bool:
    """Whether the members lie mostly on a line or a plane. Otherwise, paths only add noise."""
    variances = embed_classically(d, min(len(d) - 1, _MOST_AXES)).var(axis=0)
    return bool(variances[:2].sum() >= _MOSTLY * variances.sum())


def _rank_against_clouds(d: Floats, labels: Ints, clouds: int, rng: np.random.Generator) -> float:
    """The rank of these clusters by inertia. All have one total, so only their forms differ."""
    n, k, axes = len(d), int(labels.max()) + 1, min(len(d) - 1, _MOST_AXES)

    def inertia(points: Floats) -> float:
        return find_best_partitions(measure_points(points), np.ones(n), k, _STARTS, rng)[0][0]

    points = embed_classically(d, axes)
    lengths = np.linalg.norm(points, axis=0)
    # The clusters get no credit for a better search than the clouds have.
    own = max(inertia(points), sum_within_squares(measure_points(points) ** 2, np.ones(n), labels))
    own, as_good = own + _ROUNDING * float(lengths @ lengths), 1
    for _ in range(clouds):
        even = rng.random((n, axes))
        as_good += inertia(np.linalg.qr(even - even.mean(axis=0))[0] * lengths) <= own
    return as_good / (clouds + 1)
