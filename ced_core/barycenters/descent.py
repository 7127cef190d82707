"""The paper's two barycenter solvers, which descend along geodesics.

References
----------
Tchitchek, Kissi and Tierny, Continuous Edit Distance, Geodesics and Barycenters of Time-varying
Persistence Diagrams.
"""

from __future__ import annotations

import numpy as np

from ..tvpd import TVPD
from .energy import Energy, Iterate, pick_lower_energy

_LEAST_GAIN = 0.01  # Both solvers stop when the energy falls by less than this share.
_FIRST_STEP = 0.5  # ρ: the stochastic solver's first fraction of a geodesic,
_COOLING = 0.9  # and the share of it that is gone after half the iterations.
_PATIENCE = 20  # M: the stochastic solver stops after this many iterations without the gain.
_FRACTIONS = 4  # k: the greedy solver tries 1/k, 2/k, …, 1 of each geodesic.


def descend_stochastic(energy: Energy, start: TVPD | None, rng: np.random.Generator) -> Iterate:
    """Step towards random members, by a fraction that falls to a tenth over half the iterations."""
    now = best = _choose_start(energy, start, rng)
    history, chances = energy.history, energy.weights / energy.weights.sum()
    cooling = max(energy.solver.iterations // 2, 1)
    for step in range(energy.solver.iterations):
        fraction = _FIRST_STEP * (1 - _COOLING * min(step / cooling, 1))
        member = int(rng.choice(len(chances), p=chances))
        now = energy.at(energy.towards(now.tvpd, member, now.plans[member], fraction))
        best = pick_lower_energy(best, now)
        history.append(best.energy)
        if len(history) > _PATIENCE and _has_stalled(history[-1 - _PATIENCE], best.energy):
            break
    return best


def descend_greedy(energy: Energy, start: TVPD | None, rng: np.random.Generator) -> Iterate:
    """Move to the best of some points on the geodesics to all members."""
    best = _choose_start(energy, start, rng)
    for step in range(energy.solver.iterations):
        now = best
        # The ends of the geodesics are the members, and only the first round can gain by them.
        last = _FRACTIONS if step == 0 else _FRACTIONS - 1
        for member in np.flatnonzero(now.distances > 0).tolist():
            for k in range(1, last + 1):
                point = energy.towards(now.tvpd, member, now.plans[member], k / _FRACTIONS)
                best = pick_lower_energy(best, energy.at(point))
        energy.history.append(best.energy)
        if _has_stalled(now.energy, best.energy):
            break
    return best


def _choose_start(energy: Energy, start: TVPD | None, rng: np.random.Generator) -> Iterate:
    if start is None:
        start = energy.members[int(rng.integers(len(energy.members)))]
    first = energy.at(start)
    energy.history.append(first.energy)
    return first


def _has_stalled(before: float, after: float) -> bool:
    return after == 0 or before - after < _LEAST_GAIN * before
