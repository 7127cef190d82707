"""The alternating barycenter solver: align to every member, then average what is aligned.

By Cauchy-Schwarz, (Σc)² <= (Σc₀) Σc²/c₀ for any costs c and the present ones c₀, with equality at
c₀. So a least-squares step with weights CED/c₀ cannot raise the energy while alignments are held,
and aligning again can only lower it further. This is the reweighting of Weiszfeld's algorithm for
the geometric median (1937), applied to each subdivision.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..alignment import Pairwise, least_distance
from ..diagrams import Diagram
from ..geodesics import Geodesic
from ..matchings import Matching, matching
from ..runtime import Floats, Work
from ..tvpd import TVPD, rebuilt
from .energy import Energy, Iterate
from .means import mean_step, spaced

_LEAST_GAIN = 1e-4  # An iteration that gains a smaller share of the energy is the last.
_LARGE = 1000  # From this many points in a diagram, its mean is worth a thread.
# From a member, if a whole step fails: the shares of the weight that hold the iterate back, and
# then the fraction of the geodesic to the farthest member. They were found by trial.
_ANCHORS, _NUDGE = (0.7, 0.9), 0.05
_CANDIDATES = 16  # The start is the best of at most this many members.
_FLOOR = 1e-6  # A cost below this share of its peers' would take all the weight for ever.


def alternating(energy: Energy, start: TVPD | None, rng: np.random.Generator) -> Iterate:
    """Descend from `start`, or from the best member, for as long as a step lowers the energy."""
    members, metric = energy.members, energy.metric
    if len(members) == 2 and metric.beta == 1 and metric.band is None:
        return _between_two(energy, start)
    best = _first(energy, start, rng)
    gaps = [metric.gaps(member, energy.work) for member in members]
    enough = 1 - max(_LEAST_GAIN, metric.tolerance)  # A smaller gain may be the tolerance's noise.
    while best.energy > 0 and len(energy.history) <= energy.solver.iterations:
        now = best
        step = _Step(energy, now, gaps)
        if step.on_member:
            mean = energy.at(_running_mean(energy, now.distances))
            best = mean if mean.energy < best.energy else best
        for proposal in step.proposals():
            tried = energy.at(proposal)
            best = tried if tried.energy < best.energy else best
            if best.energy < now.energy * enough:
                break
        energy.history.append(best.energy)
        if best.energy >= now.energy * enough:
            break
    return best


def _first(energy: Energy, start: TVPD | None, rng: np.random.Generator) -> Iterate:
    """The iterate to descend from.

    With a tolerance, distances are taken to be dear: no member is measured in full, and the start
    is the running mean from the member that lower bounds make the most central.
    """
    members, rough = energy.members, start is None and energy.metric.tolerance > 0
    if start is None:
        pairwise = (
            Pairwise(members, partial(least_distance, energy.metric)) if rough else energy.pairwise
        )
        rows = sorted(rng.permutation(len(members))[:_CANDIDATES].tolist())
        distances = min(pairwise.rows(rows, energy.work), key=energy.of)
        start = _running_mean(energy, distances) if rough else members[int(np.argmin(distances))]
    first = energy.at(start)
    energy.history.append(first.energy)
    return first


def _between_two(energy: Energy, start: TVPD | None) -> Iterate:
    """For two members and β = 1, a point of their geodesic is optimal."""
    p, q = energy.members
    path = Geodesic(p, q, energy.metric, energy.plans(p, [q])[0])
    best = energy.at(path.at(energy.weights[1] / energy.weights.sum()))
    if start is not None and energy.metric.tolerance:  # An inexact geodesic may lose to the start.
        best = min(best, energy.at(start), key=lambda iterate: iterate.energy)
    energy.history += [max(energy.weights.min() * path.distance**2, best.energy), best.energy]
    return best


def _running_mean(energy: Energy, distances: Floats) -> TVPD:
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


_Place = tuple[int, int]
"""Sorts subdivisions: (i, 0) is X's i-th, (i, r) the r-th insertion after it, and (0, -r) the r-th
before the first, counted away from X.
"""


@dataclass(frozen=True)
class _Subdivision:
    """A subdivision on its way into the next iterate."""

    place: _Place
    pieces: list[Diagram]
    start: float
    firmness: float  # how hard it holds to `start` against overlap


class _Step:
    """The moves from one iterate, with its alignments held."""

    def __init__(self, energy: Energy, now: Iterate, gaps: list[Floats]) -> None:
        self.energy, self.now, self.gaps = energy, now, gaps
        self.metric, self.x = energy.metric, now.tvpd
        # On a member, that member's weight would be 0/0: all then count alike.
        self.on_member = bool(now.distances.min() <= _FLOOR * now.distances.max())
        self.pull = energy.weights * (1.0 if self.on_member else now.distances)
        self.partner = np.empty((len(energy.members), len(self.x)), np.int64)
        self.cost = np.empty(self.partner.shape)
        for m, plan in enumerate(now.plans):
            steps = plan.alignment.indices[:, 0] >= 0
            self.partner[m] = plan.alignment.indices[steps, 1]
            self.cost[m] = plan.alignment.costs[steps]

    def proposals(self) -> Iterator[TVPD]:
        """Candidates for the next iterate, the boldest first."""
        moved = self._moved(0.0)
        removed, distances = self._removals()
        added = self._additions(distances)
        if removed or added:
            yield self._assemble([s for i, s in enumerate(moved) if i not in removed] + added)
        yield self._assemble(moved)
        if self.on_member:  # Equal weights majorise nothing, so a shorter step may be needed.
            for anchor in _ANCHORS:
                yield self._assemble(self._moved(anchor))
            farthest = int(np.argmax(self.now.distances))
            yield self.energy.towards(self.x, farthest, self.now.plans[farthest], _NUDGE)

    def _assemble(self, parts: list[_Subdivision]) -> TVPD:
        parts = sorted(parts, key=lambda part: part.place)
        wanted, firmness = np.array([(p.start, p.firmness) for p in parts]).reshape(-1, 2).T
        return rebuilt(self.x, [p.pieces for p in parts], spaced(wanted, firmness, self.x.delta))

    def _moved(self, anchor: float) -> list[_Subdivision]:
        def move(rows: range, _: Work) -> list[_Subdivision]:
            return [self._move(i, anchor) for i in rows]

        # Threads gain only on large diagrams; on small ones they queue for the interpreter.
        n = len(self.x)
        size = 1 if sum(map(len, self.x.diagrams)) > _LARGE * len(self.x.diagrams) else n + 1
        batches = [range(i, min(i + size, n)) for i in range(0, n, size)]
        return [part for batch in self.energy.work.map(move, batches) for part in batch]

    def _move(self, i: int, anchor: float) -> _Subdivision:
        members, partners = self.energy.members, self.partner[:, i]
        matched = np.flatnonzero(partners >= 0)
        to_gap = [] if len(matched) == len(members) else self._to_reference(i)
        offers = [
            self.now.plans[m].matchings(self.x, i, members[m], j) if j >= 0 else to_gap
            for m, j in enumerate(partners.tolist())
        ]
        pull = self.pull * np.where(partners >= 0, 1.0, self.metric.beta)
        pieces = [
            mean_step(found, self._weights(pull, [f.distance for f in found]), anchor, self._shed)
            for found in zip(*offers, strict=True)
        ]
        start, firmness = self.x.starts[i], _FLOOR * self.pull.min()
        if len(matched):
            lags = np.array([members[m].starts[partners[m]] - start for m in matched.tolist()])
            weights = self._weights(self.pull[matched], np.abs(lags / self.x.delta).tolist())
            start, firmness = start + (1 - anchor) * (weights @ lags) / weights.sum(), weights.sum()
        return _Subdivision((i, 0), pieces, start, firmness)

    @property
    def _shed(self) -> float:
        return self.energy.solver.shed

    def _to_reference(self, i: int) -> list[Matching]:
        return self.metric.to_reference(self.x.subdivision(i))

    def _weights(self, pull: Floats, costs: list[float]) -> Floats:
        if self.on_member:
            return pull
        return pull / np.maximum(costs, _FLOOR * (max(costs) or 1.0))

    def _removals(self) -> tuple[set[int], Floats]:
        """The subdivisions that are better left out, and the distances that this would give."""
        changes = -self.cost
        for m, partners in enumerate(self.partner):
            changes[m, partners >= 0] += self.gaps[m][partners[partners >= 0]]
        distances, removed = self.now.distances, set()
        for i in np.argsort((self.energy.weights * distances) @ changes, kind="stable").tolist():
            if self.energy.of(distances + changes[:, i]) <= self.energy.of(distances):
                distances = distances + changes[:, i]
                removed.add(i)
        return removed, distances

    def _insertions(self) -> dict[_Place, dict[int, int]]:
        """What members insert, by place: the r-th insertions between the same two subdivisions."""
        places: dict[_Place, dict[int, int]] = defaultdict(dict)
        for m, plan in enumerate(self.now.plans):
            i, j = plan.alignment.indices.T
            slots = np.cumsum(i >= 0)[i < 0]  # how many of X's subdivisions come before each
            for slot in np.unique(slots).tolist():
                columns = j[i < 0][slots == slot].tolist()
                for r, column in enumerate(columns):
                    place = (slot - 1, 1 + r) if slot > 0 else (0, r - len(columns))
                    places[place][m] = column
        return places

    def _additions(self, distances: Floats) -> list[_Subdivision]:
        """New subdivisions, where enough members insert one that their mean lowers the energy."""
        added = []
        places = self._insertions()
        for place in sorted(
            places, key=lambda place: (-self.pull[list(places[place])].sum(), place)
        ):
            pull = self.energy.weights * distances
            if 2 * pull[list(places[place])].sum() <= pull.sum():
                continue
            self.energy.work.report(None, 0, 1)
            part, change = self._addition(place, places[place], pull)
            if self.energy.of(distances + change) < self.energy.of(distances):
                distances = distances + change
                added.append(part)
        return added

    def _addition(
        self, place: _Place, columns: dict[int, int], pull: Floats
    ) -> tuple[_Subdivision, Floats]:
        """The mean of these insertions, and what it would add to each member's distance."""
        members, metric, who = self.energy.members, self.metric, list(columns)
        offers = [members[m].subdivision(j) for m, j in columns.items()]
        starts = np.array([members[m].starts[j] for m, j in columns.items()])
        weights = np.append(pull[who], metric.beta * np.delete(pull, who).sum())
        lead = offers[int(np.argmax(pull[who]))]
        pieces = [
            mean_step([*self._matchings(x, others), to_gap], weights, 0.0, self._shed)
            for x, to_gap, *others in zip(lead, metric.to_reference(lead), *offers, strict=True)
        ]
        start = float(np.average(starts, weights=pull[who]))
        per_w2, per_time = metric.weights(self.x)
        gap = metric.beta * per_w2 * sum(found.distance for found in metric.to_reference(pieces))
        change = np.full(len(members), gap)
        change[who] = per_time * np.abs(starts - start) - [self.gaps[m][columns[m]] for m in who]
        for x, *others in zip(pieces, *offers, strict=True):
            change[who] += [per_w2 * found.distance for found in self._matchings(x, others)]
        return _Subdivision(place, pieces, start, _FLOOR * self.pull.min()), change

    def _matchings(self, x: Diagram, others: list[Diagram]) -> list[Matching]:
        return self.energy.work.map(lambda y, _: matching(x, y, self.metric.tolerance), others)
