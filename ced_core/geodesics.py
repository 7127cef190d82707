"""The three-phase geodesic between two TVPDs."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from .alignment import ALPHA, Alignment, Metric, Plan, Reference, plan_alignment
from .diagrams import Diagram
from .matchings import Matching
from .runtime import Floats, Progress, Work, check_real, summarise
from .tvpd import TVPD, check_comparable


@summarise("between two TVPDs", "distance", "phases")
class Geodesic:
    """A shortest path between two TVPDs, from `geodesic`.

    Attributes
    ----------
    alignment : Alignment
        The alignment that the path carries out.
    distance : float
        Its length.
    phases : (float, float, float)
        The lengths of the deletion, substitution and insertion phases.

    Examples
    --------
    >>> import ced_core as ced
    >>> p, q = ced.TVPD([[[0, 4]]], [0], delta=1), ced.TVPD([[[0, 6]]], [2], delta=1)
    >>> ced.geodesic(p, q, alpha=0).phases
    (0.0, 2.0, 0.0)
    """

    def __init__(self, p: TVPD, q: TVPD, metric: Metric, plan: Plan) -> None:
        self._p, self._q, self._metric, self._plan = p, q, metric, plan
        self.alignment: Alignment = plan.alignment
        self.distance: float = plan.alignment.distance
        deleting, moving, inserting = (
            math.fsum(plan.alignment.costs[plan.alignment.operations == operation])
            for operation in ("delete", "substitute", "insert")
        )
        self.phases: tuple[float, float, float] = (deleting, moving, inserting)

    def at(self, fraction: float) -> TVPD:
        """A point of the path from P to Q.

        Parameters
        ----------
        fraction : float in [0, 1]
            0 gives P, and 1 gives Q.

        Returns
        -------
        TVPD
            G, with CED(P, G) = fraction·CED(P, Q) and CED(G, Q) the rest. Its subdivisions have
            their own start times, and may leave gaps.

        Examples
        --------
        >>> import ced_core as ced
        >>> p, q = ced.TVPD([[[0, 4]]], [0], delta=1), ced.TVPD([[[0, 6]]], [2], delta=1)
        >>> ced.distance(p, ced.geodesic(p, q, alpha=0).at(0.25), alpha=0)
        0.5
        """
        return interpolate_geodesic(
            self, check_real("The fraction", fraction, "[]", 0, 1), _interpolate_matchings
        )


def _interpolate_matchings(paths: list[Matching], fractions: Floats) -> list[Diagram]:
    return [path.at(fraction) for path, fraction in zip(paths, fractions.tolist(), strict=True)]


def interpolate_geodesic(
    path: Geodesic, s: float, along: Callable[[list[Matching], Floats], list[Diagram]]
) -> TVPD:
    """The point at the fraction `s` of `path`, where `along` moves pieces on their matchings."""
    p, q, metric = path._p, path._q, path._metric
    if s == 1:
        return q
    if s == 0 or path.distance == 0:
        return p
    deleting, moving, inserting = path.phases
    length = s * path.distance
    shrunk = _measure_phase_share(length, deleting)
    moved = _measure_phase_share(length - deleting, moving)
    grown = _measure_phase_share(length - deleting - moving, inserting)
    pieces, fractions, starts = [], [], []
    for i, j in path.alignment.indices.tolist():
        if i >= 0 and j >= 0:
            matchings, share = path._plan.matchings(p, i, q, j), moved
            starts.append(p.starts[i] + moved * (q.starts[j] - p.starts[i]))
        elif j < 0 and shrunk < 1:
            matchings, share = metric.to_reference(p.subdivision(i)), shrunk
            starts.append(p.starts[i])
        elif i < 0 and length > deleting + moving:
            matchings, share = metric.to_reference(q.subdivision(j)), 1 - grown
            starts.append(q.starts[j])
        else:  # Deleted already, or not yet inserted.
            continue
        pieces += matchings
        fractions += [share] * len(matchings)
    return TVPD(along(pieces, np.array(fractions)), starts, p.delta, p.eta)


def geodesic(
    p: TVPD,
    q: TVPD,
    alpha: float = ALPHA,
    *,
    reference: Reference = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Geodesic:
    """The geodesic from `p` to `q` under CED with β = 1.

    Deleted subdivisions shrink to A in place; then matched ones move to their partners, in diagram
    and in time; then inserted ones grow from A. Each phase is as long as its share of the cost.

    Parameters
    ----------
    p : TVPD
        The first TVPD.
    q : TVPD
        The second, with the same Δ and η.
    alpha : float in [0, 1)
        The weight of time against topology.
    reference : sequence of Diagram, optional
        The set A. A gap pays the W2 to the nearest of these; by default, to the empty diagram.
    threads : int, optional
        Every core by default. The result does not depend on it.
    progress : callable, optional
        Called on the caller's thread with (stage, done, total); raise from it to cancel.

    Returns
    -------
    Geodesic
        The path, whose `at` gives the TVPD at any fraction of its length.

    References
    ----------
    Tchitchek, Kissi and Tierny, Continuous Edit Distance, Geodesics and Barycenters of Time-varying
    Persistence Diagrams.

    Examples
    --------
    >>> import ced_core as ced
    >>> p, q = ced.TVPD([[[0, 4]]], [0], delta=1), ced.TVPD([[[0, 6]]], [2], delta=1)
    >>> middle = ced.geodesic(p, q).at(0.5)
    >>> middle.starts.tolist(), middle.diagrams[0].pairs.tolist()
    ([1.0], [[0.0, 5.0]])
    """
    metric = Metric.of(alpha, reference=reference)
    check_comparable([p, q])
    with Work(threads, progress) as work:
        return Geodesic(p, q, metric, plan_alignment(metric, (p, q), work))


def _measure_phase_share(length: float, phase: float) -> float:
    """How much of a phase is done at `length` from its start."""
    if length >= phase:
        return 1.0
    return length / phase if length > 0 else 0.0
