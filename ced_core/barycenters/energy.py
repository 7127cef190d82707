"""The Fréchet energy that barycenter solvers minimise, and the record of their descent."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike

from ..alignment import AFFORDABLE, Cache, Metric, Pairwise, Plan, plan_again
from ..errors import CEDError
from ..geodesics import Geodesic, interpolate_geodesic
from ..runtime import Floats, Work, check_choice, check_numeric, check_real, check_whole
from ..tvpd import TVPD, rebuild_tvpd
from .means import step_along_geodesics

SAMPLE = 32  # A tuning choice: of many members, so many give the start.
METHODS = ("alternating", "stochastic", "greedy")

# The default limits. A solver mostly stops sooner, for lack of gain.
_ITERATIONS = {"alternating": 50, "stochastic": 100, "greedy": 50}
_USUAL_ITERATIONS = {"alternating": 8, "stochastic": 50, "greedy": 4}  # For progress alone.
_HASTY_ITERATIONS = 4
_ROUGHNESS = 10  # A tuning choice: how many times the tolerance a rough plan gets.


@dataclass(frozen=True)
class Solver:
    """The checked choice of a barycenter solver."""

    method: str
    iterations: int
    shed: float
    is_hasty: bool = False  # For many members: it starts from a sample, and stops sooner.

    @classmethod
    def of(
        cls, method: str, iterations: int | None, budget: float, metric: Metric, members: int = 0
    ) -> Solver:
        """Check the arguments. `budget` is the share of a diagram's norm that a step may shed."""
        check_choice("method", method, METHODS)
        if method != "alternating" and metric.beta != 1:
            raise CEDError(
                f"The {method} solver follows geodesics, which need beta = 1, and beta is "
                f"{metric.beta:g}. Use the alternating solver."
            )
        limit = (
            _ITERATIONS[method] if iterations is None else check_whole("iterations", iterations, 1)
        )
        return cls(method, limit, check_real("shed", budget, "[)", 0, 1), members > AFFORDABLE)

    def estimate_alignments(self, members: int) -> int:
        """About how many alignments a barycenter of so many members takes."""
        if self.is_hasty and self.method == "alternating":
            return 3 * min(members, SAMPLE) + members * min(self.iterations + 1, _HASTY_ITERATIONS)
        tried = min(self.iterations + 1, _USUAL_ITERATIONS[self.method])
        return members * tried * (3 * members if self.method == "greedy" else 1)


def check_weights(weights: ArrayLike | None, n: int) -> Floats:
    """One positive weight for each of `n` members; 1 by default."""
    if weights is None:
        return np.ones(n)
    given = check_numeric("weights", weights).astype(np.float64)
    if given.shape != (n,) or not np.all(np.isfinite(given) & (given > 0)):
        raise CEDError(
            f"weights is {given.tolist()}; give one positive number for each of {n} members."
        )
    return given


@dataclass(frozen=True, eq=False)
class Iterate:
    """A candidate barycenter, aligned to every member."""

    tvpd: TVPD
    plans: list[Plan]
    distances: Floats
    energy: float


def pick_lower_energy(best: Iterate, tried: Iterate) -> Iterate:
    """The iterate of lower energy; `best` on a tie."""
    return tried if tried.energy < best.energy else best


class Energy:
    """E(X) = Σ weight·CED(X, member)², with a count of the distances spent on it."""

    def __init__(
        self,
        pairwise: Pairwise[TVPD],
        weights: Floats,
        metric: Metric,
        solver: Solver,
        work: Work,
        cache: Cache | None = None,
    ) -> None:
        is_long = solver.is_hasty and len(weights) > SAMPLE
        self.cache = cache if is_long else None  # It keeps the last iterate.
        self.pairwise, self.members = pairwise, pairwise.members
        self.weights, self.metric, self.solver, self.work = weights, metric, solver, work
        self.history: list[float] = []
        self._aligned = 0
        self._guesses: dict[TVPD, Floats | None] = {}  # from each member's last plan

    @property
    def evaluations(self) -> int:
        """How many distances have been computed."""
        return self._aligned + self.pairwise.evaluations

    def of(self, distances: Floats) -> float:
        """The energy of a TVPD at these distances from the members."""
        return float(np.sum(self.weights * distances**2))

    def draw_sample(self, rng: np.random.Generator) -> Energy:
        """The energy of `SAMPLE` random members."""
        rows = np.sort(rng.permutation(len(self.members))[:SAMPLE])
        pairwise = self.pairwise.select_members(rows.tolist())
        return Energy(pairwise, self.weights[rows], self.metric, self.solver, self.work)

    def plans(self, x: TVPD, members: Sequence[TVPD], rough: bool = False) -> list[Plan]:
        """Align `x` to `members`. `rough` plans, whose costs nobody reads, get more tolerance."""
        metric = self.metric
        if rough:
            metric = replace(metric, tolerance=metric.tolerance * _ROUGHNESS)
        self._aligned += len(members)
        tasks = [(x, v, self._guesses.get(v)) for v in members]
        plans = self.work.distribute(partial(plan_again, metric), tasks, "Aligning")
        if not rough:
            self._guesses.update((v, plan.guesses) for v, plan in zip(members, plans, strict=True))
        return plans

    def at(self, x: TVPD) -> Iterate:
        """Align `x` to every member."""
        plans = self.plans(x, self.members)
        distances = np.array([plan.alignment.distance for plan in plans])
        return Iterate(x, plans, distances, self.of(distances))

    def away_from(self, x: TVPD, member: int, plan: Plan, fraction: float) -> TVPD:
        """`x`, with its matched subdivisions moved from their partners by `fraction` of the way."""
        other, rows = self.members[member], [i for i, _ in plan.solutions]
        paths = [own for i, j in plan.solutions for own in plan.matchings(x, i, other, j)]
        fractions = np.full(len(paths), -fraction)
        moved = iter(step_along_geodesics(paths, fractions, self.solver.shed, self.work))
        subdivisions = [x.subdivision(i) for i in range(len(x))]
        for i in rows:
            subdivisions[i] = tuple(islice(moved, x.pieces))
        return rebuild_tvpd(x, subdivisions, x.starts)

    def towards(self, x: TVPD, member: int, plan: Plan, fraction: float) -> TVPD:
        """The point at `fraction` of the geodesic from `x` to a member, after shedding."""
        path = Geodesic(x, self.members[member], self.metric, plan)
        return interpolate_geodesic(
            path, fraction, partial(step_along_geodesics, budget=self.solver.shed, work=self.work)
        )
