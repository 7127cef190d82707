"""The alternating barycenter solver: align to every member, then average what is aligned.

By Cauchy-Schwarz, (Σc)² <= (Σc₀) Σc²/c₀ for any costs c and the present ones c₀, with equality at
c₀. So a least-squares step with weights CED/c₀ cannot raise the energy while alignments are held,
and aligning again can only lower it further.

References
----------
Petitjean, Ketterlin and Gançarski, A Global Averaging Method for Dynamic Time Warping, with
Applications to Clustering, Pattern Recognition 44(3), 2011, which alternates likewise under DTW.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from ..alignment import Pairwise, bound_distance
from ..geodesics import Geodesic
from ..runtime import Floats
from ..tvpd import TVPD
from .energy import Energy, Iterate, pick_lower_energy
from .moves import Moves

# Tuning choices, which trade time for the last digits of the energy.
_LEAST_GAIN = 1e-4  # The solver stops when the energy falls by less than this share.
CANDIDATES = 16  # The start is the best of at most this many members.


def descend_alternating(energy: Energy, start: TVPD | None, rng: np.random.Generator) -> Iterate:
    """Descend from `start`, or from the best member, for as long as a step lowers the energy."""
    members, metric = energy.members, energy.metric
    if len(members) == 2 and metric.beta == 1 and metric.band is None:
        return _average_two(energy, start)
    best = _choose_start(energy, start, rng)
    gaps = [metric.gaps(member, energy.work) for member in members]
    enough = 1 - max(_LEAST_GAIN, metric.tolerance)  # A smaller gain may be the tolerance's noise.
    while best.energy > 0 and len(energy.history) <= energy.solver.iterations:
        now = best
        moves = Moves(energy, now, gaps)
        if moves.on_member:
            best = pick_lower_energy(best, energy.at(_take_running_mean(energy, now.distances)))
        for proposal in moves.proposals():
            best = pick_lower_energy(best, energy.at(proposal))
            if best.energy < now.energy * enough:
                break
        energy.history.append(best.energy)
        if best.energy >= now.energy * enough:
            break
    return best


def _choose_start(energy: Energy, start: TVPD | None, rng: np.random.Generator) -> Iterate:
    """The iterate to descend from.

    With a tolerance, distances are taken to be dear: no member is measured in full, and the start
    is the running mean from the member that lower bounds make the most central.
    """
    members, rough = energy.members, start is None and energy.metric.tolerance > 0
    if start is None:
        pairwise = (
            Pairwise(members, partial(bound_distance, energy.metric)) if rough else energy.pairwise
        )
        rows = sorted(rng.permutation(len(members))[:CANDIDATES].tolist())
        distances = min(pairwise.rows(rows, energy.work, "Distances"), key=energy.of)
        start = (
            _take_running_mean(energy, distances) if rough else members[int(np.argmin(distances))]
        )
    first = energy.at(start)
    energy.history.append(first.energy)
    return first


def _average_two(energy: Energy, start: TVPD | None) -> Iterate:
    """For two members and β = 1, a point of their geodesic is optimal."""
    p, q = energy.members
    path = Geodesic(p, q, energy.metric, energy.plans(p, [q])[0])
    best = energy.at(path.at(energy.weights[1] / energy.weights.sum()))
    if start is not None and energy.metric.tolerance:  # An inexact geodesic may lose to the start.
        best = pick_lower_energy(best, energy.at(start))
    at_heavier_member = energy.weights.min() * path.distance**2
    energy.history += [max(at_heavier_member, best.energy), best.energy]
    return best


def _take_running_mean(energy: Energy, distances: Floats) -> TVPD:
    """Take the members in one at a time, nearest first, each by a step along a geodesic.

    Averaging all partners at once gives a point that only one member has a small copy, which the
    other members' own copies never meet. Here each member meets what the earlier ones left.
    """
    first, *others = np.argsort(distances, kind="stable").tolist()
    x: TVPD = energy.members[first]
    mass = energy.weights[first]
    for m in others:
        (plan,) = energy.plans(x, [energy.members[m]], rough=True)
        mass += energy.weights[m]
        x = energy.towards(x, m, plan, energy.weights[m] / mass)
    return x
