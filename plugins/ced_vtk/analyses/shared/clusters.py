"""Clusters with their centroids, as an outcome."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

import ced_core as ced
from ced_core.runtime import Ints

from ...model.columns import take_first_columns
from ...model.ensemble import Ensemble, Link
from ...model.settings import Settings
from ...text.numbers import format_number
from ...text.words import make_distinct
from .centroids import list_centroid_figures, make_centroid, tabulate_members, take_centroids
from .outcome import TVPD_FILE, Outcome

MEMBERS = "Members"  # the title of the table that each stage adds columns to


def average_clusters(
    runs: Ensemble, labels: Ints, solver: dict[str, Any], s: Settings
) -> ced.Clustering:
    """Clusters that another aspect found, each with its barycenter."""
    tvpds, metric = runs.tvpds, s.metric.arguments()
    fits = [
        ced.barycenter(
            [tvpds[row] for row in np.flatnonzero(labels == c)], **solver, **metric, **s.shared
        )
        for c in np.unique(labels)
    ]
    inside, inertia = [iter(fit.alignments) for fit in fits], sum(fit.energy for fit in fits)
    alignments = tuple(next(inside[c]) for c in labels.tolist())
    centroids = tuple(fit.tvpd for fit in fits)
    return ced.Clustering(labels, centroids, inertia, np.array([inertia]), alignments)


def report_centroids(runs: Ensemble, best: ced.Clustering, s: Settings) -> Outcome[Any]:
    ensemble = _link_centroids(runs, best, s.metric.alpha)
    table, figures = tabulate_members(ensemble), list_centroid_figures(ensemble, best.history, s)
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
        shown={MEMBERS: take_first_columns(table, 5)},
        tables={"energy": {"energy": best.history}},
        files={TVPD_FILE: ensemble, "centroids.vtm": take_centroids(ensemble)},
        figures=figures,
    )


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
