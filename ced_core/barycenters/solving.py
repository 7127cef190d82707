"""The barycenter of an ensemble of TVPDs."""

from __future__ import annotations

from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..alignment import ALPHA, Alignment, Cache, Metric, Reference, ced_pairwise
from ..runtime import Floats, Progress, Work, check_whole, summarise
from ..tvpd import TVPD, check_comparable
from .alternating import CANDIDATES, are_large, descend_alternating
from .descent import descend_greedy, descend_stochastic
from .energy import Energy, Solver, check_weights

SHED = 1e-3  # A tuning choice: without shedding, each step leaves ever more tiny points behind.

_SOLVERS = {
    "alternating": descend_alternating,
    "stochastic": descend_stochastic,
    "greedy": descend_greedy,
}


@summarise("of {alignments} members in {tvpd} subdivisions", "energy")
@dataclass(frozen=True, eq=False)
class Barycenter:
    """The result of `barycenter`.

    Attributes
    ----------
    tvpd : TVPD
        The best iterate.
    energy : float
        Σ weight·CED(tvpd, member)².
    history : array
        The best energy at the start and after each iteration.
    alignments : tuple of Alignment
        From `tvpd` to each member.
    evaluations : int
        How many CED distances the solver used.

    Examples
    --------
    >>> import ced_core as ced
    >>> tvpds = [ced.TVPD([[[0, d]]], [0], delta=1) for d in (4, 6)]
    >>> [found.distance for found in ced.barycenter(tvpds, alpha=0).alignments]
    [1.0, 1.0]
    """

    tvpd: TVPD
    energy: float
    history: Floats
    alignments: tuple[Alignment, ...]
    evaluations: int


def barycenter(
    tvpds: Iterable[TVPD],
    method: str = "alternating",
    seed: int = 0,
    *,
    alpha: float = ALPHA,
    beta: float = 1.0,
    band: int | None = None,
    tolerance: float = 0.0,
    reference: Reference = None,
    weights: ArrayLike | None = None,
    iterations: int | None = None,
    shed: float = SHED,
    threads: int | None = None,
    progress: Progress | None = None,
    executor: Executor | None = None,
    cache: Cache | None = None,
) -> Barycenter:
    """The average of TVPDs: an X at a local minimum of the energy Σ weight·CED(X, member)².

    Parameters
    ----------
    tvpds : sequence of TVPD
        The members, all with the same Δ and η.
    method : "alternating", "stochastic" or "greedy"
        The barycenter solver. The first aligns and averages in turn. The other two are the paper's,
        which step along geodesics and need beta = 1.
    seed : int
        Seeds the random choices: the same seed gives the same result.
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
    weights : array, optional
        One positive weight for each member; 1 by default.
    iterations : int, optional
        The limit on the iterations for one barycenter: by default 100 for "stochastic", and 50
        otherwise.
    shed : float in [0, 1)
        Each step drops a diagram's smallest points, moving it by at most this share of its norm.
    threads : int, optional
        Every core by default. The result does not depend on it.
    progress : callable, optional
        Called on the caller's thread with (stage, done, total); raise from it to cancel.
    executor : concurrent.futures.Executor, optional
        Computes the distances, each on one thread, in place of this process's threads.
    cache : mapping, optional
        Keeps each distance between two members, and spares computing it again. It is used in the
        process that computes the distance.

    Returns
    -------
    Barycenter
        The best `tvpd` found, its `energy` after shedding, and its `alignments` to the members.

    References
    ----------
    Tchitchek, Kissi and Tierny, Continuous Edit Distance, Geodesics and Barycenters of Time-varying
    Persistence Diagrams.

    Turner, Mileyko, Mukherjee and Harer, Fréchet Means for Distributions of Persistence Diagrams,
    Discrete & Computational Geometry 52, 2014.

    Examples
    --------
    >>> import ced_core as ced
    >>> result = ced.barycenter([ced.TVPD([[[0, d]]], [0], delta=1) for d in (4, 6)], alpha=0)
    >>> result.tvpd.diagrams[0].pairs.tolist(), result.energy
    ([[0.0, 5.0]], 2.0)
    """
    metric = Metric.of(alpha, beta, band, tolerance, reference)
    members = check_comparable(tvpds)
    solver = Solver.of(method, iterations, shed, metric, len(members))
    masses = check_weights(weights, len(members))
    rng = np.random.default_rng(check_whole("seed", seed, 0))
    expected = estimate_barycenter(solver, len(members), metric.tolerance, are_large(members))
    with (
        Work(threads, progress, executor) as pool,
        pool.count_stage("Barycenter", expected) as work,
    ):
        energy = Energy(ced_pairwise(members, metric, cache), masses, metric, solver, work, cache)
        return descend(energy, None, rng)


def estimate_barycenter(solver: Solver, n: int, tolerance: float, is_large: bool = False) -> int:
    """About how many alignments `barycenter` takes for `n` members, perhaps of large diagrams."""
    if solver.method != "alternating" or solver.is_hasty:
        return solver.estimate_alignments(n)
    if tolerance or is_large:  # A running mean starts it, and it stops early.
        return n * (4 if tolerance else 7)
    tried = min(n, CANDIDATES)
    return solver.estimate_alignments(n) + tried * n - tried * (tried + 1) // 2


def descend(energy: Energy, start: TVPD | None, rng: np.random.Generator) -> Barycenter:
    """Run the chosen solver; a single member is its own barycenter."""
    if len(energy.members) == 1:
        best = energy.at(energy.members[0])
        energy.history.append(best.energy)
    else:
        best = _SOLVERS[energy.solver.method](energy, start, rng)
    alignments = tuple(plan.alignment for plan in best.plans)
    return Barycenter(
        best.tvpd, best.energy, np.array(energy.history), alignments, energy.evaluations
    )
