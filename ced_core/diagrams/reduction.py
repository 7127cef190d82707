"""Reducing the boundaries of critical simplices, for grids and meshes alike.

A column's highest facet is traded along the gradient, or for a stored boundary, until it is a
critical one that is still free. What is left is stored under that one. A boundary is a heap of
places, each with a bit for every facet there, so a facet that comes twice cancels at once. A place
is two integers that sort as the filtration does, and the low half of the second is its number.

Adding an earlier column to a later one never changes the pairs, so columns may be taken in any
order: one that meets the facet of a later column takes it over, and the later one goes on. They
are taken in the order of memory, which keeps their boundaries in the cache, and each thread takes
a stretch. Where two threads have given one facet away, the later column goes on likewise.

Kernels allocate nothing here. One that runs out of room stops, and is called again with more.

References
----------
Edelsbrunner, Letscher and Zomorodian, Topological Persistence and Simplification, Discrete &
Computational Geometry 28, 2002.

Morozov and Nigmetov, Towards Lockfree Persistent Homology, SPAA, 2020.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from ..runtime import Ints, Work, inlined, inner

FULL = -1  # In place of a heap's size: there was no room.
LOW_HALF = 2**32 - 1

_FIRST_ROOM, _ROOM_PER_COLUMN = 4096, 32  # rows of the heap and of the pool
_MOST_PUSHED = 4  # by one trade
_IN_HEAP = 1 << 15  # The bits below it are a place's facets.


class Reduction(NamedTuple):
    heap: Ints  # (room, 2) places, the highest first
    marks: NDArray[np.uint16]  # the bits of each place; 0 unless it is in the heap
    pool: Ints  # (room, 3) the stored boundaries, as places and their bits
    used: Ints  # its one entry counts the rows of `pool` in use
    owners: Ints  # for each free facet, 1 more than the column that has it
    turns: Ints  # the column that has each turn; one that loses its facet takes over the turn
    partners: Ints  # for each column, its free facet or -1
    spans: Ints  # (columns, 2) where its boundary starts and stops in the pool


Reducer = Callable[[Reduction, int], int]
"""Reduces the columns from some turn on, and returns the turn at which it stopped."""


def reduce_to_partners(
    turns: Ints, free: int, places: int, reduce_from: Reducer, work: Work
) -> Ints:
    """Each column's partner among so many `free` facets. `turns` lists the columns by memory."""
    partners, spans = np.full(len(turns), -1, np.int64), np.zeros((len(turns), 2), np.int64)

    def begin(own: Ints, rows: int) -> Reduction:
        room = _FIRST_ROOM + _ROOM_PER_COLUMN * len(own) + rows
        used, owners = np.zeros(1, np.int64), np.zeros(free, np.int64)
        return Reduction(*_allocate_space(room, places), used, owners, own.copy(), partners, spans)

    stretches = [turns[part] for part in work.slices(len(turns))]
    parts = work.map(lambda own, _: _complete_reduction(begin(own, 0), reduce_from), stretches)
    paired = np.flatnonzero(partners >= 0)
    facets, earliest = np.unique(partners[paired], return_index=True)
    if len(facets) < len(paired):
        whole = begin(np.delete(paired, earliest), 2 * sum(int(part.used[0]) for part in parts))
        whole.owners[facets] = paired[earliest] + 1
        for part, own in zip(parts, stretches, strict=True):
            start, rows = whole.used[0], part.used[0]
            whole.pool[start : start + rows] = part.pool[:rows]
            spans[own] += start
            whole.used[0] += rows
        _complete_reduction(whole, reduce_from)
    return partners


def _allocate_space(room: int, places: int) -> tuple[Ints, NDArray[np.uint16], Ints]:
    """A heap, its marks and a pool. What stays untouched of them costs nothing."""
    return np.empty((room, 2), np.int64), np.zeros(places, np.uint16), np.empty((room, 3), np.int64)


def _complete_reduction(r: Reduction, reduce_from: Reducer) -> Reduction:
    done = 0
    while (done := reduce_from(r, done)) < len(r.turns):
        heap, marks, pool = _allocate_space(4 * len(r.pool), len(r.marks))
        pool[: r.used[0]] = r.pool[: r.used[0]]
        r = r._replace(heap=heap, marks=marks, pool=pool)
    return r


@inlined
def _is_above(heap: Ints, at: int, major: int, minor: int) -> bool:
    row = uint64(at)
    above: bool = (heap[row, 0] > major) | ((heap[row, 0] == major) & (heap[row, 1] > minor))
    return above


@inlined
def _sift_up(heap: Ints, at: int, major: int, minor: int) -> None:
    """Put a place into the hole `at`, or above it."""
    while at and not _is_above(heap, (at - 1) >> 1, major, minor):
        parent = uint64((at - 1) >> 1)
        heap[uint64(at), 0], heap[uint64(at), 1] = heap[parent, 0], heap[parent, 1]
        at = (at - 1) >> 1
    heap[uint64(at), 0], heap[uint64(at), 1] = major, minor


@inlined
def _drop_highest(heap: Ints, size: int) -> int:
    """Let the hole sink to the bottom, which needs no branch, and put the last entry there."""
    at, last = 0, size - 1
    while 2 * at + 2 <= last:
        left = uint64(2 * at + 1)
        child = 2 * at + 1 + _is_above(heap, 2 * at + 2, heap[left, 0], heap[left, 1])
        heap[uint64(at), 0], heap[uint64(at), 1] = heap[uint64(child), 0], heap[uint64(child), 1]
        at = child
    if at < last:
        _sift_up(heap, at, heap[last, 0], heap[last, 1])
    return last


@inlined
def add_facet(r: Reduction, size: int, major: int, minor: int, bits: int) -> int:
    """Add the facets `bits` of a place to the boundary, and return the heap's new size."""
    place = uint64(minor & LOW_HALF)
    before = r.marks[place]
    r.marks[place] = before ^ bits | _IN_HEAP
    if before:
        return size
    _sift_up(r.heap, size, major, minor)
    return size + 1


@inlined
def find_highest(r: Reduction, size: int) -> tuple[int, int, int]:
    """The number of the highest place that has facets left, their bits, and the heap's new size."""
    while size > 0:
        place = r.heap[0, 1] & LOW_HALF
        if r.marks[uint64(place)] != _IN_HEAP:
            return place, r.marks[uint64(place)] ^ _IN_HEAP, size
        r.marks[uint64(place)] = 0
        size = _drop_highest(r.heap, size)
    return 0, 0, size


@inlined
def has_room(r: Reduction, size: int) -> bool:
    """Whether one more trade fits."""
    return 0 <= size <= len(r.heap) - _MOST_PUSHED


@inner
def _store_column(r: Reduction, size: int, column: int, facet: int) -> None:
    stop = r.spans[column, 0] = r.used[0]
    for at in range(size):
        bits = r.marks[r.heap[at, 1] & LOW_HALF] ^ _IN_HEAP
        r.pool[stop, 0], r.pool[stop, 1], r.pool[stop, 2] = r.heap[at, 0], r.heap[at, 1], bits
        stop += bits != 0
    r.spans[column, 1] = r.used[0] = stop
    r.partners[column], r.owners[facet] = facet, column + 1


@inner
def _add_stored(r: Reduction, size: int, column: int) -> int:
    start, stop = r.spans[column, 0], r.spans[column, 1]
    if size + stop - start > len(r.heap):
        return FULL
    for at in range(start, stop):
        size = add_facet(r, size, r.pool[at, 0], r.pool[at, 1], r.pool[at, 2])
    return size


@inner
def meet_free_facet(r: Reduction, size: int, turn: int, facet: int) -> int:
    """The heap's size after a free `facet` was taken from its top: 0 if the `turn` is over."""
    column, owner = r.turns[turn], r.owners[facet] - 1
    if 0 <= owner < column:
        return _add_stored(r, size, owner)
    if r.used[0] + size > len(r.pool):
        return FULL
    _store_column(r, size, column, facet)
    if owner >= 0:
        r.partners[owner], r.turns[turn] = -1, owner
        return _add_stored(r, size, owner)
    for at in range(size):
        r.marks[r.heap[at, 1] & LOW_HALF] = 0
    return 0


@inner
def resume_column(r: Reduction, turn: int) -> int:
    """The heap's size for a column that goes on from a facet that another thread gave away too."""
    column = r.turns[turn]
    facet, r.partners[column] = r.partners[column], -1
    return meet_free_facet(r, _add_stored(r, 0, column), turn, facet)
