"""Filters that average, cluster and judge."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import ced_core as ced
from ced_core.clustering import AFFORDABLE, check_cluster_count

from ..analyses import cluster
from ..convert import arrays, storage
from ..convert.arrays import Data
from ..model import analyses, tables
from ..model.ensemble import Ensemble
from ..model.settings import Averaging, parse_weights
from ..pictures import embeddings
from ..pictures.geometry import convert_labels, convert_layer
from ..text.words import format_count, format_list
from .base import BLOCKS, GRID, POLY, TABLE, Filter
from .comparing import Measuring
from .unused import without_effect


class _Averaging(Measuring):
    method: str
    seed: int
    weights: str
    iterations: int
    shed: float

    def _solver(self, runs: Ensemble) -> Averaging:
        return {
            "method": self.method,
            "seed": self.seed,
            "weights": parse_weights([member.metadata for member in runs.members], self.weights),
            "iterations": self.iterations or None,
            "shed": self.shed,
        }


class CEDBarycenter(_Averaging):
    """The barycenter of the members."""

    outputs = (BLOCKS, GRID, TABLE)

    def _execute(self) -> Sequence[Data]:
        runs = self._ensemble().runs()
        self._check_alpha(runs)
        ensemble, found = analyses.averaged(runs, self._settings(), self._solver(runs))
        iterations = format_count(len(found.history) - 1, "iteration")
        self._say(f"Energy {found.energy:.10g}, after {iterations}.")
        results = [
            storage.to_blocks(ensemble),
            storage.to_grid(analyses.centroids(ensemble).members[0]),
            arrays.make_table(tables.energy(found.history)),
        ]
        for result in results:
            arrays.put_arrays(result.GetFieldData(), {"energy": [found.energy]})
        return results


class CEDClustering(_Averaging):
    """k-means with barycenters as centroids."""

    outputs = (BLOCKS, TABLE, BLOCKS, TABLE, POLY, POLY, TABLE)

    number_of_clusters: int
    restarts: int

    def _execute(self) -> Sequence[Data]:
        runs = self._ensemble().runs()
        self._check_alpha(runs)
        s, solver, n = self._settings(), self._solver(runs), len(runs.members)
        k = self.number_of_clusters and check_cluster_count(self.number_of_clusters, n)
        matrix = analyses.distances(runs, s) if n <= AFFORDABLE or not k else None
        if matrix is not None and not k:
            k = ced.sweep_k(matrix.values, seed=self.seed).suggestion if n > 2 else 1
            self._say(f"{format_count(k, 'cluster')} (chosen by silhouette).")
        start = False if matrix is None else matrix.values
        ensemble, found = analyses.clustered(runs, s, solver, k, self.restarts, start)
        self._say(f"Inertia {found.inertia:.10g}.", *_clusters(runs.names, found.labels.tolist()))
        members = tables.membership(ensemble)
        if matrix is not None:
            quality = tables.quality(matrix, found.labels, seed=self.seed, by_means=True)
            members["stability"] = quality.members["stability"]
            self._say(*cluster.verdict(quality))
        results = [
            storage.to_blocks(ensemble),
            arrays.make_table(members),
            storage.to_blocks(analyses.centroids(ensemble)),
            arrays.make_table(tables.energy(found.history)),
        ]
        for result in results[:2]:
            arrays.put_arrays(
                result.GetFieldData(), {"inertia": [found.inertia], "labels": found.labels}
            )
        if matrix is None:
            picture, table = embeddings.draw_cluster_rows(found.labels, members["distance"]), {}
        else:
            clustered = replace(matrix, clusters=found.labels)
            picture = embeddings.draw_ensemble_map(clustered, ced.embed(matrix.values))
            table = clustered.columns()
        return [
            *results,
            convert_layer(picture.layers[0]),
            convert_labels(picture),
            arrays.make_table(table),
        ]


def _clusters(names: list[str], labels: list[int]) -> list[str]:
    return [
        f"Cluster {c}: "
        f"{format_list(name for name, own in zip(names, labels, strict=True) if own == c)}"
        for c in range(max(labels) + 1)
    ]


class _OnMatrix(Filter):
    method: str
    linkage: str
    seed: int

    def _mention_unused(self) -> None:
        unused = "seed" if self.method == "hierarchical" else "linkage"
        self._notify(without_effect(self, f"with the method {self.method}", unused))


class CEDMatrixClustering(_OnMatrix):
    """k-medoids, hierarchical or MDS clustering of a distance matrix."""

    outputs = (TABLE,)

    number_of_clusters: int

    def _execute(self) -> Sequence[Data]:
        matrix, k = self._input(storage.read_matrix), self.number_of_clusters
        if not k:
            k = ced.sweep_k(
                matrix.values, method=self.method, seed=self.seed, linkage=self.linkage
            ).suggestion
            self._say(f"{k} clusters (chosen by silhouette).")
        labels = ced.cluster_matrix(matrix.values, k, self.method, self.seed, linkage=self.linkage)
        self._say(*_clusters(matrix.names, labels.tolist()))
        self._mention_unused()
        return [arrays.make_table(replace(matrix, clusters=labels).columns())]


class CEDClusterQuality(_OnMatrix):
    """Silhouettes, outlier scores, a sweep over k, and agreement with known labels."""

    outputs = (TABLE, TABLE)

    label_column: str
    largest_k: int

    def _execute(self) -> Sequence[Data]:
        matrix = self._input(storage.read_matrix)
        found = tables.quality(
            matrix,
            matrix.clusters,
            truth=self.label_column,
            largest=self.largest_k,
            method=self.method,
            seed=self.seed,
            linkage=self.linkage,
        )
        self._say(*(f"{name}: {value:.4g}" for name, value in found.scores.items()))
        self._say(*cluster.verdict(found))
        self._mention_unused()
        scores = {name: [value] for name, value in found.scores.items()}
        return [arrays.make_table(found.members, scores), arrays.make_table(found.sweep)]
