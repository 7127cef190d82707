"""`ced cluster`."""

from __future__ import annotations

import math
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

import ced_core as ced
from ced_core.barycenters import METHODS
from ced_core.clustering import LINKAGES, MATRIX_METHODS, RESTARTS, check_cluster_count
from ced_core.runtime import check_whole
from ced_vtk.analyses.shared.outcome import Outcome
from ced_vtk.model.columns import take_first_columns, to_records
from ced_vtk.model.ensemble import Ensemble
from ced_vtk.text import numbers
from ced_vtk.text.words import format_list

from .arguments import add_baselines, add_distance, add_running, add_solver, or_auto
from .members import for_metric, tvpd_file
from .reading import add_reading

if TYPE_CHECKING:
    from ced_vtk.inputs.catalog import Catalog
    from ced_vtk.model.matrices import Matrix
    from ced_vtk.model.settings import Averaging

    from ..job import Job

_MEMBERS = "Members"  # the title of the table that each stage adds columns to


def add_arguments(command: ArgumentParser) -> None:
    add_reading(command)
    add = command.add_argument_group("clusters").add_argument
    add(
        "-k",
        type=or_auto(int),
        default=2,
        help="the number of clusters, or auto for the best silhouette (default: %(default)s)",
    )
    add(
        "--restarts",
        type=int,
        default=RESTARTS,
        metavar="N",
        help="run k-means from up to N starts, and keep the best result (default: %(default)s)",
    )
    add(
        "--linkage",
        default="average",
        choices=LINKAGES,
        help="how hierarchical clustering and the dendrogram join groups (default: %(default)s)",
    )
    add(
        "--labels",
        default="",
        metavar="COLUMN",
        help="an index column of true classes, to compare the clusters with",
    )
    add(
        "--skip-matrix",
        action="store_true",
        help="run k-means without the full matrix, and so without scores",
    )
    add_solver(
        command,
        METHODS + MATRIX_METHODS,
        "k-means with one of the first three solvers, or a partition of the distance matrix",
    )
    add_distance(command)
    add_baselines(command)
    add_running(command)


def analyse(job: Job) -> Outcome:
    """The clusters, and how good they are."""
    from ced_vtk.model import analyses
    from ced_vtk.model.columns import add_metadata

    args, found = job.args, job.find()
    _check(args, found)
    solver = job.solver(found) if args.method in METHODS else None
    if solver is None:
        job.mention_unused(f"with --method {args.method}", "--restarts", "--iterations", "--shed")
    if args.method == "hierarchical":
        job.mention_unused("with --method hierarchical", "--seed")
    elif not args.out or args.skip_matrix:
        job.mention_unused("without a dendrogram", "--linkage")
    job.expect(
        Distances=0 if args.skip_matrix else math.comb(len(found.runs), 2),
        Clustering=job.expected(solver, len(found.runs)) if solver else 0,
    )
    runs = for_metric(job, found)
    k, matrix = args.k, None
    if not args.skip_matrix:
        matrix = analyses.distances(runs, job.settings, args.metric, args.penalty)
        if k == "auto":
            k = job.parameters["k"] = ced.sweep_k(matrix.values, **_partition(args)).suggestion

    outcome = Outcome(title="Clusters", result={"members": runs.names, "inertia": None})
    if solver is not None:
        _add_k_means(outcome, job, runs, k, solver, matrix)
    else:
        assert matrix is not None  # _check refuses --skip-matrix with a matrix method.
        labels = ced.cluster_matrix(matrix.values, k, **_partition(args))
        outcome.shown[_MEMBERS] = {"member": np.array(runs.names), "cluster": labels}
        outcome.ensembles = tvpd_file(runs)
    members = outcome.shown[_MEMBERS]
    labels = outcome.result["labels"] = members["cluster"]
    clusters = [f"Cluster {c}: {format_list(members['member'][labels == c])}." for c in range(k)]
    outcome.findings = clusters + outcome.findings
    if matrix is not None:
        _add_scores(outcome, args, replace(matrix, clusters=labels), runs)
    _add_fields(outcome, job, found, runs, matrix)
    metadata = [member.metadata for member in runs.members]
    outcome.tables["clusters"] = add_metadata(outcome.shown[_MEMBERS], metadata)
    return outcome


def _check(args: Namespace, found: Catalog) -> None:
    """Refuse what cannot work, before the long work."""
    from ced_vtk.model.columns import get_metadata_column

    k_means = args.method in METHODS
    if args.k != "auto":
        check_cluster_count(args.k, len(found.runs))
    if args.labels:
        get_metadata_column([run.metadata for run in found.runs], args.labels)
    if k_means and args.metric != "ced":
        raise ced.CEDError(
            f"k-means needs CED; with {args.metric}, use --method medoids, hierarchical or mds."
        )
    if args.skip_matrix and (not k_means or args.k == "auto" or args.labels):
        raise ced.CEDError(
            "-k auto, --labels and this --method need the matrix; leave out --skip-matrix."
        )
    if args.weights and not k_means:
        raise ced.CEDError(
            f"{args.method} takes no weights; leave them out, or use --method alternating."
        )
    check_whole("restarts", args.restarts, 1)


def _partition(args: Namespace) -> dict[str, Any]:
    """How the matrix is partitioned. For k-means, k-medoids stands in when k is swept."""
    method = "medoids" if args.method in METHODS else args.method
    return {"method": method, "seed": args.seed, "linkage": args.linkage}


def _add_k_means(
    outcome: Outcome, job: Job, runs: Ensemble, k: int, solver: Averaging, matrix: Matrix | None
) -> None:
    from ced_vtk.analyses.shared import figures
    from ced_vtk.model import analyses, tables

    start = False if matrix is None else matrix.values
    ensemble, best = analyses.clustered(runs, job.settings, solver, k, job.args.restarts, start)
    members = tables.membership(ensemble)
    outcome.result |= {
        "inertia": best.inertia,
        "history": best.history,
        "distances": members["distance"],
        "per_time": members["per_time"],
        "relative": members["relative"],
    }
    outcome.findings.append(f"The inertia is {numbers.format_number(best.inertia)}.")
    outcome.shown[_MEMBERS] = take_first_columns(members, 5)
    outcome.tables["energy"] = tables.energy(best.history)
    outcome.ensembles = {**tvpd_file(ensemble), "centroids.vtm": analyses.centroids(ensemble)}
    outcome.add_figures(lambda: figures.of_centroids(ensemble, best.history, job.settings))


def _add_fields(
    outcome: Outcome, job: Job, found: Catalog, runs: Ensemble, matrix: Matrix | None
) -> None:
    """Before the other figures, each cluster's medoid; or without a matrix, its nearest member."""
    labels = outcome.result["labels"]
    if matrix is None:
        remoteness = outcome.result["distances"]
    else:
        remoteness = (matrix.values * (labels == labels[:, None])).sum(axis=1)
    typical = [
        runs.members[np.argmin(np.where(labels == cluster, remoteness, np.inf))]
        for cluster in np.unique(labels)
    ]
    outcome.add_figures(lambda: job.snapshots(found).of_clusters(typical), first=True)


def _add_scores(outcome: Outcome, args: Namespace, matrix: Matrix, runs: Ensemble) -> None:
    from ced_vtk.analyses.cluster import verdict
    from ced_vtk.analyses.shared import figures
    from ced_vtk.model import tables

    quality = tables.quality(
        matrix, matrix.clusters, args.labels, **_partition(args), by_means=args.method in METHODS
    )
    scores = quality.scores
    outcome.result |= {
        "matrix": matrix.values,
        "silhouettes": quality.members["silhouette"],
        "outlier_scores": quality.members["outlier_score"],
        "stability": quality.members["stability"],
        "sweep": to_records(quality.sweep),
        **scores,
    }
    outcome.shown[_MEMBERS] |= take_first_columns(quality.members, 5)
    outcome.tables |= {"matrix": matrix.columns(), "sweep": quality.sweep}
    outcome.findings[:0] = verdict(quality)
    best = f" It is best at k = {scores['suggested_k']}." if "suggested_k" in scores else ""
    outcome.findings.append(f"The mean silhouette is {scores['silhouette']:.3f}.{best}")
    if args.labels:
        outcome.findings.append(
            f"Against {args.labels}: {scores['misclassified']} misclassified, "
            f"ARI {scores['ari']:.3f}."
        )
    outcome.add_figures(
        lambda: figures.of_matrix(matrix, runs, args.metric, args.linkage), first=True
    )
    outcome.add_figures(lambda: [figures.of_sweep(quality.sweep)])
