"""The core's analyses on named members. Results come back as ensembles with links."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

import ced_core as ced
from ced_core.alignment import BASELINES
from ced_core.runtime import Floats, check_choice

from ..text.words import make_distinct
from .ensemble import Ensemble, Link, Member
from .matrices import Matrix
from .settings import Averaging, Settings

METRICS = ("ced", *BASELINES)

_SNAP = 1e-6  # A window's end this near a subdivision's, as a share of Δ, is at it.


def distances(ensemble: Ensemble, s: Settings, name: str = "ced", penalty: float = 0.0) -> Matrix:
    """The matrix of CED, or of a baseline on the members' samples (a TVPD's are its pieces)."""
    metric = s.metric
    if check_choice("The metric", name, METRICS) == "ced":
        values = ced.distance_matrix(ensemble.tvpds, **metric.arguments(), **s.shared)
        return Matrix.of(ensemble, values)
    if metric.beta != 1 or metric.band is not None or metric.has_reference:
        raise ced.CEDError(
            f"beta, the band and the reference belong to CED; leave them out for {name}."
        )
    series = [ced.Series(member.data.diagrams, member.data.times) for member in ensemble.members]
    values = ced.baseline_matrix(series, name, metric.alpha, penalty=penalty, **s.shared)
    return Matrix.of(ensemble, values)


def matched(first: Member, second: Member, s: Settings) -> Ensemble:
    """Two members and their alignment."""
    alignment = ced.align(first.tvpd, second.tvpd, **s.metric.arguments(), **s.in_process)
    return paired(first, second, alignment, s.metric.alpha)


def paired(first: Member, second: Member, alignment: ced.Alignment, alpha: float) -> Ensemble:
    """Two members, which may be one and the same, and an alignment of them."""
    (name,) = make_distinct([second.name], [first.name])
    return Ensemble(
        (first, replace(second, name=name)), (Link(first.name, name, alignment),), alpha
    )


def averaged(ensemble: Ensemble, s: Settings, how: Averaging) -> tuple[Ensemble, ced.Barycenter]:
    """The members with their barycenter last, linked to each."""
    found = ced.barycenter(ensemble.tvpds, **how, **s.metric.arguments(), **s.shared)
    (name,) = make_distinct(["barycenter"], ensemble.names)
    centre = _centroid(ensemble, name, found.tvpd)
    members = [replace(member, cluster=-1) for member in ensemble.members]
    links = [Link(name, m.name, a) for m, a in zip(members, found.alignments, strict=True)]
    return Ensemble((*members, centre), tuple(links), s.metric.alpha), found


def clustered(
    ensemble: Ensemble,
    s: Settings,
    how: Averaging,
    k: int,
    restarts: int,
    matrix: Floats | bool | None = None,
) -> tuple[Ensemble, ced.Clustering]:
    """The members with their labels, then the centroids, each linked to its members."""
    found = ced.cluster(
        ensemble.tvpds,
        k,
        restarts=restarts,
        matrix=matrix,
        **how,
        **s.metric.arguments(),
        **s.shared,
    )
    names = make_distinct((f"centroid {c}" for c in range(k)), ensemble.names)
    centres = [_centroid(ensemble, names[c], tvpd, c) for c, tvpd in enumerate(found.centroids)]
    labelled = zip(ensemble.members, found.labels.tolist(), strict=True)
    members = [replace(member, cluster=label) for member, label in labelled]
    links = [
        Link(names[member.cluster], member.name, alignment)
        for member, alignment in zip(members, found.alignments, strict=True)
    ]
    return Ensemble((*members, *centres), tuple(links), s.metric.alpha), found


def _centroid(ensemble: Ensemble, name: str, tvpd: ced.TVPD, cluster: int = -1) -> Member:
    unit = ensemble.members[0].unit
    return Member(name, tvpd, role="centroid", cluster=cluster, clock=ensemble.clock, unit=unit)


def trajectories(ensemble: Ensemble, s: Settings, landmarks: int | None = None) -> ced.Embedding:
    """The embedding of all subdivisions, with the costs that the ensemble's alignments hold."""
    index = ensemble.names.index
    links = ensemble.links if ensemble.alpha == s.metric.alpha else ()
    return ced.embed_trajectories(
        ensemble.tvpds,
        s.metric.alpha,
        landmarks=landmarks,
        tolerance=s.metric.tolerance,
        alignments={(index(link.first), index(link.second)): link.alignment for link in links},
        **s.in_process,
    )


def centroids(ensemble: Ensemble) -> Ensemble:
    """The centroids as an ensemble of their own."""
    centres = [member for member in ensemble.members if member.role == "centroid"]
    return Ensemble(tuple(replace(member, role="member") for member in centres))


def searched(
    ensemble: Ensemble, name: str, window: Sequence[float] | None, k: int, s: Settings
) -> Ensemble:
    """The pattern first, linked to each of its occurrences from the best on.

    The pattern is a member, sought in the others; or its subdivisions within a `window` of time,
    sought in all members.
    """
    pattern = ensemble.named(name or ensemble.names[0])
    others = [member for member in ensemble.members if window or member is not pattern]
    if window:
        (name,) = make_distinct(["pattern"], ensemble.names)
        pattern = Member(name, _within(pattern, *window), clock=pattern.clock, unit=pattern.unit)
    if not others:
        raise ced.CEDError(
            f"{pattern.name} is the only member; give a window of it, or more members."
        )
    found = ced.search(
        pattern.tvpd,
        Ensemble(tuple(others)).tvpds,
        k,
        beta=s.metric.beta,
        tolerance=s.metric.tolerance,
        reference=s.metric.reference,
        **s.in_process,
    )
    links = [Link(pattern.name, others[one.member].name, one.alignment) for one in found]
    return Ensemble((replace(pattern, role="pattern"), *others), tuple(links), 0.0)


def _within(member: Member, start: float, end: float) -> ced.TVPD:
    tvpd = member.tvpd
    margin, ends = _SNAP * tvpd.delta, tvpd.starts + tvpd.delta
    inside = np.flatnonzero((tvpd.starts >= start - margin) & (ends <= end + margin))
    if not len(inside):
        first, last = min(tvpd.starts, default=0), max(ends, default=0)
        raise ced.CEDError(
            f"No subdivision of {member.name} lies within {start:g} to {end:g}; "
            f"give a window of at least {tvpd.delta:g} within {first:g} to {last:g}."
        )
    return tvpd[inside[0] : inside[-1] + 1]
