"""Reducing the boundaries of critical simplices, for grids and meshes alike.

A column's boundary is a heap of facets, in which equal ones cancel. Its highest facet is traded
along the gradient, or for a stored boundary, until it is a critical one that is still free. What
is left is stored under that one. A facet is two integers that sort as the filtration does.

Kernels allocate nothing here. One that runs out of room stops, and is called again with more.

References
----------
Edelsbrunner, Letscher and Zomorodian, Topological Persistence and Simplification, Discrete &
Computational Geometry 28, 2002.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy import uint64

from ..runtime import Ints, inlined, inner

FULL = -1  # In place of a heap's size: there was no room.

_FIRST_ROOM, _ROOM_PER_COLUMN = 4096, 8  # rows of the heap and of the pool
_MOST_PUSHED = 4  # by one trade


class Reduction(NamedTuple):
    heap: Ints  # (room, 2), the highest first
    pool: Ints  # (room, 2) the stored boundaries
    used: Ints  # its one entry counts the rows of `pool` in use
    stored: Ints  # (free facets, 2) where the boundary of each starts and stops; -1 if unpaired
    partners: Ints  # for each column, its free facet or -1


def partners_of(columns: int, free: int, reduce_from: Callable[[Reduction, int], int]) -> Ints:
    """Each column's partner. `reduce_from` takes a first column, and returns where it stopped."""
    heap, pool = np.empty((2, _FIRST_ROOM + _ROOM_PER_COLUMN * columns, 2), np.int64)
    stored, partners = np.full((free, 2), -1, np.int64), np.full(columns, -1, np.int64)
    r, done = Reduction(heap, pool, np.zeros(1, np.int64), stored, partners), 0
    while (done := reduce_from(r, done)) < columns:
        heap, pool = np.empty((2, 4 * len(r.pool), 2), np.int64)  # Untouched rows cost nothing.
        pool[: r.used[0]] = r.pool[: r.used[0]]
        r = r._replace(heap=heap, pool=pool)
    return partners


@inlined
def _is_above(heap: Ints, at: int, major: int, minor: int) -> bool:
    row = uint64(at)
    above: bool = (heap[row, 0] > major) | ((heap[row, 0] == major) & (heap[row, 1] > minor))
    return above


@inlined
def push(heap: Ints, size: int, major: int, minor: int) -> int:
    """Add a facet, and return the new size."""
    at = size
    while at and not _is_above(heap, (at - 1) >> 1, major, minor):
        parent = uint64((at - 1) >> 1)
        heap[uint64(at), 0], heap[uint64(at), 1] = heap[parent, 0], heap[parent, 1]
        at = (at - 1) >> 1
    heap[uint64(at), 0], heap[uint64(at), 1] = major, minor
    return size + 1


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
        push(heap, at, heap[last, 0], heap[last, 1])
    return last


@inner
def pop(heap: Ints, size: int) -> tuple[int, int, int]:
    """The highest facet that does not cancel, with a minor of -1 if none, and the new size."""
    major, minor, is_odd = 0, -1, False
    while size > 0 and (not is_odd or heap[0, 1] == minor):
        major, minor, is_odd = heap[0, 0], heap[0, 1], not is_odd
        size = _drop_highest(heap, size)
    return major, minor if is_odd else -1, size


@inlined
def exchange(heap: Ints, size: int, major: int, minor: int) -> tuple[int, int, int]:
    """`push` a facet, unless its minor is -1, and `pop`. The highest skips both."""
    if minor >= 0:
        if not size or not _is_above(heap, 0, major, minor - 1):
            return major, minor, size
        size = push(heap, size, major, minor)
    return pop(heap, size)


@inlined
def has_room(heap: Ints, size: int) -> bool:
    """Whether one more trade fits."""
    return 0 <= size <= len(heap) - _MOST_PUSHED


@inner
def meet(r: Reduction, size: int, column: int, facet: int) -> int:
    """The heap's size after its highest was a critical `facet`: 0 if the column now owns that."""
    start, stop = r.stored[facet, 0], r.stored[facet, 1]
    if start >= 0:
        if size + stop - start > len(r.heap):
            return FULL
        for at in range(start, stop):
            size = push(r.heap, size, r.pool[at, 0], r.pool[at, 1])
        return size
    start = stop = r.used[0]
    if start + size > len(r.pool):
        return FULL
    while size:
        r.pool[stop, 0], r.pool[stop, 1], size = pop(r.heap, size)
        stop += r.pool[stop, 1] >= 0
    r.partners[column], r.stored[facet, 0], r.stored[facet, 1], r.used[0] = facet, start, stop, stop
    return 0
