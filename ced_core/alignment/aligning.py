"""The Continuous Edit Distance between two TVPDs, and the alignment that attains it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..matchings import Matching, stack_diagrams, takes_guesses
from ..runtime import Floats, Ints, Progress, Work, summarise
from ..tvpd import TVPD, check_comparable
from .costs import Costs
from .edit_table import Edits, find_best_path
from .metric import ALPHA, Metric, Reference

_BELOW = 1 - 1e-9  # Sums of costs round too, so matchings get a little less than the tolerance.


@summarise()
@dataclass(frozen=True, eq=False)
class Alignment:
    """The edits that turn one TVPD into another, in time order.

    Attributes
    ----------
    indices : (k, 2) int array
        The subdivisions of the first and the second TVPD in each step; -1 beside a gap.
    times : (k, 2) array
        Their start times; NaN beside a gap.
    costs : (k,) array
        The cost of each step. They sum to `distance`.
    lower_bound : float
        CED is at least this. It equals `distance` unless a tolerance was given.
    cells_solved : int
        For how many pairs of subdivisions W2 had to be solved in full.

    Examples
    --------
    >>> import ced_core as ced
    >>> p = ced.TVPD([[[0, 1]], [[0, 5]]], starts=[0, 1], delta=1)
    >>> ced.align(p, p[1:]).indices.tolist()
    [[0, -1], [1, 0]]
    """

    indices: Ints
    times: Floats
    costs: Floats
    lower_bound: float
    cells_solved: int

    @property
    def distance(self) -> float:
        """The total cost."""
        return math.fsum(self.costs)

    @property
    def operations(self) -> NDArray[np.str_]:
        """The name of each step: "substitute", "delete" or "insert"."""
        i, j = self.indices.T
        return np.where(i < 0, "insert", np.where(j < 0, "delete", "substitute"))

    def __repr__(self) -> str:
        return f"<Alignment of {len(self.costs)} steps, distance={self.distance:g}>"


@dataclass(frozen=True, eq=False)
class Plan:
    """An alignment with the solution of each substitution. It holds no diagram, to travel light."""

    alignment: Alignment
    solutions: dict[tuple[int, int], tuple[Floats, list[Ints]]]
    guesses: Floats | None = None  # the second TVPD's duals, if they would hasten a like plan

    def matchings(self, p: TVPD, i: int, q: TVPD, j: int) -> list[Matching]:
        """The matching of each piece of the substitution (i, j)."""
        bounds, mates = self.solutions[i, j]
        pieces = zip(p.subdivision(i), q.subdivision(j), bounds.tolist(), mates, strict=True)
        return [Matching(x, y, upper, lower, found) for x, y, (lower, upper), found in pieces]


def align(
    p: TVPD,
    q: TVPD,
    alpha: float = ALPHA,
    beta: float = 1.0,
    band: int | None = None,
    tolerance: float = 0.0,
    *,
    reference: Reference = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Alignment:
    """The optimal alignment of two TVPDs under the Continuous Edit Distance.

    For subdivisions Pᵢ and Qⱼ that start at a and c, with pieces k::

        substitute(Pᵢ, Qⱼ) = (1-α) η Σₖ W2(Pᵢₖ, Qⱼₖ) + α Δ |a - c|
        gap(Pᵢ)            = β (1-α) η Σₖ W2(Pᵢₖ, A)
        D[i,j] = min(D[i-1,j] + gap(Pᵢ), D[i,j-1] + gap(Qⱼ), D[i-1,j-1] + substitute(Pᵢ, Qⱼ))

    Parameters
    ----------
    p : TVPD
        The first TVPD.
    q : TVPD
        The second, with the same Δ and η.
    alpha : float in [0, 1)
        The weight of time against topology.
    beta : float in (0, 1]
        The price of a gap: of deleting or inserting a subdivision.
    band : int, optional
        Of n and m subdivisions, substitute i by j only where min(0, n-m) - band <= i - j <= max(0,
        n-m) + band. There is no limit by default.
    tolerance : float
        Accept an alignment that is proven to cost at most (1 + tolerance) times the exact CED.
    reference : sequence of Diagram, optional
        The set A. A gap pays the W2 to the nearest of these; by default, to the empty diagram.
    threads : int, optional
        Every core by default. The result does not depend on it.
    progress : callable, optional
        Called on the caller's thread with (stage, done, total); raise from it to cancel.

    Returns
    -------
    Alignment
        The steps in time order, with their `indices`, `operations` and `costs`, and the `distance`.

    References
    ----------
    Tchitchek, Kissi and Tierny, Continuous Edit Distance, Geodesics and Barycenters of Time-varying
    Persistence Diagrams.

    Examples
    --------
    >>> import ced_core as ced
    >>> p = ced.TVPD([[[0, 1]], [[0, 5]]], starts=[0, 1], delta=1)
    >>> ced.align(p, p[1:]).operations.tolist()
    ['delete', 'substitute']
    """
    metric = Metric.of(alpha, beta, band, tolerance, reference)
    check_comparable([p, q])
    with Work(threads, progress) as work:
        return align_pair(metric, (p, q), work)


def distance(
    p: TVPD,
    q: TVPD,
    alpha: float = ALPHA,
    beta: float = 1.0,
    band: int | None = None,
    tolerance: float = 0.0,
    *,
    reference: Reference = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> float:
    """The Continuous Edit Distance between two TVPDs: the least cost of editing one into the other.

    For subdivisions Pᵢ and Qⱼ that start at a and c, with pieces k::

        substitute(Pᵢ, Qⱼ) = (1-α) η Σₖ W2(Pᵢₖ, Qⱼₖ) + α Δ |a - c|
        gap(Pᵢ)            = β (1-α) η Σₖ W2(Pᵢₖ, A)
        D[i,j] = min(D[i-1,j] + gap(Pᵢ), D[i,j-1] + gap(Qⱼ), D[i-1,j-1] + substitute(Pᵢ, Qⱼ))

    Parameters
    ----------
    p : TVPD
        The first TVPD.
    q : TVPD
        The second, with the same Δ and η.
    alpha : float in [0, 1)
        The weight of time against topology.
    beta : float in (0, 1]
        The price of a gap: of deleting or inserting a subdivision.
    band : int, optional
        Of n and m subdivisions, substitute i by j only where min(0, n-m) - band <= i - j <= max(0,
        n-m) + band. There is no limit by default.
    tolerance : float
        Accept an alignment that is proven to cost at most (1 + tolerance) times the exact CED.
    reference : sequence of Diagram, optional
        The set A. A gap pays the W2 to the nearest of these; by default, to the empty diagram.
    threads : int, optional
        Every core by default. The result does not depend on it.
    progress : callable, optional
        Called on the caller's thread with (stage, done, total); raise from it to cancel.

    Returns
    -------
    float
        The last entry of D. `align` also gives the edits.

    References
    ----------
    Tchitchek, Kissi and Tierny, Continuous Edit Distance, Geodesics and Barycenters of Time-varying
    Persistence Diagrams.

    Examples
    --------
    >>> import ced_core as ced
    >>> p, q = ced.TVPD([[[0, 4]]], [0], delta=1), ced.TVPD([[[0, 5]]], [0], delta=1)
    >>> ced.distance(p, q, alpha=0)
    1.0
    """
    return align(
        p, q, alpha, beta, band, tolerance, reference=reference, threads=threads, progress=progress
    ).distance


def align_pair(metric: Metric, pair: tuple[TVPD, TVPD], work: Work) -> Alignment:
    """`align`, for checked arguments."""
    return prove_best_path(*build_table(metric, *pair, work), metric.tolerance)


def plan_alignment(metric: Metric, pair: tuple[TVPD, TVPD], work: Work) -> Plan:
    """`align_pair`, keeping the matchings."""
    return plan_again(metric, (*pair, None), work)


def plan_again(metric: Metric, task: tuple[TVPD, TVPD, Floats | None], work: Work) -> Plan:
    """The same, with the `guesses` of a plan from a like TVPD to the same second one."""
    p, q, guesses = task
    bounds, edits = build_table(metric, p, q, work, keep_matchings=True, guesses=guesses)
    found = prove_best_path(bounds, edits, metric.tolerance)
    matched = select_substitutions(found.indices).tolist()
    helps = takes_guesses(bounds.q.mean_size, bounds.tolerance)
    solutions = {(i, j): bounds.solution(i, j) for i, j in matched}
    return Plan(found, solutions, bounds.sources.take_guesses() if helps else None)


def measure_below(metric: Metric, task: tuple[TVPD, TVPD, float], work: Work) -> float:
    """The distance of a pair if it is below a limit; else the limit, once that is proven."""
    p, q, limit = task
    bounds, edits = build_table(metric, p, q, work)
    while True:
        lower, steps = find_best_path(bounds.lower, bounds.band, edits)
        if lower >= limit:
            return limit
        if bounds.are_solved(select_substitutions(steps)):
            return min(prove_best_path(bounds, edits, metric.tolerance).distance, limit)
        bounds.refine(select_substitutions(steps))


def bound_distance(metric: Metric, pair: tuple[TVPD, TVPD], work: Work) -> float:
    """A lower bound on the distance, for which no matching is solved."""
    bounds, edits = build_table(metric, *pair, work)
    return find_best_path(bounds.lower, bounds.band, edits)[0]


def select_substitutions(indices: Ints) -> Ints:
    """The steps that have both sides."""
    both: Ints = indices[(indices >= 0).all(axis=1)]
    return both


def build_table(
    metric: Metric,
    p: TVPD,
    q: TVPD,
    work: Work,
    keep_matchings: bool = False,
    guesses: Floats | None = None,
) -> tuple[Costs, Edits]:
    """The edit table of two TVPDs, before any entry is solved."""
    bounds = Costs(
        stack_diagrams(p),
        stack_diagrams(q),
        work,
        width=metric.band,
        tolerance=metric.tolerance * _BELOW,
        keep_matchings=keep_matchings,
        guesses=guesses,
    )
    per_w2, per_time = metric.weights(p)
    edits = Edits(
        deletions=metric.gaps(p, work),
        insertions=metric.gaps(q, work),
        p_starts=p.starts,
        q_starts=q.starts,
        per_w2=per_w2,
        per_time=per_time,
        free_ends=False,
    )
    return bounds, edits


def prove_best_path(bounds: Costs, edits: Edits, tolerance: float) -> Alignment:
    """Refine `bounds` until a solved path is proven best, or within `tolerance` of the best."""
    best, best_costs, best_total = np.empty((0, 2), np.int64), np.empty(0), math.inf
    while True:
        lower, steps = find_best_path(bounds.lower, bounds.band, edits)
        matched = select_substitutions(steps)
        proven = bounds.are_solved(matched)
        if not proven:
            if tolerance and best_total <= (1 + tolerance) * lower:
                break
            bounds.work.report("Aligning", bounds.solved, bounds.solved + len(matched))
            bounds.refine(matched)
        if proven or (tolerance and bounds.are_solved(matched)):
            costs = _step_costs(bounds, edits, steps)
            if math.fsum(costs) < best_total:
                best, best_costs, best_total = steps, costs, math.fsum(costs)
        if proven:
            break
    times = np.full(best.shape, np.nan)
    for side, starts in enumerate((edits.p_starts, edits.q_starts)):
        present = best[:, side] >= 0
        times[present, side] = starts[best[present, side]]
    lower = min(lower, best_total) if tolerance else best_total
    return Alignment(best, times, best_costs, lower, bounds.solved)


def _step_costs(bounds: Costs, edits: Edits, steps: Ints) -> Floats:
    """The cost of each step of a path whose entries are solved."""
    i, j = steps.T
    both = (i >= 0) & (j >= 0)
    costs = np.empty(len(steps))
    costs[j < 0] = edits.deletions[i[j < 0]]
    costs[i < 0] = edits.insertions[j[i < 0]]
    lag = np.abs(edits.p_starts[i[both]] - edits.q_starts[j[both]])
    costs[both] = edits.per_w2 * bounds.costs(steps[both]) + edits.per_time * lag
    return costs
