"""The candidates that the alternating solver tries from one iterate, with its alignments held.

Each subdivision moves to a weighted mean of its partners. Some may be removed, and others added
where enough members insert one. `alternating` says why these weights lower the energy.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..diagrams import Diagram
from ..matchings import Matching, matching
from ..runtime import Floats
from ..tvpd import TVPD, rebuild_tvpd
from .energy import Energy, Iterate
from .means import share_weights, space_starts, take_mean_steps

_FLOOR = 1e-6  # A cost below this share of its peers' would take all the weight for ever.

# Tuning choices.
_ANCHORS = (0.7, 0.9)  # The shares of the weight that the iterate keeps in its shorter steps.
_NUDGE = 0.05  # The last resort: this fraction of the geodesic to the farthest member.


class _Place(NamedTuple):
    """Where a subdivision goes in the next iterate. Places sort in time order.

    Subdivision i of the iterate is at (i, 0). Those inserted after it are at (i, 1), (i, 2), …, and
    those before the first at …, (0, -2), (0, -1).
    """

    beside: int
    offset: int


@dataclass(frozen=True)
class _Subdivision:
    """A subdivision on its way into the next iterate."""

    place: _Place
    pieces: list[Diagram]
    start: float
    firmness: float  # how hard it holds to `start` against overlap


class Moves:
    """The moves from one iterate, with its alignments held."""

    def __init__(self, energy: Energy, now: Iterate, gaps: list[Floats]) -> None:
        self.energy, self.now, self.gaps = energy, now, gaps
        self.metric, self.x = energy.metric, now.tvpd
        # On a member, that member's weight would be 0/0: all then count alike.
        self.on_member = bool(now.distances.min() <= _FLOOR * now.distances.max())
        self.pull = energy.weights * (1.0 if self.on_member else now.distances)
        # For each member and subdivision of the iterate: its partner or -1, and what that costs.
        self.partner = np.empty((len(energy.members), len(self.x)), np.int64)
        self.cost = np.empty(self.partner.shape)
        for m, plan in enumerate(now.plans):
            steps = plan.alignment.indices[:, 0] >= 0
            self.partner[m] = plan.alignment.indices[steps, 1]
            self.cost[m] = plan.alignment.costs[steps]

    def proposals(self) -> Iterator[TVPD]:
        """Candidates for the next iterate, the boldest first."""
        moved = self._move_subdivisions(anchor=0.0)
        removed, distances = self._removals()
        added = self._additions(distances)
        if removed or added:
            yield self._assemble([s for i, s in enumerate(moved) if i not in removed] + added)
        yield self._assemble(moved)
        if self.on_member:  # Equal weights majorise nothing, so a shorter step may be needed.
            for anchor in _ANCHORS:
                yield self._assemble(self._move_subdivisions(anchor))
            farthest = int(np.argmax(self.now.distances))
            yield self.energy.towards(self.x, farthest, self.now.plans[farthest], _NUDGE)

    def _assemble(self, parts: list[_Subdivision]) -> TVPD:
        """The TVPD of `parts`, moved apart where they would overlap."""
        parts = sorted(parts, key=lambda part: part.place)
        wanted = np.array([part.start for part in parts])
        firmness = np.array([part.firmness for part in parts])
        return rebuild_tvpd(
            self.x, [p.pieces for p in parts], space_starts(wanted, firmness, self.x.delta)
        )

    def _move_subdivisions(self, anchor: float) -> list[_Subdivision]:
        """Every subdivision after its step, in which it keeps the share `anchor` of the weight."""
        x, members = self.x, self.energy.members
        if not len(x):
            return []
        offers = [step for i in range(len(x)) for step in self._offers(i)]
        matched = self.partner.T >= 0
        pull = np.repeat(self.pull * np.where(matched, 1.0, self.metric.beta), x.pieces, axis=0)
        costs = np.array([[found.distance for found in step] for step in offers])
        weights = share_weights(self._weights(pull, costs), anchor)
        pieces = take_mean_steps(offers, weights, self._shed, self.energy.work)

        lags = np.zeros(matched.shape)
        for m, member in enumerate(members):
            has = matched[:, m]
            lags[has, m] = member.starts[self.partner[m, has]] - x.starts[has]
        holds = self._weights(self.pull * matched, np.abs(lags / x.delta))
        firmness = np.where(matched.any(axis=1), holds.sum(axis=1), _FLOOR * self.pull.min())
        starts = x.starts + (1 - anchor) * (holds * lags).sum(axis=1) / firmness
        return [
            _Subdivision(_Place(i, 0), pieces[i * x.pieces : (i + 1) * x.pieces], start, firm)
            for i, (start, firm) in enumerate(zip(starts.tolist(), firmness.tolist(), strict=True))
        ]

    def _offers(self, i: int) -> list[tuple[Matching, ...]]:
        """For each piece of subdivision i, its partners. A member that deletes it offers A."""
        members, partners = self.energy.members, self.partner[:, i].tolist()
        to_gap = self.metric.to_reference(self.x.subdivision(i)) if min(partners) < 0 else []
        offers = [
            self.now.plans[m].matchings(self.x, i, members[m], j) if j >= 0 else to_gap
            for m, j in enumerate(partners)
        ]
        return list(zip(*offers, strict=True))

    @property
    def _shed(self) -> float:
        return self.energy.solver.shed

    def _weights(self, pull: Floats, costs: Floats) -> Floats:
        """The weights CED/c₀ of each least-squares step, for its row of present `costs` c₀."""
        if self.on_member:
            return pull
        largest = costs.max(axis=1, keepdims=True)
        weights: Floats = pull / np.maximum(costs, _FLOOR * np.where(largest > 0, largest, 1.0))
        return weights

    def _removals(self) -> tuple[set[int], Floats]:
        """The subdivisions that are better left out, and the distances that this would give."""
        changes = -self.cost  # Its step is saved, and its partner must be inserted instead.
        for m, partners in enumerate(self.partner):
            changes[m, partners >= 0] += self.gaps[m][partners[partners >= 0]]
        distances, removed = self.now.distances, set()
        slopes = (self.energy.weights * distances) @ changes  # of the energy, for each removal
        for i in np.argsort(slopes, kind="stable").tolist():
            if self.energy.of(distances + changes[:, i]) <= self.energy.of(distances):
                distances = distances + changes[:, i]
                removed.add(i)
        return removed, distances

    def _insertions(self) -> dict[_Place, dict[int, int]]:
        """For each place, the members that insert there, and which of their subdivisions."""
        places: dict[_Place, dict[int, int]] = defaultdict(dict)
        for m, plan in enumerate(self.now.plans):
            i, j = plan.alignment.indices.T
            inserted = j[i < 0]
            passed = np.cumsum(i >= 0)[i < 0]  # How many of the iterate's come before each.
            for count in np.unique(passed).tolist():
                columns = inserted[passed == count].tolist()
                beside, first = (count - 1, 1) if count else (0, -len(columns))
                for offset, column in enumerate(columns, first):
                    places[_Place(beside, offset)][m] = column
        return places

    def _additions(self, distances: Floats) -> list[_Subdivision]:
        """New subdivisions, where enough members insert one that their mean lowers the energy."""
        added = []
        places = self._insertions()
        support = {place: self.pull[list(columns)].sum() for place, columns in places.items()}
        for place in sorted(places, key=lambda place: (-support[place], place)):
            pull = self.energy.weights * distances
            if 2 * pull[list(places[place])].sum() <= pull.sum():  # It needs a majority.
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
        members, metric = self.energy.members, self.metric
        who = list(columns)  # The members that insert here. The others offer A.
        offers = [members[m].subdivision(j) for m, j in columns.items()]
        starts = np.array([members[m].starts[j] for m, j in columns.items()])
        weights = np.append(pull[who], metric.beta * np.delete(pull, who).sum())
        lead = offers[int(np.argmax(pull[who]))]
        steps = [
            [*self._matchings(x, others), to_gap]
            for x, to_gap, *others in zip(lead, metric.to_reference(lead), *offers, strict=True)
        ]
        alike = share_weights(np.tile(weights, (len(steps), 1)), anchor=0.0)
        pieces = take_mean_steps(steps, alike, self._shed, self.energy.work)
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
