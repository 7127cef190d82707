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

from collections.abc import Sequence
from functools import partial

import numpy as np

from ..alignment import Pairwise, bound_distance
from ..geodesics import Geodesic
from ..runtime import Floats
from ..tvpd import TVPD
from .checkpoints import Checkpoint, Reached
from .energy import Energy, Iterate, pick_lower_energy
from .moves import Moves

# Tuning choices, which trade time for the last digits of the energy.
CANDIDATES = 16  # The start is the best of at most this many members.
_LARGE = 1000  # From so many pairs in a diagram, alignments are dear.
_LEAST_GAIN = 1e-4  # The solver stops when the energy falls by less than this share,
LEAST_DEAR_GAIN = 3e-3  # or than this, if alignments are dear or the solver is hasty.
_MOST_SHARE = 0.34  # of the weight, that a member may have to be taken out of a mean


def descend_alternating(energy: Energy, start: TVPD | None, rng: np.random.Generator) -> Iterate:
    """Descend from `start`, or from one of its own, for as long as a step lowers the energy."""
    members, metric = energy.members, energy.metric
    if len(members) == 2 and metric.beta == 1 and metric.band is None:
        return _average_two(energy, start)
    checkpoint = Checkpoint(energy, start, rng)
    if (reached := checkpoint.recall()) is not None:
        best, energy.history = energy.at(reached.tvpd), reached.history
        if reached.is_done:
            return best
    else:
        best = energy.at(_choose_start(energy, rng) if start is None else start)
        energy.history.append(best.energy)
    gaps = [metric.gaps(member, energy.work) for member in members]
    is_dear = energy.solver.is_hasty or are_large(members)
    # A gain below the tolerance may be its noise.
    enough = 1 - max(LEAST_DEAR_GAIN if is_dear else _LEAST_GAIN, metric.tolerance)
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
        is_done = best.energy >= now.energy * enough
        checkpoint.keep(Reached(best.tvpd, energy.history, is_done))
        if is_done:
            break
    return best


def are_large(members: Sequence[TVPD]) -> bool:
    """Whether their diagrams have so many pairs that alignments are dear."""
    sizes = [len(x) for member in members for x in member.diagrams]
    return sum(sizes) > _LARGE * len(sizes)


def _choose_start(energy: Energy, rng: np.random.Generator) -> TVPD:
    """The best member; or of many, the barycenter of a sample.

    With a tolerance or large diagrams no member is measured in full. The start is then the running
    mean from the member that lower bounds make the most central.
    """
    members, tolerance = energy.members, energy.metric.tolerance
    if energy.solver.is_hasty:
        sample = energy.draw_sample(rng)
        return _revisit_members(sample, _take_running_mean(sample, rng.random(len(sample.members))))
    rows = sorted(rng.permutation(len(members))[:CANDIDATES].tolist())
    if not tolerance and not are_large(members):
        distances = min(energy.pairwise.rows(rows, energy.work, "Distances"), key=energy.of)
        return members[int(np.argmin(distances))]
    bounds = Pairwise(members, partial(bound_distance, energy.metric))
    mean = _take_running_mean(energy, min(bounds.rows(rows, energy.work), key=energy.of))
    return mean if tolerance else _revisit_members(energy, mean)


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


def _revisit_members(energy: Energy, x: TVPD) -> TVPD:
    """Take each member out of the mean `x`, and in again.

    A member's points match the copies that they left there, which holds the descent in a poor
    minimum. Without those, they find the best partners among the other members' points.
    """
    for m, share in enumerate((energy.weights / energy.weights.sum()).tolist()):
        if share <= _MOST_SHARE:
            (plan,) = energy.plans(x, [energy.members[m]])
            others = energy.away_from(x, m, plan, share / (1 - share))
            x = energy.towards(others, m, energy.plans(others, [energy.members[m]])[0], share)
    return x
