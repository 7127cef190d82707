"""In which aspect an ensemble splits most clearly, and whether that is more than chance.

Clusters often show in a few of an aspect's numbers, and the rest are noise. So each coordinate is
weighed by how well it splits the members by itself. That alone would find clusters anywhere. So the
ensemble is set against even clouds that have its own covariance, and each of those is weighed,
split, and given the choice of its best aspect in the same way.

Features need more. One of them is either there or not, so runs of the same physics often fall
cleanly into those that happen to keep it for a while and those that do not. A split in features
counts only as far as it holds in the third clearest quarter of the time, too.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..clustering import (
    SAMPLE,
    check_cluster_count,
    draw_sample,
    embed_classically,
    find_best_partitions,
    halve_exactly,
    measure_points,
    stability,
    sum_within_squares,
    sweep_k,
)
from ..errors import CEDError
from ..runtime import Floats, Ints, check_distance_matrix, check_whole, summarise
from ..series import Series
from ..signatures import (
    Aspects,
    check_aspect_names,
    measure_distances,
    standardise_numbers,
    trace_aspects,
)
from ..tvpd import TVPD

_CLOUDS = 99
_FEW = 10  # Of so few members, trying every split in two is quicker than a search.
_MOST_AXES = 50  # of a cloud
_STARTS, _FINAL_STARTS = 3, 20  # seedings for a cloud, and for the clusters that are returned
_SMALLEST_SIDE = 6  # A coordinate must split off one member in so many: an outlier is no cluster.
_LEAST_WITHIN = 0.01  # of a coordinate's variance. It bounds the weight.
_CLEAR = 2.5  # deviations of the clouds. A passing split in features yields to one that is clearer.
_ROUNDING = 1e-9


@summarise("of {labels} members", "aspect", "p_value")
@dataclass(frozen=True, eq=False)
class AspectClusters:
    """The result of `cluster_aspects`.

    Attributes
    ----------
    aspect : str
        The one that splits the members most clearly.
    labels : (n,) int array
        Each member's cluster, numbered in order of first appearance.
    matrix : (n, n) array
        The distances that were clustered. Except in topology, they weigh each of the aspect's
        numbers by how well it splits the members, so they make any clusters look clearer than they
        are.
    p_value : float
        The chance that one even cloud splits as well in any of the aspects. It allows for the
        weights.
    clarity : dict
        For each aspect, by how many standard deviations it splits better than its clouds.

    Examples
    --------
    >>> import ced_core as ced
    >>> runs = [ced.Series([[[0, d]]], [0]) for d in (10, 11, 12, 30, 31, 32)]
    >>> ced.cluster_aspects(runs).aspect
    'features'
    """

    aspect: str
    labels: Ints
    matrix: Floats
    p_value: float
    clarity: dict[str, float]


def cluster_aspects(
    runs: Iterable[Series | TVPD],
    k: int | None = 2,
    aspects: str | Iterable[str] | None = None,
    seed: int = 0,
    *,
    matrix: ArrayLike | None = None,
) -> AspectClusters:
    """Cluster runs in the aspect that splits them most clearly, over the time that they share.

    Parameters
    ----------
    runs : sequence of Series or TVPD
        At least three members.
    k : int or None
        The number of clusters. With None, the mean silhouette chooses it in each aspect.
    aspects : str or sequence of str, optional
        Those to choose from; by default, all that can be had.
    seed : int
        Seeds the random choices: the same seed gives the same result.
    matrix : (n, n) array, optional
        The members' `distance_matrix`. Without it, topology is not among the aspects.

    Returns
    -------
    AspectClusters
        The `aspect`, the `labels`, and a `p_value` that allows for the choice.

    References
    ----------
    Witten and Tibshirani, A Framework for Feature Selection in Clustering, Journal of the American
    Statistical Association 105, 2010.

    Liu, Hayes, Nobel and Marron, Statistical Significance of Clustering for High-Dimension,
    Low-Sample Size Data, Journal of the American Statistical Association 103, 2008.

    Examples
    --------
    >>> import ced_core as ced
    >>> runs = [ced.Series([[[0, 50 + 7 * k], [0, 1 + k % 2]]], [0]) for k in range(8)]
    >>> ced.cluster_aspects(runs, 2).labels.tolist()
    [0, 1, 0, 1, 0, 1, 0, 1]
    """
    traced = trace_aspects(list(runs))
    search = Search(traced, check_aspect_names(aspects), k, seed, matrix)
    labels = search.split()
    p_value = max(
        search.rank(labels), stability(search.matrix, labels, seed=seed, sample=SAMPLE).p_value
    )
    return AspectClusters(search.aspect, labels, search.matrix, p_value, search.clarity)


class Search:
    """The `aspect` that splits most clearly, with its `matrix` and its `k`."""

    def __init__(
        self,
        traced: Aspects,
        wanted: list[str] | None,
        k: int | None,
        seed: int,
        topology: ArrayLike | None,
    ) -> None:
        n, self._rng = len(traced.samples), np.random.default_rng(check_whole("seed", seed, 0))
        if n < 3:
            raise CEDError(f"Clusters in an aspect need at least 3 members, and there are {n}.")
        if topology is None and "topology" in (wanted or ()):
            raise CEDError("Clusters in topology need the members' distance matrix.")
        points = {
            own: traced.place_members(own) for own in traced.choose(wanted) if own != "topology"
        }
        # Of many members, a sample chooses the aspect and is set against the clouds.
        rows = self._rows = draw_sample(np.zeros(n, np.int64), self._rng)
        every, points = points, {name: _take_members(own, rows) for name, own in points.items()}
        matrices = {
            name: measure_distances(_weigh_coordinates(own)) for name, own in points.items()
        }
        if topology is not None and "topology" in traced.choose(wanted):
            self.matrix = check_distance_matrix(topology)
            matrices = {"topology": self.matrix[np.ix_(rows, rows)], **matrices}
            points["topology"] = embed_classically(matrices["topology"], len(rows) - 1)
        counts = {
            name: sweep_k(own, seed=seed).suggestion
            if k is None
            else min(check_cluster_count(k, n), len(rows))
            for name, own in matrices.items()
        }
        self._traced, self._clouds = traced, self._split_clouds(points, counts)
        self.clarity = {}
        for name, matrix in matrices.items():
            labels = self._split(matrix, counts[name], _STARTS)
            clarity = _standardise(_measure_clarity(matrix, labels), self._clouds[name])
            if name == "features" and clarity > _CLEAR:
                clarity = min(clarity, max(self._measure_lasting(labels), _CLEAR))
            self.clarity[name] = float(clarity)
        self.aspect = max(self.clarity, key=self.clarity.__getitem__)
        self._sampled, self.k = matrices[self.aspect], k or counts[self.aspect]
        if self.aspect != "topology":
            self.matrix = measure_distances(_weigh_coordinates(every[self.aspect]))

    def split(self) -> Ints:
        """The best clusters that k-means finds on the matrix."""
        return self._split(self.matrix, self.k, _FINAL_STARTS)

    def rank(self, labels: Ints) -> float:
        """The share of the clouds that split as well in their best aspect as these `labels` do."""
        labels = labels[self._rows]
        own = _standardise(_measure_clarity(self._sampled, labels), self._clouds[self.aspect])
        if self.aspect == "features":
            own = min(own, self._measure_lasting(labels))
        best = np.max([_standardise(splits, splits) for splits in self._clouds.values()], axis=0)
        return (1 + int(np.sum(best >= own - _ROUNDING))) / (1 + _CLOUDS)

    def _split(self, matrix: Floats, k: int, starts: int) -> Ints:
        if k == 2 and len(matrix) <= _FEW:
            return halve_exactly(matrix)
        return find_best_partitions(matrix, np.ones(len(matrix)), k, starts, self._rng)[0][1]

    def _measure_lasting(self, labels: Ints) -> float:
        """How clear `labels` are in the features of their third clearest quarter."""
        windows, floor = self._traced.average_windows("features"), self._traced.floors["features"]
        quarters = [standardise_numbers(own, floor) for own in windows[self._rows].swapaxes(0, 1)]
        splits = [_measure_clarity(measure_points(_weigh_coordinates(q)), labels) for q in quarters]
        third = int(np.argsort(splits)[len(splits) // 2 - 1])
        k = len(np.unique(labels))
        (clouds,) = self._split_clouds({"features": quarters[third]}, {"features": k}).values()
        return float(_standardise(splits[third], clouds))

    def _split_clouds(
        self, points: Mapping[str, Floats], counts: Mapping[str, int]
    ) -> dict[str, Floats]:
        n = len(next(iter(points.values())))
        axes, spans = min(n - 1, _MOST_AXES), {}
        for name, own in points.items():
            _, lengths, directions = np.linalg.svd(own, full_matrices=False)
            spans[name] = (lengths[:, None] * directions)[:axes]
        clouds = {name: np.empty(_CLOUDS) for name in points}
        for cloud in range(_CLOUDS):
            even = self._rng.random((n, axes))
            frame = np.linalg.qr(even - even.mean(axis=0))[0]
            for name, span in spans.items():
                own = frame[:, : len(span)] @ span
                matrix = measure_points(own if name == "topology" else _weigh_coordinates(own))
                labels = self._split(matrix, counts[name], _STARTS)
                clouds[name][cloud] = _measure_clarity(matrix, labels)
        return clouds


def _take_members(points: Floats, rows: Ints) -> Floats:
    """Standardised coordinates, of some of the members."""
    return points if len(rows) == len(points) else standardise_numbers(points[rows], _ROUNDING)


def _standardise(clarity: Any, clouds: Floats) -> Any:
    return (clarity - clouds.mean()) / max(clouds.std(), _ROUNDING**0.5)


def _measure_clarity(matrix: Floats, labels: Ints) -> float:
    """Minus the logarithm of the share of the squares that is left within the clusters."""
    squares, n = matrix**2, len(matrix)
    total = float(squares.sum()) / (2 * n)
    within = sum_within_squares(squares, np.ones(n), labels) / total if total else 1.0
    return float(-np.log(max(within, _ROUNDING)))


def _weigh_coordinates(points: Floats) -> Floats:
    """Centred coordinates, each scaled by the clarity of its own best cut in two."""
    n, side = len(points), max(len(points) // _SMALLEST_SIDE, 1)
    if not points.size:
        return points
    scaled, below = points / np.maximum(points.std(axis=0), _ROUNDING), np.arange(1, n)[:, None]
    between = np.cumsum(np.sort(scaled, axis=0), axis=0)[:-1] ** 2 / (below * (n - below))
    within = 1 - between[side - 1 : n - side].max(axis=0)
    weights = np.log((1 + _LEAST_WITHIN) / (within + _LEAST_WITHIN))
    return np.asarray(scaled * weights / np.sqrt(np.mean(weights**2)))
