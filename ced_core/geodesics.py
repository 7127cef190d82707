"""The three-phase geodesic between two TVPDs."""

from __future__ import annotations

import math
from collections.abc import Callable

from .alignment import ALPHA, Alignment, Metric, Plan, Reference, planned
from .diagrams import Diagram
from .matchings import Matching
from .runtime import Progress, Work, real
from .tvpd import TVPD, comparable, rebuilt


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
        """The TVPD G with CED(P, G) = fraction·CED(P, Q) and CED(G, Q) the rest."""
        return point_of(self, real("The fraction", fraction, "[]", 0, 1), Matching.at)


def point_of(path: Geodesic, s: float, along: Callable[[Matching, float], Diagram]) -> TVPD:
    """The TVPD at the fraction `s` of a geodesic, each of whose diagrams is found by `along`."""
    p, q = path._p, path._q
    if s in (0, 1) or path.distance == 0:
        return q if s == 1 else p
    deleting, moving, inserting = path.phases
    length = s * path.distance
    shrunk = _share(length, deleting)
    moved = _share(length - deleting, moving)
    grown = _share(length - deleting - moving, inserting)
    parts: list[tuple[list[Matching], float, float]] = []  # paths, how far along, start time
    for i, j in path.alignment.indices.tolist():
        if j < 0 and shrunk < 1:
            parts.append((path._metric.to_reference(p.subdivision(i)), shrunk, p.starts[i]))
        elif i < 0 and length > deleting + moving:
            parts.append((path._metric.to_reference(q.subdivision(j)), 1 - grown, q.starts[j]))
        elif i >= 0 and j >= 0:
            start = p.starts[i] + moved * (q.starts[j] - p.starts[i])
            parts.append((path._plan.matchings(p, i, q, j), moved, start))
    subdivisions = [[along(one, share) for one in paths] for paths, share, _ in parts]
    return rebuilt(p, subdivisions, [start for _, _, start in parts])


def geodesic(
    p: TVPD,
    q: TVPD,
    alpha: float = ALPHA,
    *,
    reference: Reference = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Geodesic:
    """The geodesic from `p` to `q` under CED with β = 1. The parameters are those of `align`.

    Deleted subdivisions shrink to A in place; then matched ones move to their partners, in diagram
    and in time; then inserted ones grow from A. Each phase is as long as its share of the cost.

    Examples
    --------
    >>> p, q = TVPD([[[0, 4]]], [0], delta=1), TVPD([[[0, 6]]], [2], delta=1)
    >>> middle = geodesic(p, q).at(0.5)
    >>> middle.starts.tolist(), middle.diagrams[0].pairs.tolist()
    ([1.0], [[0.0, 5.0]])
    """
    metric = Metric.of(alpha, reference=reference)
    comparable([p, q])
    with Work(threads, progress) as work:
        return Geodesic(p, q, metric, planned(metric, (p, q), work))


def _share(length: float, phase: float) -> float:
    """How much of a phase is done at `length` from its start."""
    if length >= phase:
        return 1.0
    return length / phase if length > 0 else 0.0
