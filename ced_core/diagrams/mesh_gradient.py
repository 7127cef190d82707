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

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from ..runtime import Flags, Ints, Work, inner, kernel
from .complexes import Complex
from .faces import FORK
from .locality import Ids
from .ordering import sort_vertices
from .reduction import (
    LOW_HALF,
    Reduction,
    add_facet,
    find_highest,
    has_room,
    meet_free_facet,
    reduce_to_partners,
    resume_column,
)

_ABSENT = 2**31 - 1  # The rank of a vertex without a value. Its simplices are absent too.
_NO_BID = 0  # Bids are negative, and the least wins.
# A path's step is the next vertex or cell; or at its end, one of these, or _END less a number.
_OUTSIDE, _END = -1, FORK - 1
# Where to write is worked out for so many simplices first. A processor may hold every read back
# until it knows that of each earlier write, and would then wait for the cache at each simplex.
_BLOCK = 512


class _Level(NamedTuple):
    """The simplices of one dimension."""

    rows: Ids
    facets: Ids
    bids: Ints  # the best bid for each: the bidder's lowest rank less _ABSENT, above its number
    is_critical: Flags  # until the bids are settled, whether it is present


class MeshGradient:
    """The `Gradient` of values on a complex."""

    def __init__(self, values: NDArray[Any], mesh: Complex, work: Work) -> None:
        self._sides, self._work = mesh.sides, work
        # Ties go by the points' own numbers, so it is the points that are sorted.
        order = sort_vertices(values)
        present = order[: len(order) - np.count_nonzero(np.isnan(values))]
        rank_of_point = np.full(len(values), _ABSENT, np.int32)
        rank_of_point[present] = np.arange(len(present), dtype=np.int32)
        rank = self._rank = np.full(len(mesh.rows[0]), _ABSENT, np.int32)
        rank[: len(mesh.points)] = rank_of_point.take(mesh.points)
        top = rank.max(initial=-1, where=rank != _ABSENT)
        self.highest = order[[top]] if top >= 0 else order[:0]
        levels = self._levels = [
            _Level(rows, facets, np.zeros(len(rows), np.int64), np.empty(len(rows), np.bool_))
            for rows, facets in zip(mesh.rows, mesh.facets, strict=True)
        ]
        levels[0].is_critical[:] = rank != _ABSENT
        dims = sorted(range(1, len(levels)), key=lambda dim: -len(levels[dim].rows))
        work.map(lambda dim, _: _bid_for_bases(levels[dim], rank, levels[dim - 1].bids), dims)
        found = work.map(lambda dim, _: self._sort_critical(dim), range(len(levels)))
        self._critical = [simplices for simplices, _ in found]
        self.vertices = [order[ranks] for _, ranks in found]

    def _sort_critical(self, dim: int) -> tuple[Ints, Ids]:
        """The critical simplices in the order of the filtration, and their highest ranks."""
        level = self._levels[dim]
        if dim > 0:
            _unmark_winners(self._levels[dim - 1].bids, level.is_critical)
        if dim < len(self._levels) - 1:
            level.is_critical[:] &= level.bids == _NO_BID
        simplices = np.flatnonzero(level.is_critical)
        ranks = np.empty((len(simplices), dim + 1), np.int32)
        _sort_corner_ranks(level.rows, simplices, self._rank, ranks)
        leading = ranks[:, -1].astype(np.int64) * len(self._rank) + ranks[:, max(dim - 1, 0)]
        order = sort_vertices(leading)
        is_tied = np.diff(leading[order]) == 0
        tied = np.flatnonzero(np.append(is_tied, False) | np.append(False, is_tied))
        order[tied] = order[tied][np.lexsort(ranks[order[tied]].T)]
        return simplices[order], ranks[order, -1]

    def minima_below(self) -> Ints:
        vertices, edges = self._levels[:2]
        steps = self._last_steps(0)
        _step_across(vertices.bids, edges.rows, steps, False)
        return self._ends(steps, edges.rows.take(self._critical[1], axis=0))

    def peaks_above(self) -> Ints | None:
        steps = self._last_steps(-1)
        _step_across(self._levels[-2].bids, self._sides, steps, True)
        ends = self._ends(steps, self._sides.take(self._critical[-2], axis=0))
        if np.any(ends == FORK):
            return None
        # Nothing else needs the bids for walls, which are the largest of a field's arrays.
        self._levels[-2] = self._levels[-2]._replace(bids=np.empty(0, np.int64))
        return ends

    def _last_steps(self, dim: int) -> Ids:
        """Paths end at the critical simplices, and leave the domain at the absent ones."""
        steps = np.full(len(self._levels[dim].rows), _OUTSIDE, np.int32)
        steps[self._critical[dim]] = _END - np.arange(len(self._critical[dim]))
        return steps

    def _ends(self, steps: Ids, starts: Ids) -> Ints:
        """The number of the simplex that the path from each start ends at; or _OUTSIDE, or FORK."""
        self._work.map(
            lambda part, _: _shorten_paths(steps, part.start, part.stop),
            self._work.slices(len(steps)),
        )
        ends = np.where(starts < 0, starts, steps.take(starts, mode="clip")).astype(np.int64)
        return np.where(ends <= _END, _END - ends, ends)

    def reduce_columns(self, dim: int, columns: Ints, free: Ints) -> Ints:
        level, bids = self._levels[dim], self._levels[dim - 1].bids
        bids[self._critical[dim - 1][free]] = np.arange(1, len(free) + 1)
        facets = _Facets(level.rows, level.facets, bids, self._rank)
        simplices = self._critical[dim][columns]
        turns, pair = sort_vertices(simplices), partial(_reduce_columns, facets, simplices)
        found = reduce_to_partners(turns, len(free), len(bids), pair, self._work)
        return np.append(free, -1)[found]


@kernel
def _bid_for_bases(level: _Level, rank: Ids, bids: Ints) -> None:
    """Enter each simplex's bid for its base, and mark it if it is present."""
    turn = 1 if level.rows.shape[1] == 2 else 0  # The facet that lacks an end is the other end.
    rows, last = level.rows, level.rows.shape[1] - 1
    third = min(2, last)  # A short row's last corner is taken again, which spares a loop.
    bases, offers = np.empty(_BLOCK, np.int32), np.empty(_BLOCK, np.int64)
    for start in range(0, len(rows), _BLOCK):
        for k in range(min(_BLOCK, len(rows) - start)):
            s = uint64(start + k)
            a, b = rank[uint64(rows[s, 0])] * 4, rank[uint64(rows[s, 1])] * 4 + 1
            c = rank[uint64(rows[s, uint64(third)])] * 4 + third
            d = rank[uint64(rows[s, uint64(last)])] * 4 + last
            lowest, top = min(min(a, b), min(c, d)), max(max(a, b), max(c, d)) >> 2
            bases[k] = level.facets[s, uint64(lowest & 3 ^ turn)]
            offers[k] = ((lowest >> 2) - _ABSENT) << 32 | start + k if top != _ABSENT else _NO_BID
            level.is_critical[s] = top != _ABSENT
        for k in range(min(_BLOCK, len(rows) - start)):
            bids[uint64(bases[k])] = min(bids[uint64(bases[k])], offers[k])


@kernel
def _unmark_winners(bids: Ints, is_critical: Flags) -> None:
    """Where nothing has bid, the first simplex is left as it is, which needs no branch."""
    for facet in range(len(bids)):
        is_critical[uint64(bids[facet] & LOW_HALF)] &= bids[facet] == _NO_BID


@kernel
def _sort_corner_ranks(rows: Ids, simplices: Ints, rank: Ids, ranks: Ids) -> None:
    for k in range(len(simplices)):
        for corner in range(rows.shape[1]):
            own = rank[uint64(rows[uint64(simplices[k]), corner])]
            for before in range(corner):
                ranks[k, before], own = min(ranks[k, before], own), max(ranks[k, before], own)
            ranks[k, corner] = own


@kernel
def _step_across(bids: Ints, ends: Ids, steps: Ids, is_upwards: bool) -> None:
    """Step from a vertex along the edge that won it, or from a cell through the wall that it won.

    `ends` has each edge's two vertices, or each wall's two cells.
    """
    for facet in range(len(bids)):
        winner = bids[facet] & LOW_HALF
        node, link = (winner, facet) if is_upwards else (facet, winner)
        one, other = ends[uint64(link), 0], ends[uint64(link), 1]
        across = other if one == node else one
        steps[uint64(node)] = across if bids[facet] != _NO_BID else steps[uint64(node)]


@kernel
def _shorten_paths(steps: Ids, start: int, stop: int) -> None:
    """Replace some steps by their paths' ends. Each sweep at least halves what is left of a path.

    Sweeps take turns in direction. Another thread can only bring an end nearer.
    """
    first, stride, is_unfinished = start, 1, True
    while is_unfinished:
        is_unfinished = False
        for k in range(stop - start):
            at = uint64(first + stride * k)
            step = steps[at]
            beyond = steps[uint64(max(step, 0))]
            steps[at] = step = beyond if step >= 0 else step
            is_unfinished |= step >= 0
        first, stride = start + stop - 1 - first, -stride


class _Facets(NamedTuple):
    """The simplices whose boundaries are reduced, and the facets of which those are made."""

    rows: Ids
    of: Ids
    bids: Ints  # of the facets; a free critical one has its number here instead, counted from 1
    rank: Ids


@inner
def _add_facets(f: _Facets, r: Reduction, size: int, simplex: int) -> int:
    """Add a simplex's facets as places. One that neither pairs upwards nor is free ends nothing."""
    s, last = uint64(simplex), f.rows.shape[1] - 1
    for lacks in range(last + 1):
        facet = f.of[s, lacks]
        if f.bids[uint64(facet)] != _NO_BID:
            a = f.rank[uint64(f.rows[s, uint64(lacks == 0)])]
            b = f.rank[uint64(f.rows[s, uint64(1 + (lacks <= 1))])]
            c = f.rank[uint64(f.rows[s, uint64(last - (lacks == last))])]
            high, low = max(a, max(b, c)), min(a, min(b, c))
            middle = a + b + c - high - low if last == 3 else low
            size = add_facet(r, size, high << 32 | middle, low << 32 | facet, 1)
    return size


@kernel
def _reduce_columns(f: _Facets, columns: Ints, r: Reduction, first: int) -> int:
    """Reduce the `columns` from the `first` turn on, for as long as there is room."""
    return _reduce_from(f, columns, r, first)


@inner  # In the kernel itself, each trade would count references, and threads would share them.
def _reduce_from(f: _Facets, columns: Ints, r: Reduction, first: int) -> int:
    for turn in range(first, len(r.turns)):
        column = r.turns[turn]
        size = (
            resume_column(r, turn)
            if r.partners[column] >= 0
            else _add_facets(f, r, 0, columns[column])
        )
        while size:
            if not has_room(r, size):
                return turn
            facet, bits, size = find_highest(r, size)
            if bits and f.bids[facet] > 0:
                r.marks[facet] ^= 1
                size = meet_free_facet(r, size, turn, f.bids[facet] - 1)
            elif bits:
                size = _add_facets(f, r, size, f.bids[facet] & LOW_HALF)
    return len(r.turns)
