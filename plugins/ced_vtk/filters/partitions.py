"""Filters that partition a distance matrix, and judge the partition."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import ced_core as ced

from ..analyses.shared.quality import judge_clusters, list_clusters, score_clusters, sweep_clusters
from ..convert import arrays, storage
from ..convert.arrays import Data
from ..model.columns import get_metadata_column
from .base import TABLE, Filter
from .properties import describe_unused


class _OnMatrix(Filter):
    method: str
    linkage: str
    seed: int

    def _mention_unused(self) -> None:
        unused = "seed" if self.method == "hierarchical" else "linkage"
        self._notify(describe_unused(self, f"with the method {self.method}", unused))


class CEDMatrixClustering(_OnMatrix):
    """k-medoids, hierarchical or MDS clustering of a distance matrix."""

    outputs = (TABLE,)

    number_of_clusters: int

    def _execute(self) -> Sequence[Data]:
        matrix, k = self._input(storage.read_matrix), self.number_of_clusters
        if not k:
            k = sweep_clusters(matrix, self.method, self.seed, self.linkage).suggestion
            self._say(f"{k} clusters (chosen by silhouette).")
        labels = ced.cluster_matrix(matrix.values, k, self.method, self.seed, linkage=self.linkage)
        self._say(*list_clusters(matrix.names, labels), *matrix.describe_estimate())
        self._mention_unused()
        return [arrays.make_table(replace(matrix, clusters=labels).columns())]


class CEDClusterQuality(_OnMatrix):
    """Silhouettes, outlier scores, a sweep over k, and agreement with known labels."""

    outputs = (TABLE, TABLE)

    label_column: str
    largest_k: int

    def _execute(self) -> Sequence[Data]:
        matrix = self._input(storage.read_matrix)
        column = self.label_column
        self._say(*matrix.describe_estimate())
        classes = get_metadata_column(matrix.metadata, column) if column else None
        found = score_clusters(
            matrix, classes, self.method, self.seed, self.linkage, self.largest_k
        )
        self._say(*(f"{name}: {value:.4g}" for name, value in found.scores.items()))
        self._say(*judge_clusters(found))
        self._mention_unused()
        scores = {name: [value] for name, value in found.scores.items()}
        return [arrays.make_table(found.members, scores), arrays.make_table(found.sweep)]
