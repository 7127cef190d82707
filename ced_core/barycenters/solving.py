"""The barycenter of an ensemble of TVPDs."""

from __future__ import annotations

from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..alignment import ALPHA, Alignment, Cache, Metric, Reference, ced_pairwise
from ..runtime import Floats, Progress, Work, whole
from ..tvpd import TVPD, comparable
from .alternating import alternating
from .descent import greedy, stochastic
from .energy import Energy, Solver, member_weights

SHED = 1e-3  # In trials, this kept barycenters of real data near the size of their members.

_SOLVERS = {"alternating": alternating, "stochastic": stochastic, "greedy": greedy}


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
    """A TVPD X at a local minimum of Σ weight·CED(X, member)².

    The parameters not listed are those of `distance_matrix`.

    Parameters
    ----------
    method : "alternating", "stochastic" or "greedy"
        The last two are the paper's, and need beta = 1.
    seed : int
    weights : array, optional
        One positive weight for each member.
    iterations : int, optional
        The most iterations: 100 for "stochastic" and 50 otherwise.
    shed : float
        Each step drops a diagram's smallest points, moving it by at most this share of its norm.
        The energy is that of the TVPD returned.

    Examples
    --------
    >>> result = barycenter([TVPD([[[0, d]]], [0], delta=1) for d in (4, 6)], alpha=0)
    >>> result.tvpd.diagrams[0].pairs.tolist(), result.energy
    ([[0.0, 5.0]], 2.0)
    """
    metric = Metric.of(alpha, beta, band, tolerance, reference)
    solver = Solver.of(method, iterations, shed, metric)
    members = comparable(tvpds)
    masses = member_weights(weights, len(members))
    rng = np.random.default_rng(whole("seed", seed, 0))
    with Work(threads, progress, executor) as work:
        energy = Energy(ced_pairwise(members, metric, cache), masses, metric, solver, work)
        return descend(energy, None, rng)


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
