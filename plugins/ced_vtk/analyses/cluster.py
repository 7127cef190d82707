"""Which members behave alike, and are those clusters more than chance?"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, cast

import numpy as np

import ced_core as ced
from ced_core.barycenters import METHODS
from ced_core.clustering import LINKAGES, MATRIX_METHODS, RESTARTS, check_cluster_count
from ced_core.runtime import Ints, check_choice, check_whole

from ..model.columns import Columns, add_metadata, take_first_columns, to_records
from ..model.ensemble import Ensemble, Link, Member
from ..model.matrices import Matrix
from ..model.options import declare_option, or_auto
from ..pictures import embeddings
from ..text.numbers import format_number
from ..text.words import format_count, make_distinct
from .distance import Distance, list_matrix_figures
from .shared.centroids import (
    Averaging,
    list_centroid_figures,
    make_centroid,
    tabulate_members,
    take_centroids,
)
from .shared.outcome import TVPD_FILE, Chart, Figure, Figures, Outcome
from .shared.quality import judge_clusters, list_clusters, score_clusters, sweep_clusters
from .shared.question import (
    Labels,
    is_blank,
    label_members,
)

if TYPE_CHECKING:
    from .shared.job import Job

_MEMBERS = "Members"  # the title of the table that each stage adds columns to


@dataclass(frozen=True, kw_only=True)
class Cluster(Distance, Averaging):
    """Cluster the members by k-means with barycenters, or by their distance matrix, and judge that.

    The result is a `Clustering` from k-means, and else the label of each member.

    Examples
    --------
    >>> runs.cluster(3, labels="class").data["misclassified"]
    0
    """

    positional = ("k",)

    k: int | str = declare_option(
        2,
        "Number Of Clusters",
        "the number of clusters, or auto for the best silhouette (default: %(default)s)",
        group="clusters",
        flags=("-k",),
        type=or_auto(int),
    )
    method: str = declare_option(
        "alternating",
        "Method",
        "k-means with one of the first three solvers, or a partition of the distance matrix "
        "(default: %(default)s)",
        group="clusters",
        choices=METHODS + MATRIX_METHODS,
    )
    restarts: int = declare_option(
        RESTARTS,
        "Restarts",
        "run k-means from up to so many starts, and keep the best result (default: %(default)s)",
        group="clusters",
        type=int,
        metavar="N",
    )
    linkage: str = declare_option(
        "average",
        "Linkage",
        "how hierarchical clustering and the dendrogram join groups (default: %(default)s)",
        group="clusters",
        choices=LINKAGES,
    )
    labels: Labels = declare_option(
        "",
        "Label Column",
        "an index column of true classes, to compare the clusters with",
        group="clusters",
        metavar="COLUMN",
    )
    skip_matrix: bool = declare_option(
        False,
        "Skip Matrix",
        "run k-means without the full matrix, and so without scores",
        group="clusters",
    )

    @property
    def is_k_means(self) -> bool:
        return self.method in METHODS

    @property
    def _partitioning(self) -> tuple[str, int, str]:
        """How a matrix is partitioned, when k is swept and when members are resampled."""
        return "means" if self.is_k_means else self.method, self.seed, self.linkage

    def answer(self, job: Job) -> Outcome[ced.Clustering | Any]:
        found = job.find()
        classes = None if is_blank(self.labels) else label_members(self.labels, found)
        self._check_options(job, len(found.runs))
        job.expect(Distances=0 if self.skip_matrix else math.comb(len(found.runs), 2))
        solver = self.plan_solver(job, found, "Clustering") if self.is_k_means else {}
        runs = self.read_members(job, found)
        matrix = None if self.skip_matrix else self.measure(job, runs)
        k = job.parameters["k"] = self._choose_k(job, matrix)
        if matrix is None or self.is_k_means:
            outcome = self._run_k_means(job, runs, k, solver, matrix)
        else:
            outcome = self._partition_matrix(runs, k, matrix)
        labels = outcome.data["labels"]
        outcome.sentences[:0] = list_clusters(runs.names, labels)
        if matrix is not None:
            self._add_scores(outcome, replace(matrix, clusters=labels), runs, classes)
        typical = _find_typical(runs, labels, matrix, outcome.data.get("distances"))
        fields: Figures = {"fields": partial(job.open_snapshots(found).draw_clusters, typical)}
        outcome.figures = fields | outcome.figures
        outcome.tables["clusters"] = add_metadata(outcome.shown[_MEMBERS], runs.metadata)
        return outcome

    def _check_options(self, job: Job, members: int) -> None:
        """Refuse what cannot work, and mention what has no effect."""
        check_choice("The method", self.method, METHODS + MATRIX_METHODS)
        check_choice("The linkage", self.linkage, LINKAGES)
        check_whole("restarts", self.restarts, 1)
        if self.k != "auto":
            check_cluster_count(cast(int, self.k), members)
        if self.is_k_means and self.metric != "ced":
            raise ced.CEDError(
                f"k-means needs CED; with {self.metric}, use --method medoids, hierarchical or mds."
            )
        needs_matrix = not self.is_k_means or self.k == "auto" or not is_blank(self.labels)
        if self.skip_matrix and needs_matrix:
            raise ced.CEDError(
                "-k auto, --labels and this --method need the matrix; leave out --skip-matrix."
            )
        if not self.is_k_means:
            if not is_blank(self.weights):
                raise ced.CEDError(
                    f"{self.method} takes no weights; leave them out, or use --method alternating."
                )
            job.mention_unused(f"with --method {self.method}", "restarts", "iterations", "shed")
        if self.method == "hierarchical":
            job.mention_unused("with --method hierarchical", "seed")
        else:
            job.mention_unused("on these clusters, only on the dendrogram", "linkage")

    def _choose_k(self, job: Job, matrix: Matrix | None) -> int:
        if matrix is None or self.k != "auto":
            return int(self.k)
        k = sweep_clusters(matrix, *self._partitioning).suggestion if len(matrix.names) > 2 else 1
        job.note(f"The mean silhouette chose {format_count(k, 'cluster')}.")
        return k

    def _run_k_means(
        self, job: Job, runs: Ensemble, k: int, solver: dict[str, Any], matrix: Matrix | None
    ) -> Outcome[Any]:
        s, start = job.settings, False if matrix is None else matrix.values
        best = ced.cluster(
            runs.tvpds,
            k,
            restarts=self.restarts,
            matrix=start,
            **solver,
            **s.metric.arguments(),
            **s.shared,
        )
        ensemble = _link_centroids(runs, best, s.metric.alpha)
        table, figures = (
            tabulate_members(ensemble),
            list_centroid_figures(ensemble, best.history, s),
        )
        if matrix is None:
            figures = {"ensemble-embedding": partial(_draw_rows, table), **figures}
        return Outcome(
            title="Clusters",
            result=best,
            sentences=[f"The inertia is {format_number(best.inertia)}."],
            data={
                "members": runs.names,
                "labels": best.labels,
                "inertia": best.inertia,
                "history": best.history,
                "distances": table["distance"],
                "per_time": table["per_time"],
                "relative": table["relative"],
            },
            shown={_MEMBERS: take_first_columns(table, 5)},
            tables={"energy": {"energy": best.history}},
            files={TVPD_FILE: ensemble, "centroids.vtm": take_centroids(ensemble)},
            figures=figures,
        )

    def _partition_matrix(self, runs: Ensemble, k: int, matrix: Matrix) -> Outcome[Any]:
        labels = ced.cluster_matrix(matrix.values, k, self.method, self.seed, linkage=self.linkage)
        return Outcome(
            title="Clusters",
            result=labels,
            sentences=[],
            data={"members": runs.names, "labels": labels, "inertia": None},
            shown={_MEMBERS: {"member": np.array(runs.names), "cluster": labels}},
            files={TVPD_FILE: runs} if isinstance(runs[0].data, ced.TVPD) else {},
        )

    def _add_scores(
        self, outcome: Outcome[Any], matrix: Matrix, runs: Ensemble, classes: dict[str, str] | None
    ) -> None:
        truth = classes and [classes[name] for name in runs.names]
        quality = score_clusters(matrix, truth or None, *self._partitioning)
        scores = quality.scores
        outcome.data |= {
            "matrix": matrix.values,
            "silhouettes": quality.members["silhouette"],
            "outlier_scores": quality.members["outlier_score"],
            "stability": quality.members["stability"],
            "sweep": to_records(quality.sweep),
            **scores,
        }
        outcome.shown[_MEMBERS] |= take_first_columns(quality.members, 5)
        outcome.tables |= {"matrix": matrix.columns(), "sweep": quality.sweep}
        outcome.sentences[:0] = judge_clusters(quality)
        best = f" It is best at k = {scores['suggested_k']}." if "suggested_k" in scores else ""
        outcome.sentences.append(f"The mean silhouette is {scores['silhouette']:.3f}.{best}")
        if truth:
            outcome.sentences.append(
                f"Against {self.labels if isinstance(self.labels, str) else 'the labels'}: "
                f"{scores['misclassified']} misclassified, ARI {scores['ari']:.3f}."
            )
        caption = "The mean silhouette for each k; higher is better."
        sweep = Figure("Number of clusters", caption, Chart(quality.sweep, "k", "silhouette"))
        outcome.figures = {
            **list_matrix_figures(matrix, runs, self.metric == "ced", self.linkage),
            **outcome.figures,
            "sweep": lambda: sweep,
        }


def _link_centroids(runs: Ensemble, found: ced.Clustering, alpha: float) -> Ensemble:
    """The members with their labels, then the centroids, each linked to its members."""
    names = make_distinct((f"centroid {c}" for c in range(len(found.centroids))), runs.names)
    centres = [make_centroid(runs, names[c], tvpd, c) for c, tvpd in enumerate(found.centroids)]
    members = [replace(m, cluster=c) for m, c in zip(runs, found.labels.tolist(), strict=True)]
    links = [
        Link(names[member.cluster], member.name, alignment)
        for member, alignment in zip(members, found.alignments, strict=True)
    ]
    return Ensemble((*members, *centres), tuple(links), alpha)


def _find_typical(
    runs: Ensemble, labels: Ints, matrix: Matrix | None, to_centroid: Any
) -> list[Member]:
    """Each cluster's medoid; or without a matrix, the member nearest to its centroid."""
    remoteness = to_centroid
    if matrix is not None:
        remoteness = (matrix.values * (labels == labels[:, None])).sum(axis=1)
    rows = (np.argmin(np.where(labels == c, remoteness, np.inf)) for c in np.unique(labels))
    return [runs.members[row] for row in rows]


def _draw_rows(members: Columns) -> Figure:
    caption = "A row for each cluster, with its members by their distances to its centroid."
    picture = embeddings.draw_cluster_rows(members["cluster"], members["distance"])
    return Figure("The clusters", caption, picture)
