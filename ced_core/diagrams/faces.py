"""The distinct facets of some simplices, numbered in the order of their first vertices.

Simplices are rising rows of vertices, sorted by the first. A simplex's first facet starts at its
second vertex, and all its others at its first. So each vertex numbers the faces that start at it,
from two short lists of simplices and with a table that stays in the cache.
"""

from __future__ import annotations

from bisect import bisect_left
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy import uint64

from ..runtime import Work, inlined, kernel
from .locality import Ids

FORK = -2  # In place of a wall's two cells, if it has more.
SCATTER = 0x61C8864680B583EB  # 2⁶⁴ over the golden ratio, negated: Fibonacci hashing.

_SLOTS_PER_SIMPLEX = 16  # Each brings up to three faces, so a table stays nearly empty.


class Faces(NamedTuple):
    """What `list_faces` finds."""

    rows: Ids
    facets: Ids  # for each simplex and each of its vertices, the face that lacks it
    sides: Ids  # for each face, the two simplices beside it, or -1, or FORK; if that was asked
    may_repeat: bool  # whether two of those simplices may be the same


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


def sort_by_first_vertex(rows: Ids, vertices: int) -> Ids:
    """Rows that are otherwise in the order given."""
    return rows.take(_bucket_by_vertex(rows, 0, vertices).simplices, axis=0)


class _Numbering(NamedTuple):
    rows: Ids
    second: _Buckets
    table: Ids  # 1 more than the number of a face; stale if that is of an earlier vertex
    faces: Ids
    facets: Ids
    sides: Ids  # empty, if nobody asks for them
    spare: int


def list_faces(rows: Ids, vertices: int, work: Work, spare: int | None = None) -> Faces:
    """The facets of `rows`; and given the first `spare` vertex, their sides that have none."""
    width, sides_wanted = rows.shape[1], spare is not None
    if width == 2:
        sides = np.full((vertices * sides_wanted, 2), -1, np.int32)
        may_repeat = sides_wanted and _enter_edges(rows, sides, spare or 0)
        return Faces(np.arange(vertices, dtype=np.int32)[:, None], rows, sides, may_repeat)
    second, facets = _bucket_by_vertex(rows, 1, vertices), np.empty(rows.shape, np.int32)
    limits = [0, *(int(rows[part.start, 0]) for part in work.slices(len(rows))[1:]), vertices]
    slots = vertices if width == 3 else _count_slots(rows, second)

    def number(part: tuple[int, int], _: Work) -> Faces:
        start, stop = (bisect_left(rows[:, 0], v) for v in part)
        room = (
            (width - 1) * (stop - start) + int(second.starts[part[1]] - second.starts[part[0]]) + 1
        )
        # Rows that stay untouched cost nothing.
        faces, sides = (
            np.empty((room, width - 1), np.int32),
            np.empty((room * sides_wanted, 2), np.int32),
        )
        table = np.zeros(slots, np.int32)
        numbering = _Numbering(rows, second, table, faces, facets, sides, spare or 0)
        count, may_repeat = (_number_triangles if width == 4 else _number_edges)(
            numbering, part, start
        )
        return Faces(faces[:count], facets, sides[:count], may_repeat)

    parts = work.map(number, list(pairwise(limits)))
    return parts[0] if len(parts) == 1 else _join_parts(parts, rows, limits, work)


def _join_parts(parts: list[Faces], rows: Ids, limits: list[int], work: Work) -> Faces:
    """Each has counted from 0 the faces that start at the vertices between two `limits`."""
    ends = np.cumsum([0, *(len(part.rows) for part in parts)], dtype=np.int32)
    faces = np.empty((ends[-1], rows.shape[1] - 1), np.int32)
    sides = np.empty((sum(len(part.sides) for part in parts), 2), np.int32)
    facets, firsts, stretches = (
        parts[0].facets,
        ends[:-1].repeat(np.diff(limits)),
        work.slices(len(rows)),
    )

    def join(k: int, _: Work) -> None:
        faces[ends[k] : ends[k + 1]], sides[ends[k] : ends[k + 1]] = parts[k].rows, parts[k].sides
        _shift_facet_numbers(facets[stretches[k]], rows[stretches[k]], firsts)

    work.map(join, range(len(parts)))
    return Faces(faces, facets, sides, any(part.may_repeat for part in parts))


@kernel
def _shift_facet_numbers(facets: Ids, rows: Ids, firsts: Ids) -> None:
    """Add to each facet's number the entry of `firsts` for the vertex that it starts at."""
    for s in range(len(rows)):
        facets[s, 0] += firsts[uint64(rows[s, 1])]
        shift = firsts[uint64(rows[s, 0])]
        for lacks in range(1, rows.shape[1]):
            facets[s, lacks] += shift


def _count_slots(rows: Ids, second: _Buckets) -> int:
    """Enough for the hash table of any one vertex."""
    busiest = _count_longest_stretch(rows) + np.diff(second.starts).max()
    return 2 << int(_SLOTS_PER_SIMPLEX * busiest).bit_length()


@kernel
def _count_longest_stretch(rows: Ids) -> int:
    longest = count = 1
    for s in range(1, len(rows)):
        count = count * (rows[s, 0] == rows[s - 1, 0]) + 1
        longest = max(longest, count)
    return longest


@inlined
def _enter_side(sides: Ids, face: int, simplex: int) -> None:
    at = uint64(face)
    is_full = sides[at, 1] != -1
    sides[at, 1] = FORK if is_full else sides[at, 0]
    sides[at, 0] = FORK if is_full else simplex


@inlined
def _may_be_repeated(sides: Ids, one: int, other: int) -> bool:
    """Whether a simplex may have a double, which would lie beside two of its faces."""
    a, b = uint64(one), uint64(other)
    is_shared = (sides[a, 0] == sides[b, 0]) & (sides[a, 1] == sides[b, 1]) & (sides[a, 1] != -1)
    return bool(is_shared | (sides[a, 1] == FORK) | (sides[b, 1] == FORK))


@kernel
def _enter_edges(edges: Ids, sides: Ids, spare: int) -> bool:
    """Enter each edge beside its ends, and say whether two of them may be the same."""
    may_repeat = False
    for edge in range(len(edges)):
        if edges[edge, 1] < spare:
            _enter_side(sides, edges[edge, 0], edge)
            _enter_side(sides, edges[edge, 1], edge)
            may_repeat |= _may_be_repeated(sides, edges[edge, 0], edges[edge, 1])
    return may_repeat


@inlined
def _number_triangle(
    n: _Numbering, row: tuple[int, int, int], mask: int, first: int, count: int
) -> int:
    """The number of a face, which is `count` if it is new. Those of its vertex begin at `first`."""
    v, middle, last = row
    at = ((middle << 32 | last) * SCATTER >> 32) & mask
    while True:
        known = n.table[uint64(at)]
        held = uint64(max(known - 1, first))
        if not (known > first) & ((n.faces[held, 1] != middle) | (n.faces[held, 2] != last)):
            break
        at = (at + 1) & mask
    new, face = uint64(count), known - 1 if known > first else count
    n.faces[new, 0], n.faces[new, 1], n.faces[new, 2] = v, middle, last
    n.sides[new, 0] = n.sides[new, 1] = -1
    n.table[uint64(at)] = face + 1
    return int(face)


@inlined
def _number_edge(n: _Numbering, v: int, end: int, first: int, count: int) -> int:
    """The same for an edge, whose end is its slot."""
    known, new = n.table[uint64(end)], uint64(count)
    face = known - 1 if known > first else count
    n.faces[new, 0], n.faces[new, 1], n.table[uint64(end)] = v, end, face + 1
    if len(n.sides):
        n.sides[new, 0] = n.sides[new, 1] = -1
    return int(face)


@kernel
def _number_triangles(n: _Numbering, part: tuple[int, int], start: int) -> tuple[int, bool]:
    """Number from 0 the faces that start at a `part` of the vertices, and enter their sides.

    The tetrahedra that start there do so from the row `start` on. Return the faces' count, and
    whether two tetrahedra may be the same.
    """
    rows, count, stop, may_repeat = n.rows, 0, start, False
    for v in range(part[0], part[1]):
        first, mask, start = count, 1, stop
        while stop < len(rows) and rows[uint64(stop), 0] == v:
            stop += 1
        low, high = n.second.starts[uint64(v)], n.second.starts[uint64(v + 1)]
        while mask < _SLOTS_PER_SIMPLEX * (stop - start + high - low):
            mask = 2 * mask + 1
        for row in range(start, stop):
            s = uint64(row)
            a, b, c = rows[s, 1], rows[s, 2], rows[s, 3]
            one = n.facets[s, 1] = _number_triangle(n, (v, b, c), mask, first, count)
            count += one == count
            two = n.facets[s, 2] = _number_triangle(n, (v, a, c), mask, first, count)
            count += two == count
            three = n.facets[s, 3] = _number_triangle(n, (v, a, b), mask, first, count)
            count += three == count
            if c < n.spare:
                _enter_side(n.sides, one, row)
                _enter_side(n.sides, two, row)
                _enter_side(n.sides, three, row)
                may_repeat |= _may_be_repeated(n.sides, one, two)
        for entry in range(low, high):
            row = n.second.simplices[uint64(entry)]
            b, c = rows[uint64(row), 2], rows[uint64(row), 3]
            face = n.facets[uint64(row), 0] = _number_triangle(n, (v, b, c), mask, first, count)
            count += face == count
            if c < n.spare:
                _enter_side(n.sides, face, row)
    return count, may_repeat


@kernel
def _number_edges(n: _Numbering, part: tuple[int, int], start: int) -> tuple[int, bool]:
    """The same for the faces of triangles."""
    rows, count, row, may_repeat = n.rows, 0, start, False
    for v in range(part[0], part[1]):
        first = count
        while row < len(rows) and rows[uint64(row), 0] == v:
            s = uint64(row)
            one = n.facets[s, 1] = _number_edge(n, v, rows[s, 2], first, count)
            count += one == count
            two = n.facets[s, 2] = _number_edge(n, v, rows[s, 1], first, count)
            count += two == count
            if rows[s, 2] < n.spare:
                _enter_side(n.sides, one, row)
                _enter_side(n.sides, two, row)
                may_repeat |= _may_be_repeated(n.sides, one, two)
            row += 1
        for entry in range(n.second.starts[uint64(v)], n.second.starts[uint64(v + 1)]):
            s = uint64(n.second.simplices[uint64(entry)])
            face = n.facets[s, 0] = _number_edge(n, v, rows[s, 2], first, count)
            count += face == count
            if rows[s, 2] < n.spare:
                _enter_side(n.sides, face, n.second.simplices[uint64(entry)])
    return count, may_repeat
