"""The discrete gradient of a field on any simplicial complex.

Simplices enter by their vertices' ranks in falling order, which is a lower-star filtration. In it a
simplex σ pairs with σ + w, if w is the lowest vertex that joins σ and lies below all of σ. So each
simplex bids for one facet, its base, which lacks its lowest vertex; and the lowest bid wins. That
leaves few critical simplices.

References
----------
Bauer, Ripser: Efficient Computation of Vietoris-Rips Persistence Barcodes, Journal of Applied and
Computational Topology 5, 2021, which calls these pairs apparent.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from ..runtime import Ints, Work, inlined, inner, kernel
from .complexes import FORK, Complex, Ids
from .ordering import ascending
from .reduction import LOW_HALF, Reduction, add, has_room, highest, meet, partners_of, resume

_ABSENT = 2**31 - 1  # The rank of a vertex without a value. Its simplices are absent too.
_NO_BID = 0  # Bids are negative, and the least wins.
_OUTSIDE = 1  # In place of a top simplex's peak, which is counted from 2. 0 is unknown.


class _Level(NamedTuple):
    """The simplices of one dimension."""

    rows: Ids
    facets: Ids
    base: Ids  # -1 for an absent simplex
    bids: Ints  # the best bid for each: the bidder's lowest rank less _ABSENT, above its number


class MeshGradient:
    """The `Gradient` of values on a complex."""

    def __init__(self, values: NDArray[Any], mesh: Complex, work: Work) -> None:
        self._sides, self._work = mesh.sides, work
        own = values[mesh.points]
        # Ties go by the points' own numbers, so it is the points that are sorted.
        order = ascending(values)
        rank_of_point = np.empty(len(values), np.int32)
        rank_of_point[order] = np.arange(len(values), dtype=np.int32)
        rank = self._rank = np.full(len(mesh.rows[0]), _ABSENT, np.int32)
        rank[: len(own)] = np.where(np.isnan(own), _ABSENT, rank_of_point[mesh.points])
        top = rank.max(initial=-1, where=rank != _ABSENT)
        self.highest = order[[top]] if top >= 0 else order[:0]
        levels = self._levels = [
            _Level(rows, facets, np.empty(len(rows), np.int32), np.zeros(len(rows), np.int64))
            for rows, facets in zip(mesh.rows, mesh.facets, strict=True)
        ]
        dims = range(len(levels) - 1, 0, -1)
        work.map(lambda dim, _: _bid(levels[dim], rank, levels[dim - 1].bids), dims)
        found = work.map(lambda dim, _: self._sorted_critical(dim), range(len(levels)))
        self._critical = [simplices for simplices, _ in found]
        self.vertices = [order[ranks] for _, ranks in found]

    def _sorted_critical(self, dim: int) -> tuple[Ints, Ids]:
        """The critical simplices in the order of the filtration, and their highest ranks."""
        level = self._levels[dim]
        if dim:
            is_critical = np.empty(len(level.rows), np.bool_)
            _mark_unpaired(level, self._levels[dim - 1].bids, is_critical)
        else:
            is_critical = (level.bids == _NO_BID) & (self._rank != _ABSENT)
        simplices = np.flatnonzero(is_critical)
        ranks = np.sort(self._rank.take(level.rows.take(simplices, axis=0)), axis=1)
        leading = ranks[:, -1].astype(np.int64) << 32 | ranks[:, max(dim - 1, 0)]
        order = np.argsort(leading)
        is_tied = np.flatnonzero(np.diff(leading[order]) == 0)
        tied = np.union1d(is_tied, is_tied + 1)
        order[tied] = order[tied][np.lexsort(ranks[order[tied]].T)]
        return simplices[order], ranks[order, -1]

    def minima_below(self) -> Ints:
        basin = np.zeros(len(self._rank), np.int32)
        basin[self._critical[0]] = np.arange(1, len(self._critical[0]) + 1)
        edges, bids = self._levels[1].rows, self._levels[0].bids
        return self._ends(1, lambda part, ends: _descend_from(edges, bids, part, basin, ends))

    def peaks_above(self) -> Ints | None:
        base, peaks = self._levels[-1].base, self._critical[-1]
        known = (base < 0).astype(np.int32) * _OUTSIDE
        known[peaks] = np.arange(2, len(peaks) + 2)
        sides = self._sides
        ends = self._ends(-2, lambda part, ends: _ascend_from(sides, base, part, known, ends))
        return None if np.any(ends == FORK) else ends

    def _ends(self, dim: int, follow: Callable[[Ints, Ints], None]) -> Ints:
        """Where the two paths of each critical simplex end, taken in the order of memory."""
        order = np.argsort(self._critical[dim])
        simplices, ends = self._critical[dim][order], np.empty((len(order), 2), np.int64)
        self._work.map(
            lambda part, _: follow(simplices[part], ends[part]), self._work.slices(len(order))
        )
        ends[order] = ends.copy()
        return ends

    def reduced(self, dim: int, columns: Ints, free: Ints) -> Ints:
        below = self._levels[dim - 1]
        number = np.full(len(below.rows), -1, np.int32)
        number[self._critical[dim - 1][free]] = np.arange(len(free))
        facets = _Facets(self._levels[dim].facets, below.rows, below.bids, number, self._rank)
        simplices = self._critical[dim][columns]
        turns, pair = np.argsort(simplices), partial(_reduce, facets, simplices)
        found = partners_of(turns, len(free), len(number), pair, self._work)
        return np.append(free, -1)[found]


@kernel
def _bid(level: _Level, rank: Ids, bids: Ints) -> None:
    """Find each simplex's base, and enter its bid for that."""
    turn = 1 if level.rows.shape[1] == 2 else 0  # The facet that lacks an end is the other end.
    for s in range(len(level.rows)):
        lowest, top = 4 * _ABSENT, 0
        for corner in range(level.rows.shape[1]):
            own = rank[uint64(level.rows[s, corner])]
            lowest, top = min(lowest, own * 4 + corner), max(top, own)
        base = level.facets[s, uint64(lowest & 3 ^ turn)]
        bid = ((lowest >> 2) - _ABSENT) << 32 | s if top != _ABSENT else _NO_BID
        bids[uint64(base)] = min(bids[uint64(base)], bid)
        level.base[s] = base if top != _ABSENT else -1


@kernel
def _mark_unpaired(level: _Level, bids: Ints, is_unpaired: NDArray[np.bool_]) -> None:
    """Mark the simplices that lost their base, and that nothing bid for."""
    for s in range(len(level.base)):
        has_lost = bids[uint64(max(level.base[s], 0))] & LOW_HALF != s
        is_unpaired[s] = (level.base[s] >= 0) & has_lost & (level.bids[s] == _NO_BID)


@kernel
def _descend_from(edges: Ids, bids: Ints, critical: Ints, basin: Ids, ends: Ints) -> None:
    """The minima below each edge. Every vertex on the way gets its `basin`, counted from 1."""
    for k in range(len(critical)):
        for end in range(2):
            start = v = edges[critical[k], end]
            while not basin[v]:
                v = _next_down(edges, bids, v)
            ends[k, end] = basin[v] - 1
            while start != v:
                basin[start], start = basin[v], _next_down(edges, bids, start)


@inlined
def _next_down(edges: Ids, bids: Ints, v: int) -> int:
    edge = uint64(bids[uint64(v)] & LOW_HALF)
    return int(edges[edge, 0] + edges[edge, 1] - v)


@kernel
def _ascend_from(sides: Ids, base: Ids, critical: Ints, known: Ids, ends: Ints) -> None:
    """The peaks above each wall, or FORK. Every cell on the way becomes `known`."""
    for k in range(len(critical)):
        for end in range(2):
            start = cell = sides[critical[k], end]
            while cell >= 0 and not known[uint64(cell)]:
                cell = _next_up(sides, base, cell)
            ends[k, end] = known[cell] - 2 if cell >= 0 else cell
            if cell == FORK:
                return
            while start != cell:
                known[uint64(start)], start = ends[k, end] + 2, _next_up(sides, base, start)


@inlined
def _next_up(sides: Ids, base: Ids, cell: int) -> int:
    wall = uint64(base[uint64(cell)])
    return int(sides[wall, 1] if sides[wall, 0] == cell else sides[wall, 0])


class _Facets(NamedTuple):
    """The simplices of which boundaries are made."""

    of: Ids  # for each simplex of the dimension above
    rows: Ids
    bids: Ints
    free: Ids  # the number of each among the free critical ones, or -1
    rank: Ids


@inner
def _add_facets(f: _Facets, r: Reduction, size: int, simplex: int) -> int:
    """Add a simplex's facets as places. One that neither pairs upwards nor is free ends nothing."""
    last = f.rows.shape[1] - 1
    for corner in range(last + 2):
        facet = f.of[simplex, corner]
        if f.bids[facet] != _NO_BID or f.free[facet] >= 0:
            a, b, c = (
                f.rank[f.rows[facet, 0]],
                f.rank[f.rows[facet, 1]],
                f.rank[f.rows[facet, last]],
            )
            high, low = max(a, max(b, c)), min(a, min(b, c))
            middle = a + b + c - high - low if last == 2 else low
            size = add(r, size, high << 32 | middle, low << 32 | facet, 1)
    return size


@kernel
def _reduce(f: _Facets, columns: Ints, r: Reduction, first: int) -> int:
    """Reduce the `columns` from the `first` turn on, for as long as there is room."""
    for turn in range(first, len(r.turns)):
        column = r.turns[turn]
        size = resume(r, turn) if r.partners[column] >= 0 else _add_facets(f, r, 0, columns[column])
        while size:
            if not has_room(r, size):
                return turn
            facet, bits, size = highest(r, size)
            if bits and f.free[facet] >= 0:
                r.marks[facet] ^= 1
                size = meet(r, size, turn, f.free[facet])
            elif bits:
                size = _add_facets(f, r, size, f.bids[facet] & LOW_HALF)
    return len(r.turns)
