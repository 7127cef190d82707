"""The discrete gradient of any simplicial complex, with no table of its edges or triangles.

A simplex is a row of its vertices' ranks in falling order, with the last repeated to fill the row.
Sorting rows gives a lower-star filtration. In it a simplex σ pairs with σ + w, if w is the lowest
vertex that joins σ and lies below all of σ. That leaves few critical simplices, and whatever is
asked of σ can be read from the cells round its highest vertex.

References
----------
Bauer, Ripser: Efficient Computation of Vietoris-Rips Persistence Barcodes, Journal of Applied and
Computational Topology 5, 2021, which calls these pairs apparent.
"""

from __future__ import annotations

import heapq
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..runtime import Ints, Work, inner, kernel
from .ordering import ascending

Ranks = NDArray[np.int32]

_wide: Any = np.int64  # numba needs one type for all the integers of a key or a list.
_SCATTER = 0x61C8864680B583EB  # 2⁶⁴ over the golden ratio, negated: Fibonacci hashing.
_SLOTS_PER_CELL = 16  # A cell gives a link up to six faces, so a table stays under half full.


class _Mesh(NamedTuple):
    cells: Ranks  # (cells, 4); all -1 for a cell with no vertex left
    star: Ranks  # for each vertex, the cells in which it is not the lowest
    span: Ranks  # (ranks, 2) where each one's cells start and stop in `star`


class MeshGradient:
    """The `Gradient` of blocks of simplices. NaN and repeated vertices are left out of them."""

    def __init__(self, values: NDArray[Any], blocks: Sequence[Ints], work: Work) -> None:
        order = ascending(values)
        rank = np.empty(len(values), np.int32)
        rank[order] = np.arange(len(values), dtype=np.int32)
        rank[np.isnan(values)] = -1
        cells = np.empty((sum(map(len, blocks)), 4), np.int32)
        span, ranks = np.full((len(values), 2), -1, np.int32), np.empty(len(values), np.int32)
        start = used = 0
        for block in blocks:
            used = _as_rows(block, rank, cells[start : start + len(block)], span, ranks, used)
            start += len(block)
        ranks = ranks[:used]  # in the order in which the cells meet them, which suits the cache
        self.highest = order[ranks.max(keepdims=True)] if used else order[:0]
        sizes = span[:, 1] + 1
        mesh = self._mesh = _Mesh(cells, np.empty(sizes.sum(), np.int32), span)
        _fill_stars(mesh, ranks)
        self._down = np.arange(len(values), dtype=np.int32)  # each vertex's lowest neighbour
        largest = int(sizes.max(initial=0))
        parts = np.array_split(ranks, work.threads)
        found = work.map(lambda part, _: _critical(mesh, part, largest, self._down), parts)
        rows = _distinct(np.concatenate(found))
        dims = np.count_nonzero(np.diff(rows), axis=1)
        top = max(1, *(block.shape[1] - 1 for block in blocks))
        self._rows = [rows[dims == dim] for dim in range(top + 1)]
        self.vertices = [order[own[:, 0]] for own in self._rows]

    def minima_below(self) -> Ints:
        minima = _number_basins(self._down, self._rows[0][:, 0].copy())
        ends: Ints = minima[self._rows[1][:, :2]]
        return ends

    def peaks_above(self) -> Ints | None:
        walls, peaks = self._rows[-2:]
        in_memory = np.argsort(self._mesh.span[walls[:, 0], 0])
        ends, forks = _ascend_from(self._mesh, walls[in_memory], peaks, len(self._rows) - 1)
        ends[in_memory] = ends.copy()
        return None if forks else ends

    def reduced(self, dim: int, columns: Ints, free: Ints) -> Ints:
        found = _reduce(self._mesh, self._rows[dim][columns], self._rows[dim - 1][free], dim)
        return np.append(free, -1)[found]


def _distinct(rows: Ranks) -> Ranks:
    """Sorted, and once each: a cell may be listed twice."""
    halves = rows[:, ::2].astype(np.int64) << 32 | rows[:, 1::2]
    order = np.lexsort(halves.T[::-1])
    is_new = np.diff(halves[order], axis=0, prepend=-1).any(axis=1)
    return rows[order[is_new]]


@kernel
def _as_rows(block: Ints, rank: Ranks, rows: Ranks, span: Ranks, met: Ranks, count: int) -> int:
    """Write each cell as a row. List in `met` the ranks that are new, and return their `count`.

    A rank's `span` starts as (-1, -1), and becomes (0, the size of its star less one).
    """
    end = block.shape[1] - 1
    for cell in range(len(block)):
        a, b = rank[block[cell, 0]], rank[block[cell, min(1, end)]]
        c, d = rank[block[cell, min(2, end)]], rank[block[cell, end]]
        a, b, c, d = max(a, b), min(a, b), max(c, d), min(c, d)
        a, c, b, d = max(a, c), min(a, c), max(b, d), min(b, d)
        b, c = max(b, c), min(b, c)
        b = a if b < 0 else b  # What is absent repeats the lowest that is not.
        c = b if c < 0 else c
        d = c if d < 0 else d
        if b == c:
            c = d
        if a == b:
            b, c = c, d
        rows[cell, 0], rows[cell, 1], rows[cell, 2], rows[cell, 3] = a, b, c, d
        for corner in range(4 if a >= 0 else 0):
            v = np.uint32(rows[cell, corner])
            span[v, 1] += v != d
            if span[v, 0] < 0:
                span[v, 0], met[count] = 0, v
                count += 1
    return count


@kernel
def _fill_stars(m: _Mesh, ranks: Ranks) -> None:
    """Lay the stars out in the order of `ranks`."""
    start = 0
    for k in range(len(ranks)):
        size = m.span[ranks[k], 1] + 1
        m.span[ranks[k], 0] = m.span[ranks[k], 1] = start
        start += size
    for cell in range(len(m.cells)):
        for corner in range(3):
            v = m.cells[cell, corner]
            if v != m.cells[cell, 3]:
                m.star[m.span[v, 1]] = cell
                m.span[v, 1] += 1


class _Link(NamedTuple):
    """A hash table of the vertices and edges of one lower link, which are keyed as (b, c)."""

    keys: Ints  # -1 in an empty slot
    lowest: Ranks  # the lowest vertex that joins each within the link, or its own lowest
    taken: Ints  # the slots that are in use


@inner
def _slot(link: _Link, mask: int, b: int, c: int) -> int:
    key = _wide(b) << 32 | c
    at = (key * _SCATTER >> 32) & mask
    while link.keys[np.uint64(at)] != key and link.keys[np.uint64(at)] >= 0:
        at = (at + 1) & mask
    return int(at)


@inner
def _join(link: _Link, mask: int, count: int, b: int, c: int, lowest: int) -> int:
    """Note that `lowest` joins (b, c), and return the new count of slots in use."""
    at = np.uint64(_slot(link, mask, b, c))
    if link.keys[at] >= 0:
        link.lowest[at] = min(link.lowest[at], lowest)
        return count
    link.keys[at], link.lowest[at], link.taken[count] = _wide(b) << 32 | c, lowest, at
    return count + 1


@inner
def _mask_for(cells: int) -> int:
    mask = 1
    while mask < _SLOTS_PER_CELL * cells:
        mask = 2 * mask + 1
    return mask


@kernel
def _critical(m: _Mesh, ranks: Ranks, largest: int, down: Ranks) -> Ranks:
    """The critical simplices in the lower stars of `ranks`. It sets `down` for those."""
    slots = _mask_for(largest) + 1
    link = _Link(np.full(slots, -1), np.empty(slots, np.int32), np.empty(slots, np.int64))
    found = [(0, 0, 0, 0)]  # numba types a list by its first item.
    for at in range(len(ranks)):
        a = _wide(ranks[at])
        mask, count, lowest = _mask_for(m.span[a, 1] - m.span[a, 0]), 0, a
        for k in range(m.span[a, 0], m.span[a, 1]):
            cell = np.uint64(m.star[k])
            b, c, d = m.cells[cell, 1], m.cells[cell, 2], m.cells[cell, 3]
            lowest = min(lowest, d)
            count = _join(link, mask, count, d, d, d)
            if d < c < a:
                count = _join(link, mask, _join(link, mask, count, c, c, d), c, d, d)
            if c < b < a:
                count = _join(link, mask, _join(link, mask, count, b, b, d), b, d, d)
                count = _join(link, mask, count, b, c, d) if d < c else count
        down[a] = lowest
        if lowest == a:
            found.append((a, a, a, a))
        for k in range(count):
            high, low = link.keys[link.taken[k]] >> 32, link.keys[link.taken[k]] & 0xFFFFFFFF
            if link.lowest[link.taken[k]] == low:  # It pairs with nothing above it.
                wanted = lowest if high == low else link.lowest[_slot(link, mask, high, high)]
                if wanted != low:  # Nor does its highest facet pair with it.
                    found.append((a, high, low, low))
        for k in range(m.span[a, 0], m.span[a, 1]):
            cell = np.uint64(m.star[k])
            b, c, d = m.cells[cell, 1], m.cells[cell, 2], m.cells[cell, 3]
            if d < c < b < a and link.lowest[_slot(link, mask, b, c)] != d:
                found.append((a, _wide(b), _wide(c), _wide(d)))
        for k in range(count):
            link.keys[link.taken[k]] = -1
    rows = np.empty((len(found) - 1, 4), np.int32)
    for k in range(len(rows)):
        rows[k, 0], rows[k, 1], rows[k, 2], rows[k, 3] = found[k + 1]
    return rows


@kernel
def _number_basins(down: Ranks, minima: Ranks) -> Ints:
    """For each rank, which of the `minima` it descends to."""
    basin = np.zeros(len(down), np.int64)
    for k in range(len(minima)):
        basin[minima[k]] = k
    for v in range(len(down)):
        basin[v] = basin[down[v]]
    return basin


@inner
def _holds(m: _Mesh, cell: int, v: int) -> bool:
    row = np.uint64(cell)
    found = (m.cells[row, 0] == v) | (m.cells[row, 1] == v)
    return bool(found | (m.cells[row, 2] == v) | (m.cells[row, 3] == v))


@inner
def _find(rows: Ranks, a: int, b: int, c: int, d: int) -> int:
    """Where a simplex is among sorted `rows`, or -1."""
    low, high = 0, len(rows)
    while low < high:
        middle = (low + high) // 2
        row = rows[middle, 0], rows[middle, 1], rows[middle, 2], rows[middle, 3]
        if row == (a, b, c, d):
            return middle
        if row < (a, b, c, d):
            low = middle + 1
        else:
            high = middle
    return -1


@inner
def _is_same(m: _Mesh, one: int, other: int) -> bool:
    same = True
    for corner in range(4):
        same &= m.cells[one, corner] == m.cells[other, corner]
    return same


@inner
def _sides(m: _Mesh, a: int, b: int, c: int, top: int) -> tuple[int, int, bool]:
    """The cells on the two sides of the wall (a, b, c), or -1; and whether there are more."""
    one, other, forks = -1, -1, False
    for k in range(m.span[a, 0], m.span[a, 1]):
        cell = _wide(m.star[k])
        if _holds(m, cell, b) & _holds(m, cell, c) and m.cells[cell, top - 1] != m.cells[cell, top]:
            if one < 0:
                one = cell
            elif not _is_same(m, cell, one):
                forks |= other >= 0 and not _is_same(m, cell, other)
                other = cell if other < 0 else other
    return one, other, forks


@kernel
def _ascend_from(m: _Mesh, walls: Ranks, peaks: Ranks, top: int) -> tuple[Ints, bool]:
    """The peaks above each wall, and whether a path forked. No cell is crossed twice."""
    ends = np.empty((len(walls), 2), np.int64)
    known = np.zeros(len(m.cells), np.int32)  # 2 more than a cell's peak; 0 if it is unknown
    path = np.empty(len(m.cells), np.int32)
    for w in range(len(walls)):
        left, right, forks = _sides(m, walls[w, 0], walls[w, 1], walls[w, 2], top)
        for side in range(2):
            cell, length = right if side else left, 0
            while cell >= 0 and not known[cell] and not forks:
                a, b, c, d = m.cells[cell, 0], m.cells[cell, 1], m.cells[cell, 2], m.cells[cell, 3]
                one, other, forks = _sides(m, a, b, m.cells[cell, top - 1], top)
                beyond = other if one == cell else one
                if beyond >= 0 and m.cells[beyond, 3] < d:  # The wall pairs with that one.
                    known[cell] = _find(peaks, a, b, c, d) + 2
                else:
                    path[length], cell = cell, beyond
                    length += 1
            if forks:
                return ends, True
            ends[w, side] = known[cell] - 2 if cell >= 0 else -1
            for k in range(length):
                known[path[k]] = ends[w, side] + 2
    return ends, False


@inner
def _lowest_joining(m: _Mesh, a: int, b: int, c: int) -> int:
    """The lowest vertex of all the cells that hold the simplex (a, b, c)."""
    lowest = c
    for k in range(m.span[a, 0], m.span[a, 1]):
        cell = m.star[k]
        if _holds(m, cell, b) & _holds(m, cell, c):
            lowest = min(lowest, m.cells[cell, 3])
    return lowest


@kernel
def _reduce(m: _Mesh, columns: Ranks, free: Ranks, dim: int) -> Ints:
    """Which of the `free` critical facets each of the `columns` pairs with, or -1.

    A column's boundary is a heap of negated facets, in which equal ones cancel. Its highest facet
    is traded along the gradient, or for a stored boundary, until it is a free one. Other facets
    that do not pair upwards can never be that one, and are dropped.
    """
    partners = np.full(len(columns), -1, np.int64)
    stored = np.full((len(free), 2), -1, np.int64)  # Each paired facet's boundary, in `pool`.
    pool, heap = [(0, 0, 0)], [(0, 0, 0)]  # numba types a list by its first item.
    for n in range(len(columns)):
        heap.clear()
        a, b = _wide(columns[n, 0]), _wide(columns[n, 1])
        c, d = _wide(columns[n, dim - 1]), _wide(columns[n, dim])
        heap.append((-a, -b, -c))
        e = -1
        while d >= 0 or len(heap):
            if d >= 0:  # The other facets of (a, b, c) + d. For an edge, b is c.
                heapq.heappush(heap, (-b, -d, -d) if dim == 2 else (-b, -c, -d))
                heapq.heappush(heap, (-a, -d, -d) if dim == 2 else (-a, -c, -d))
                if dim == 3:
                    heapq.heappush(heap, (-a, -b, -d))
                d = -1
            top = heapq.heappop(heap)
            if len(heap) and heap[0] == top:
                heapq.heappop(heap)
            elif partners[n] >= 0:
                pool.append(top)
                stored[e, 1] += 1
            else:
                a, b, c = -top[0], -top[1], -top[2]
                lowest = _lowest_joining(m, a, b, c)
                if lowest < c:
                    d = lowest
                    continue
                e = _find(free, a, b, c, c)
                if e < 0:
                    continue
                if stored[e, 0] < 0:
                    partners[n], stored[e, 0], stored[e, 1] = e, len(pool), len(pool)
                for at in range(stored[e, 0], stored[e, 1]):
                    heapq.heappush(heap, pool[at])
    return partners
