"""Results as named columns, for vtkTables and CSV files alike."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

import ced_core as ced
from ced_core.runtime import Floats, Ints

from . import scales
from .columns import Columns, add_metadata, get_metadata_column, tabulate_clock
from .ensemble import Ensemble, Link
from .matrices import Matrix


def alignment(link: Link) -> Columns:
    """One row for each edit. An index is -1, and a time NaN, on the missing side of a gap."""
    found = link.alignment
    return {
        "operation": found.operations,
        "first_index": found.indices[:, 0],
        "second_index": found.indices[:, 1],
        "first_time": found.times[:, 0],
        "second_time": found.times[:, 1],
        "lag": found.times[:, 1] - found.times[:, 0],
        "cost": found.costs,
    }


def curves(link: Link) -> Columns:
    """The cost and the time lag of the substitutions, over the first member's time."""
    columns = alignment(link)
    matched = columns["operation"] == "substitute"
    return {
        "time": columns["first_time"][matched],
        **{k: columns[k][matched] for k in ("cost", "lag")},
    }


def energy(history: Floats) -> Columns:
    """The row number is the iteration."""
    return {"energy": history}


def membership(ensemble: Ensemble) -> Columns:
    """Each member's cluster, if it has one, and its distance to its centroid."""
    members = [ensemble.named(link.second) for link in ensemble.links]
    columns: Columns = {"member": np.array([member.name for member in members])}
    if members[0].cluster >= 0:
        columns["cluster"] = np.array([member.cluster for member in members])
    columns["distance"] = np.array([link.alignment.distance for link in ensemble.links])
    columns |= scales.scale_links(ensemble)
    return add_metadata(columns, [member.metadata for member in members])


def occurrences(ensemble: Ensemble) -> Columns:
    """The occurrences of a search, from the best on."""
    links = ensemble.links
    return {
        "rank": np.arange(1, len(links) + 1),
        "member": np.array([link.second for link in links], str),
        "start": np.array([np.nanmin(link.alignment.times[:, 1]) for link in links]),
        "end": np.array([np.nanmax(link.alignment.times[:, 1]) for link in links])
        + ensemble.tvpds[0].delta,
        "cost": np.array([link.alignment.distance for link in links]),
        **scales.scale_links(ensemble),
    }


def pairs(ensemble: Ensemble) -> Columns:
    """Every pair of every diagram. An empty diagram has one row, of NaN."""
    parts = []
    for member in ensemble.members:
        for time, x in zip(member.data.times, member.data.diagrams, strict=True):
            domain = np.full(len(x), np.nan if x.domain_dim is None else x.domain_dim)
            rows = np.column_stack([x.dims, x.pairs, x.finite, domain])
            rows = rows if len(x) else np.full((1, rows.shape[1]), np.nan)
            parts.append((np.full(len(rows), member.name), np.full(len(rows), time), *rows.T))
    names = ("member", "time", "dimension", "birth", "death", "finite", "domain_dimension")
    columns = dict(zip(names, map(np.concatenate, zip(*parts, strict=True)), strict=True))
    return columns | tabulate_clock(ensemble.clock, len(columns["time"]))


def coordinates(matrix: Matrix, embedding: ced.Embedding) -> Columns:
    """Where each member lies in the ensemble embedding."""
    columns: Columns = {
        "member": np.array(matrix.names),
        **dict(zip("xyz", embedding.points.T, strict=False)),
    }
    if matrix.clusters is not None:
        columns["cluster"] = matrix.clusters
    return add_metadata(columns, matrix.metadata)


@dataclass(frozen=True, eq=False)
class Quality:
    """How good a clustering is: by member, for each k, and in all."""

    members: Columns
    sweep: Columns
    scores: dict[str, float | int]


def quality(
    matrix: Matrix,
    labels: Ints | None,
    truth: str = "",
    largest: int = 10,
    method: str = "medoids",
    seed: int = 0,
    linkage: str = "average",
    by_means: bool = False,
) -> Quality:
    """Judge `labels`, against the index column `truth` if one is named.

    The rest is `sweep_k`'s. Resamples are clustered by its method, or `by_means` as k-means starts.
    """
    members: Columns = {"member": np.array(matrix.names)}
    scores: dict[str, float | int] = {}
    if labels is not None:
        members |= {"cluster": labels, "silhouette": ced.silhouettes(matrix.values, labels)}
        scores["silhouette"] = float(members["silhouette"].mean())
    members["outlier_score"] = ced.outlier_scores(matrix.values)
    if labels is not None:
        how = "means" if by_means else method
        stable = ced.stability(matrix.values, labels, how, seed, linkage=linkage)
        members["stability"], scores["cluster_p_value"] = stable.members, stable.p_value
    if truth:
        classes = get_metadata_column(matrix.metadata, truth)
        if labels is None:
            raise ced.CEDError(
                f"There are no clusters to compare with {truth}; cluster the members first."
            )
        scores["ari"] = ced.adjusted_rand_index(labels, classes)
        scores["misclassified"] = ced.misclassified(labels, classes)
    sweep: Columns = {"k": np.empty(0, np.int64), "silhouette": np.empty(0)}
    if len(matrix.names) > 2:
        swept = ced.sweep_k(matrix.values, largest, method, seed, linkage=linkage)
        sweep, scores["suggested_k"] = (
            {"k": swept.k, "silhouette": swept.silhouette},
            swept.suggestion,
        )
    return Quality(add_metadata(members, matrix.metadata), sweep, scores)
