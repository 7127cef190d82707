"""The simplices of a mesh in every dimension, numbered once for all the fields on it.

Vertices are numbered in the order of `locality`, and the simplices of each dimension by their first
vertex. So what is near in the mesh is near in memory.

A cell of lower dimension is filled up with spare vertices. Those have no value, so like any NaN
they leave only its real faces.
"""

from __future__ import annotations

import threading
import weakref
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from ..errors import CEDError
from ..runtime import Ints, Work, inlined, kernel
from .locality import Ids, invert_order, order_points_locally

FORK = -2  # In place of a wall's two cells, if it has more.

_SPARES = 3  # enough to make a tetrahedron of a vertex
_KEPT = 2  # Complexes that are kept; most runs have one mesh for all their steps.
_SCATTER = 0x61C8864680B583EB  # 2⁶⁴ over the golden ratio, negated: Fibonacci hashing.
_SLOTS_PER_SIMPLEX = 16  # Each brings up to three faces, so a table stays nearly empty.


@dataclass(frozen=True)
class Complex:
    """`rows` and `facets` have a table for each dimension. A wall is a facet of a top simplex."""

    points: Ids  # which point of the mesh each vertex is; the spares come after these
    rows: list[Ids]  # each simplex's vertices, rising
    facets: list[Ids]  # for each of those vertices, the facet that lacks it; an edge has its row
    sides: Ids  # (walls, 2) the top simplices that have no spare vertex, or -1, or FORK


_kept: dict[tuple[Any, ...], Complex] = {}
_keeping = threading.RLock()  # An array may be collected, and forgotten, while this is held.


def build_complex(blocks: Sequence[NDArray[Any]], points: int, work: Work) -> Complex:
    """The complex of blocks of simplices. It is kept for as long as the first block lives."""
    # Only one type of array is compiled for.
    wide = [np.require(block, np.int64, ["C", "W"]) for block in blocks]
    key = (points, *((block.shape, _checksum(block, points)) for block in wide))
    if (found := _kept.get(key)) is None:
        found = _build_complex(wide, points, work)
        with _keeping:
            _kept[key] = found
            for old in list(_kept)[:-_KEPT]:
                _forget_complex(old)
        weakref.finalize(blocks[0], _forget_complex, key)
    return found


def _forget_complex(key: tuple[Any, ...]) -> None:
    with _keeping:
        _kept.pop(key, None)


def _checksum(block: Ints, points: int) -> int:
    """64 bits that tell a block from others. It is checked to use only so many `points`."""
    mixed, least, greatest = _survey_block(block)
    if least < 0 or greatest >= points:
        wrong = least if least < 0 else greatest
        raise CEDError(f"A cell uses vertex {wrong}; the field has vertices 0 to {points - 1}.")
    return mixed


@kernel
def _survey_block(block: Ints) -> tuple[int, int, int]:
    mixed, least, greatest = 0, block[0, 0], block[0, 0]
    for cell in range(len(block)):
        own = 0
        for corner in range(block.shape[1]):
            point = block[cell, corner]
            own = (own + point) * _SCATTER
            least, greatest = min(least, point), max(greatest, point)
        mixed = ((mixed ^ mixed >> 29) + own) * _SCATTER
    return mixed, least, greatest


def _build_complex(blocks: list[Ints], points: int, work: Work) -> Complex:
    met = order_points_locally(blocks, points)
    cells = _list_cell_rows(blocks, invert_order(met, points))
    count = points + _SPARES
    cells = cells.take(_bucket_by_vertex(cells, 0, count).simplices, axis=0)
    walls, facets = _list_faces(cells, count, work)
    sides = np.full((len(walls), 2), -1, np.int32)
    if _find_sides(cells, facets, sides, points):  # A cell may be listed twice.
        cells = np.unique(cells, axis=0)
        walls, facets = _list_faces(cells, count, work)
        sides.fill(-1)
        _find_sides(cells, facets, sides, points)
    rows, tables = [walls, cells], [facets]
    while rows[0].shape[1] > 1:
        faces, facets = _list_faces(rows[0], count, work)
        rows, tables = [faces, *rows], [facets, *tables]
    return Complex(met, rows, [np.empty((count, 0), np.int32), *tables], sides)


def _list_cell_rows(blocks: list[Ints], number: Ids) -> Ids:
    """The cells as rising rows of their points' numbers."""
    width = max(2, *(block.shape[1] for block in blocks))
    cells, start = np.empty((sum(map(len, blocks)), width), np.int32), 0
    for block in blocks:
        _as_rows(block, number, cells[start : start + len(block)])
        start += len(block)
    return cells


@kernel
def _as_rows(block: Ints, number: Ids, rows: Ids) -> None:
    """A vertex that a cell repeats is written once, and spares fill the row."""
    spare, last = len(number), block.shape[1] - 1
    for cell in range(len(block)):
        a, b = number[uint64(block[cell, 0])], number[uint64(block[cell, min(1, last)])]
        c, d = number[uint64(block[cell, min(2, last)])], number[uint64(block[cell, last])]
        a, b, c, d = min(a, b), max(a, b), min(c, d), max(c, d)
        a, c, b, d = min(a, c), max(a, c), min(b, d), max(b, d)
        rows[cell, 0], size = a, 1
        for v in (min(b, c), max(b, c), d):
            is_new = v != rows[cell, uint64(size - 1)]
            rows[cell, uint64(size - 1 + is_new)] = v
            size += is_new
        for corner in range(size, rows.shape[1]):
            rows[cell, corner] = spare + corner - size


class _Buckets(NamedTuple):
    """Simplices by the vertex at one of their corners."""

    starts: Ids  # of each vertex's simplices
    simplices: Ids


def _bucket_by_vertex(rows: Ids, corner: int, vertices: int) -> _Buckets:
    buckets = _Buckets(np.zeros(vertices + 2, np.int32), np.empty(len(rows), np.int32))
    _fill_buckets(buckets, rows, corner)
    return buckets


@kernel
def _fill_buckets(b: _Buckets, rows: Ids, corner: int) -> None:
    for s in range(len(rows)):
        b.starts[uint64(rows[s, uint64(corner)] + 2)] += 1
    for v in range(2, len(b.starts)):
        b.starts[v] += b.starts[v - 1]
    for s in range(len(rows)):
        after = uint64(rows[s, uint64(corner)] + 1)
        b.simplices[uint64(b.starts[after])] = s
        b.starts[after] += 1


def _list_faces(rows: Ids, vertices: int, work: Work) -> tuple[Ids, Ids]:
    """The distinct facets of some simplices as rows, and each simplex's as their numbers.

    Both are in the order of first vertices. A simplex's first facet starts at its second vertex,
    and all its others at its first.
    """
    width = rows.shape[1]
    if width == 2:
        return np.arange(vertices, dtype=np.int32)[:, None], rows
    second, facets = _bucket_by_vertex(rows, 1, vertices), np.empty(rows.shape, np.int32)
    limits = [0, *(int(rows[part.start, 0]) for part in work.slices(len(rows))[1:]), vertices]

    def number(part: tuple[int, int], _: Work) -> Ids:
        start, stop = (bisect_left(rows[:, 0], v) for v in part)
        most = (width - 1) * (stop - start) + int(second.starts[part[1]] - second.starts[part[0]])
        faces = np.empty((most + 1, width - 1), np.int32)  # Rows that stay untouched cost nothing.
        table = np.zeros(vertices if width == 3 else _count_slots(rows, second), np.int32)
        count = _number_faces(_Numbering(rows, second, table, faces, facets), part, start)
        faces.resize((count, width - 1), refcheck=False)
        return faces

    parts = work.map(number, list(pairwise(limits)))
    if len(parts) == 1:
        return parts[0], facets
    # Each part has counted from 0.
    firsts = np.cumsum([0, *map(len, parts[:-1])], dtype=np.int32).repeat(np.diff(limits))
    work.map(
        lambda part, _: _shift_facet_numbers(facets[part], rows[part], firsts),
        work.slices(len(rows)),
    )
    return np.concatenate(parts), facets


@kernel
def _shift_facet_numbers(facets: Ids, rows: Ids, firsts: Ids) -> None:
    """Add to each facet's number the entry of `firsts` for the vertex that it starts at."""
    for s in range(len(rows)):
        for lacks in range(rows.shape[1]):
            facets[s, lacks] += firsts[uint64(rows[s, uint64(lacks == 0)])]


def _count_slots(rows: Ids, second: _Buckets) -> int:
    """Enough for the hash table of any one vertex."""
    busiest = np.bincount(rows[:, 0]).max() + np.diff(second.starts).max()
    return 2 << int(_SLOTS_PER_SIMPLEX * busiest).bit_length()


class _Numbering(NamedTuple):
    rows: Ids
    second: _Buckets
    table: Ids  # 1 more than the number of a face; stale if that is of an earlier vertex
    faces: Ids
    facets: Ids


@inlined
def _number_face(
    n: _Numbering, row: tuple[int, int, int], mask: int, first: int, count: int
) -> int:
    """The number of a face, which is `count` if it is new. Those of its vertex begin at `first`.

    An edge's row has its end twice, and that is its slot. A triangle's slot is found by hashing.
    """
    (v, middle, last), end = row, uint64(n.faces.shape[1] - 1)
    at = last
    if end == 2:
        at = ((middle << 32 | last) * _SCATTER >> 32) & mask
        while True:
            held = uint64(max(n.table[uint64(at)] - 1, first))
            differs = (n.faces[held, 1] != middle) | (n.faces[held, 2] != last)
            if not (n.table[uint64(at)] > first) & differs:
                break
            at = (at + 1) & mask
    new = uint64(count)
    n.faces[new, 0], n.faces[new, 1], n.faces[new, end] = v, middle, last
    face = n.table[uint64(at)] - 1 if n.table[uint64(at)] > first else count
    n.table[uint64(at)] = face + 1
    return face


@kernel
def _number_faces(n: _Numbering, part: tuple[int, int], start: int) -> int:
    """Number from 0 the faces that start at a `part` of the vertices, and return their count.

    The simplices that start there do so from the row `start` on.
    """
    rows, count, top, stop = n.rows, 0, n.rows.shape[1] - 1, start
    for v in range(part[0], part[1]):
        first, mask, start = count, 1, stop
        while stop < len(rows) and rows[uint64(stop), 0] == v:
            stop += 1
        low, high = n.second.starts[uint64(v)], n.second.starts[uint64(v + 1)]
        while top == 3 and mask < _SLOTS_PER_SIMPLEX * (stop - start + high - low):
            mask = 2 * mask + 1
        for row in range(start, stop):
            s = uint64(row)
            for lacks in range(1, top + 1):
                middle, last = rows[s, 1 + (lacks == 1)], rows[s, uint64(top - (lacks == top))]
                face = n.facets[s, uint64(lacks)] = _number_face(
                    n, (v, middle, last), mask, first, count
                )
                count += face == count
        for entry in range(low, high):
            s = uint64(n.second.simplices[uint64(entry)])
            opposite = v, rows[s, 2], rows[s, uint64(top)]
            face = n.facets[s, 0] = _number_face(n, opposite, mask, first, count)
            count += face == count
    return count


@kernel
def _find_sides(cells: Ids, facets: Ids, sides: Ids, spare: int) -> bool:
    """Enter each cell beside its walls, and say whether two of them may be the same."""
    top, may_repeat = cells.shape[1] - 1, False
    for cell in range(len(cells)):
        for corner in range(top + 1 if cells[cell, top] < spare else 0):
            wall = uint64(facets[cell, corner])
            if sides[wall, 1] != -1:
                sides[wall, 0] = sides[wall, 1] = FORK
            else:
                sides[wall, uint64(sides[wall, 0] >= 0)] = cell
    for cell in range(len(cells)):  # A cell's double has the same first two walls.
        wall = uint64(facets[cell, 0])
        other = sides[wall, 0] + sides[wall, 1] - cell
        if cells[cell, top] < spare and other != -1:
            may_repeat |= other < 0 or facets[other, 1] == facets[cell, 1]
    return may_repeat
