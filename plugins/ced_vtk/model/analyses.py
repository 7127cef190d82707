"""The core's analyses on named members. Results come back as ensembles with links."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import ced_core as ced
from ced_core.alignment import ALPHA, BASELINES, Cache, Metric
from ced_core.barycenters import member_weights
from ced_core.errors import one_of
from ced_core.runtime import Progress

from ..inputs.tabular.numbers import parse_number
from .ensemble import Ensemble, Link, Member, distinct
from .matrices import Matrix, metadata_column

METRICS = ("ced", *BASELINES)


@dataclass(frozen=True)
class Settings:
    """The parameters of CED, and what to compute it with."""

    alpha: float = ALPHA
    beta: float = 1.0
    band: int | None = None
    tolerance: float = 0.0
    reference: tuple[ced.Diagram, ...] | None = None
    threads: int | None = None
    progress: Progress | None = None
    executor: Executor | None = None
    cache: Cache | None = None

    def __post_init__(self) -> None:
        Metric.of(self.alpha, self.beta, self.band, self.tolerance, self.reference)

    def but(self, *names: str) -> dict[str, Any]:
        """As keyword arguments, without some."""
        return {name: value for name, value in vars(self).items() if name not in names}

    @property
    def local(self) -> dict[str, Any]:
        """As keyword arguments for one pair of TVPDs."""
        return self.but("executor", "cache")


def time_notice(ensemble: Ensemble, alpha: float, threads: int | None) -> list[str]:
    """A notice if the time term of a typical substitution outweighs its topology."""
    tvpds = ensemble.tvpds
    if len(tvpds) < 2 or alpha == 0:
        return []
    even = ced.suggest_alpha(tvpds, 1.0, threads=threads)
    if alpha <= even:
        return []
    return [
        f"With alpha = {alpha:g}, time outweighs topology, as it does here above {even:g}. "
        f"Try alpha = {ced.suggest_alpha(tvpds, threads=threads):g}, or start every member at zero."
    ]


def distances(ensemble: Ensemble, s: Settings, metric: str = "ced", penalty: float = 0.0) -> Matrix:
    """The matrix of CED, or of a baseline on the members' samples (a TVPD's are its pieces)."""
    if one_of("The metric", metric, METRICS) == "ced":
        return Matrix.of(ensemble, ced.distance_matrix(ensemble.tvpds, **s.but()))
    if (s.beta, s.band, s.reference) != (1, None, None):
        raise ced.CEDError(
            f"beta, the band and the reference belong to CED; leave them out for {metric}."
        )
    series = [ced.Series(member.data.diagrams, member.data.times) for member in ensemble.members]
    arguments = s.but("beta", "band", "tolerance", "reference")
    return Matrix.of(ensemble, ced.baseline_matrix(series, metric, penalty=penalty, **arguments))


def matched(first: Member, second: Member, s: Settings) -> Ensemble:
    """Two members and their alignment."""
    return paired(first, second, ced.align(first.tvpd, second.tvpd, **s.local), s.alpha)


def paired(first: Member, second: Member, alignment: ced.Alignment, alpha: float) -> Ensemble:
    """Two members, which may be one and the same, and an alignment of them."""
    second = replace(second, name=distinct([second.name], [first.name])[0])
    return Ensemble((first, second), (Link(first.name, second.name, alignment),), alpha)


def weights_from(metadata: Sequence[dict[str, str]], text: str) -> list[float] | None:
    """The members' weights: numbers separated by commas, the name of an index column, or none."""
    if not text.strip():
        return None
    given = [parse_number(word.strip(), ".") for word in text.split(",")]
    if given == [None]:
        column = metadata_column(metadata, text)
        given = [parse_number(word.replace(",", "."), ".") for word in column]
    if None in given:
        raise ced.CEDError(f"The weights {text!r} are not all numbers; give one for each member.")
    return list(member_weights([weight or 0.0 for weight in given], len(metadata)).tolist())


def averaged(ensemble: Ensemble, s: Settings, **solver: Any) -> tuple[Ensemble, ced.Barycenter]:
    """The members with their barycenter last, linked to each."""
    found = ced.barycenter(ensemble.tvpds, **solver, **s.but())
    (name,) = distinct(["barycenter"], ensemble.names)
    centre = Member(name, found.tvpd, role="centroid", clock=ensemble.clock)
    members = tuple(replace(member, cluster=-1) for member in ensemble.members)
    links = (Link(centre.name, m.name, a) for m, a in zip(members, found.alignments, strict=True))
    return Ensemble((*members, centre), tuple(links), s.alpha), found


def clustered(ensemble: Ensemble, s: Settings, **solver: Any) -> tuple[Ensemble, ced.Clustering]:
    """The members with their labels, then the centroids, each linked to its members."""
    found = ced.cluster(ensemble.tvpds, **solver, **s.but())
    names = distinct((f"centroid {c}" for c in range(len(found.centroids))), ensemble.names)
    centres = [
        Member(names[c], x, role="centroid", cluster=c, clock=ensemble.clock)
        for c, x in enumerate(found.centroids)
    ]
    members = [
        replace(m, cluster=c) for m, c in zip(ensemble.members, found.labels.tolist(), strict=True)
    ]
    links = (
        Link(names[m.cluster], m.name, a) for m, a in zip(members, found.alignments, strict=True)
    )
    return Ensemble((*members, *centres), tuple(links), s.alpha), found


def centroids(ensemble: Ensemble) -> Ensemble:
    """The centroids as an ensemble of their own."""
    return Ensemble(
        tuple(replace(m, role="member") for m in ensemble.members if m.role == "centroid")
    )


def searched(
    ensemble: Ensemble, name: str, window: Sequence[float] | None, k: int, s: Settings
) -> Ensemble:
    """The pattern first, linked to each of its occurrences from the best on.

    The pattern is a member, sought in the others; or its subdivisions within a `window` of time,
    sought in all members.
    """
    source = ensemble.named(name or ensemble.names[0])
    pattern, others = source.tvpd, [m for m in ensemble.members if window or m is not source]
    if window:
        margin, starts = 1e-6 * pattern.delta, pattern.starts
        inside = np.flatnonzero(
            (starts >= window[0] - margin) & (starts + pattern.delta <= window[1] + margin)
        )
        if not len(inside):
            raise ced.CEDError(
                f"No subdivision of {source.name} lies within {window[0]:g} to {window[1]:g}; "
                "give a "
                f"window of at least {pattern.delta:g} within {starts[:1].sum():g} to "
                f"{starts[-1:].sum() + pattern.delta:g}."
            )
        pattern = pattern[inside[0] : inside[-1] + 1]
        source = Member(distinct(["pattern"], ensemble.names)[0], pattern, clock=source.clock)
    if not others:
        raise ced.CEDError(
            f"{source.name} is the only member; give a window of it, or more members."
        )
    arguments = s.but("alpha", "band", "executor", "cache")
    found = ced.search(pattern, Ensemble(tuple(others)).tvpds, k, **arguments)
    links = tuple(Link(source.name, others[one.member].name, one.alignment) for one in found)
    return Ensemble((replace(source, role="pattern"), *others), links, 0.0)
