"""The commands that average and cluster."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

import ced_core as ced
from ced_core.alignment import Metric
from ced_core.barycenters import METHODS, Solver
from ced_core.clustering import cluster_count
from ced_core.errors import whole
from ced_vtk.inputs.catalog import Catalog
from ced_vtk.model import analyses, tables
from ced_vtk.model.ensemble import listing
from ced_vtk.model.matrices import Matrix, metadata_column, with_metadata

from . import figures
from .commands import comparing, leading, saved
from .job import Job
from .outcome import Chart, Figure, Outcome, records


def _solver(job: Job, found: Catalog) -> dict[str, Any]:
    """The solver's arguments, checked before the long work."""
    args = job.args
    solver = Solver.of(args.method, args.iterations, args.shed, Metric.of(beta=args.beta))
    weights = analyses.weights_from([run.metadata for run in found.runs], args.weights)
    job.parameters |= {"iterations": solver.iterations, "weights": weights}
    return {**vars(solver), "seed": whole("seed", args.seed, 0), "weights": weights}


def barycenter(job: Job) -> Outcome:
    """The barycenter."""
    solver = _solver(job, found := job.find())
    ensemble, best = analyses.averaged(job.tvpds(found), job.settings, **solver)
    members = tables.membership(ensemble)
    return Outcome(
        "Barycenter",
        {
            "members": members["member"],
            "energy": best.energy,
            "history": best.history,
            "distances": members["distance"],
            "evaluations": best.evaluations,
        },
        [
            f"The barycenter has {len(best.tvpd)} subdivisions and the energy "
            f"{best.energy:.6g}, after {len(best.history) - 1} iterations."
        ],
        shown={"Distances to the barycenter": leading(members, 2)},
        tables={"members": members, "energy": tables.energy(best.history)},
        ensembles={**saved(ensemble), "barycenter.vtu": analyses.centroids(ensemble)},
        figures=lambda: (
            figures.of_centroids(ensemble, best.history, job.settings)
            + figures.vineyards([ensemble.members[-1]])
        ),
    )


def cluster(job: Job) -> Outcome:
    """The clusters, and how good they are."""
    args, found = job.args, job.find()
    k, kmeans = args.k, args.method in METHODS
    solver = _check_clustering(job, found, kmeans)
    runs, compute = comparing(job, found)
    matrix = None if args.skip_matrix else compute()
    sweep = {
        "method": "medoids" if kmeans else args.method,
        "seed": args.seed,
        "linkage": args.linkage,
    }
    if k == "auto" and matrix is not None:
        k = job.parameters["k"] = ced.sweep_k(matrix.values, **sweep).suggestion
    outcome = Outcome("Clusters", {"members": runs.names, "inertia": None})
    drawn: list[Callable[[], list[Figure]]] = []
    if kmeans or matrix is None:
        ensemble, best = analyses.clustered(
            runs, job.settings, k=k, restarts=args.restarts, **solver
        )
        labels, members = best.labels, leading(tables.membership(ensemble), 3)
        outcome.result |= {
            "inertia": best.inertia,
            "history": best.history,
            "distances": members["distance"],
        }
        outcome.findings.append(f"The inertia is {best.inertia:.6g}.")
        outcome.tables["energy"] = tables.energy(best.history)
        outcome.ensembles = {**saved(ensemble), "centroids.vtm": analyses.centroids(ensemble)}
        drawn.append(lambda: figures.of_centroids(ensemble, best.history, job.settings))
    else:
        labels = ced.cluster_matrix(matrix.values, k, **sweep)
        members = {"member": np.array(runs.names), "cluster": labels}
        outcome.ensembles = saved(runs)
    outcome.result["labels"] = labels
    outcome.findings[:0] = [
        f"Cluster {c}: {listing(members['member'][labels == c])}." for c in range(k)
    ]
    if matrix is not None:
        labelled = replace(matrix, clusters=labels)
        quality = tables.quality(labelled, labels, args.labels, **sweep)
        members |= leading(quality.members, 4)
        drawn.append(_judged(outcome, labelled, quality, args.labels, args.linkage))
    outcome.shown["Members"] = members
    outcome.tables["clusters"] = with_metadata(members, [m.metadata for m in runs.members])
    outcome.figures = lambda: [figure for draw in drawn for figure in draw()]
    return outcome


def _check_clustering(job: Job, found: Catalog, kmeans: bool) -> dict[str, Any]:
    args = job.args
    if args.k != "auto":
        cluster_count(args.k, len(found.runs))
    if args.labels:
        metadata_column([run.metadata for run in found.runs], args.labels)
    if kmeans and args.metric != "ced":
        raise ced.CEDError(
            f"k-means needs CED; with {args.metric}, use --method medoids, hierarchical or mds."
        )
    if args.skip_matrix and (not kmeans or args.k == "auto" or args.labels):
        raise ced.CEDError(
            "-k auto, --labels and this --method need the matrix; leave out --skip-matrix."
        )
    if args.weights and not kmeans:
        raise ced.CEDError(
            f"{args.method} takes no weights; leave them out, or use --method alternating."
        )
    whole("restarts", args.restarts, 1)
    return _solver(job, found) if kmeans else {}


def _judged(
    outcome: Outcome, matrix: Matrix, quality: tables.Quality, truth: str, linkage: str
) -> Callable[[], list[Figure]]:
    """Add the scores to `outcome`, and return what draws them."""
    scores = quality.scores
    outcome.result |= {
        "matrix": matrix.values,
        "silhouettes": quality.members["silhouette"],
        "outlier_scores": quality.members["outlier_score"],
        "sweep": records(quality.sweep),
        **scores,
    }
    outcome.tables |= {"matrix": matrix.columns(), "sweep": quality.sweep}
    best = f" It is best at k = {scores['suggested_k']}." if "suggested_k" in scores else ""
    outcome.findings.append(f"The mean silhouette is {scores['silhouette']:.3f}.{best}")
    if truth:
        outcome.findings.append(
            f"Against {truth}: {scores['misclassified']} misclassified, ARI {scores['ari']:.3f}."
        )
    chart = Figure(
        "sweep",
        "Number of clusters",
        "The mean silhouette for each k; higher is better.",
        Chart(quality.sweep, "k", "silhouette"),
    )
    return lambda: [*figures.of_matrix(matrix, linkage), chart]
