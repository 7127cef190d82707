"""The discrete gradient of a triangulated grid, for which only critical simplices are sorted.

A simplex's key is (its highest vertex) << 7 | (its turn in that lower star), so the filtration is
by that vertex's value and then by key. The grid has a border of vertices above all others, so no
neighbour is missing. Across a periodic axis, a step onto the border lands on the far side. Paths
are followed in the order of memory, and not of value, which keeps them in the cache.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from ..runtime import Flags, Floats, Ints, Work, inlined, kernel
from .ordering import as_integer, sort_vertices
from .reduction import (
    Reduction,
    add_facet,
    find_highest,
    has_room,
    meet_free_facet,
    reduce_to_partners,
    resume_column,
)
from .stars import EDGE_TURN, Star, tabulate_star

Indices = NDArray[np.int32]

_BITS = 7  # Enough for the turns of the 75 simplices in a 3D star.
_TURN = (1 << _BITS) - 1
_BLOCK = 2048  # Values and masks of so many vertices take 20 kB, and stay in the cache.
_ABSENT = np.finfo(np.float64).max  # NaN lies above every value, and below the border.


class _Grid(NamedTuple):
    value: Floats  # of each vertex; infinite on the border
    lower: NDArray[np.uint16]  # the mask of lower neighbours
    strides: Ints  # from a vertex to each neighbour
    home: Indices  # the vertex that each one stands for; empty if no axis is periodic


class GridGradient:
    """The `Gradient` of some steps on a grid with one to three axes longer than 1, x last.

    The steps are on a first axis. Their borders keep them apart, so each is a component of its own.
    """

    def __init__(self, values: NDArray[Any], periodic: tuple[bool, ...], work: Work) -> None:
        shape = values.shape[1:]
        self._work, self._star = work, tabulate_star(len(shape))
        padded = np.empty((len(values), *np.add(shape, 2)))
        for axis in range(1, padded.ndim):
            padded.swapaxes(0, axis)[:: padded.shape[axis] - 1] = np.inf
        inside = padded[(slice(None), *[slice(1, -1)] * len(shape))]
        work.map(
            lambda part, _: np.fmin(
                values[:, part], _ABSENT, out=inside[:, part], dtype=np.float64
            ),
            work.slices(shape[0]),
        )
        steps = np.array(padded.strides[:0:-1]) // padded.itemsize
        strides = self._star.offsets[:, : len(shape)] @ steps
        lower = np.zeros(padded.size, np.uint16)
        grid = self._grid = _Grid(
            padded.ravel(), lower, strides, _find_homes(padded.shape, periodic)
        )
        self._number = np.zeros(padded.size, np.int32)  # 1 more than an extremum's; 0 if unknown
        reach = int(np.abs(strides).max())

        def scan(start: int, stop: int) -> Ints:
            _find_lower(grid, reach + start, reach + stop)
            is_critical = np.empty(stop - start, np.bool_)
            _mark_critical(grid, self._star.counts, reach + start, is_critical)
            at = reach + start + np.flatnonzero(is_critical)
            return _list_critical_simplices(self._star, at, lower[at])

        keys, dims = self._run_in_parts(scan, padded.size - 2 * reach).T
        # For each dimension: the keys in the order of memory, and which comes first, second, ….
        self._keys = [keys[dims == dim] for dim in range(len(shape) + 1)]

        def in_order(own: Ints, _: Work) -> tuple[Ints, Ints]:
            order = sort_vertices(grid.value[own >> _BITS])
            return order, _remove_padding(own[order] >> _BITS, shape)

        found = work.map(in_order, self._keys)
        self._orders = [order for order, _ in found]
        self.vertices = [vertices for _, vertices in found]

    def minima_below(self) -> Ints:
        return self._extrema(_descend_from, 1, 0)

    def peaks_above(self) -> Ints:
        top = len(self._keys) - 1
        return self._extrema(_ascend_from, top - 1, top)

    def reduce_columns(self, dim: int, columns: Ints, free: Ints) -> Ints:
        free = free[sort_vertices(self._orders[1][free])]
        edges = self._keys[1][self._orders[1][free]]
        triangles = self._keys[2][self._orders[2][columns]]
        pair = partial(_pair_saddles, self._grid, self._star, edges, triangles)
        turns = sort_vertices(self._orders[2][columns])
        found = reduce_to_partners(turns, len(free), len(self._number), pair, self._work)
        return np.append(free, -1)[found]

    def _extrema(self, follow: Callable[..., None], saddles: int, extrema: int) -> Ints:
        """Where the paths end that `follow` takes from both sides of each saddle."""
        keys, ends = self._keys[saddles], self._keys[extrema][self._orders[extrema]] >> _BITS
        self._number[ends] = np.arange(1, len(ends) + 1)

        def part(start: int, stop: int) -> Ints:
            found = np.empty((stop - start, 2), np.int64)
            follow(self._grid, self._star, keys[start:stop], self._number, found)
            return found

        return self._run_in_parts(part, len(keys))[self._orders[saddles]]

    def _run_in_parts(self, task: Callable[[int, int], Ints], count: int) -> Ints:
        parts = self._work.slices(count)
        return np.concatenate(self._work.map(lambda part, _: task(part.start, part.stop), parts))


def _find_homes(shape: tuple[int, ...], periodic: tuple[bool, ...]) -> Indices:
    if not any(periodic):
        return np.empty(0, np.int32)
    home = np.arange(np.prod(shape), dtype=np.int32).reshape(shape)
    for axis in np.flatnonzero(periodic):
        layers = np.moveaxis(home, 1 + axis, 0)
        layers[0], layers[-1] = layers[-2], layers[1]
    return home.ravel()


def _remove_padding(vertices: Ints, shape: tuple[int, ...]) -> Ints:
    """The indices that vertices have in the steps on a grid without its border."""
    found, stride = np.zeros_like(vertices), 1
    for size in shape[::-1]:
        vertices, along = np.divmod(vertices, size + 2)
        found += (along - 1) * stride
        stride *= size
    return found + vertices * stride


@inlined
def _neighbour(g: _Grid, v: int, k: int) -> int:
    """Neighbour `k` of a vertex, on the far side if the grid wraps there."""
    w = v + g.strides[uint64(k)]
    return int(np.int64(g.home[w])) if len(g.home) else int(w)


@inlined
def _is_below(g: _Grid, v: int, w: int) -> bool:
    return bool(g.value[v] < g.value[w] or (g.value[v] == g.value[w] and v < w))


@kernel
def _find_lower(g: _Grid, first: int, last: int) -> None:
    """For some vertices, set the mask whose bit k says whether neighbour k is lower."""
    for start in range(first, last, _BLOCK):
        stop = min(start + _BLOCK, last)
        centre, masks = g.value[start:stop], g.lower[start:stop]
        for k in range(len(g.strides)):
            other, bit = g.value[start + g.strides[k] : stop + g.strides[k]], np.uint16(1 << k)
            if len(g.home):
                for v in range(start, stop):
                    g.lower[v] |= bit if _is_below(g, _neighbour(g, v, k), v) else np.uint16(0)
            elif g.strides[k] < 0:  # Of equal values, the earlier is the lower.
                for v in range(len(centre)):
                    masks[v] |= bit if other[v] <= centre[v] else np.uint16(0)
            else:
                for v in range(len(centre)):
                    masks[v] |= bit if other[v] < centre[v] else np.uint16(0)


@kernel
def _mark_critical(g: _Grid, counts: NDArray[np.int8], first: int, is_critical: Flags) -> None:
    """From the vertex `first` on, mark those that have a critical simplex."""
    for at in range(len(is_critical)):
        v = uint64(first + at)
        is_critical[at] = counts[g.lower[v]] > 0 and g.value[v] < np.inf


def _list_critical_simplices(t: Star, vertices: Ints, masks: NDArray[np.uint16]) -> Ints:
    """The key and the dimension of each critical simplex of some vertices."""
    counts = t.counts[masks]
    v, mask = np.repeat(vertices, counts), np.repeat(masks, counts)
    s = t.critical[mask, np.arange(len(v)) - np.repeat(np.cumsum(counts) - counts, counts)]
    return np.column_stack([v << _BITS | t.turn[mask, s], t.dims[s]])


@inlined
def _decode_simplex(g: _Grid, t: Star, key: int) -> tuple[int, int]:
    """The highest vertex of a simplex, and the simplex's number in its star."""
    v = key >> _BITS
    return v, np.int64(t.entering[g.lower[uint64(v)], key & _TURN])  # type: ignore[return-value]


@kernel
def _descend_from(g: _Grid, t: Star, edges: Ints, number: Indices, ends: Ints) -> None:
    """The minima below each edge. Every vertex on the way gets its minimum's `number`."""
    for e in range(len(edges)):
        top, s = _decode_simplex(g, t, edges[e])
        for end in range(2):
            start = v = _neighbour(g, top, s - 1) if end else top
            while not number[v]:
                v = _neighbour(g, v, t.partner[g.lower[v], 0] - 1)
            ends[e, end] = number[v] - 1
            while start != v:
                number[start] = number[v]
                start = _neighbour(g, start, t.partner[g.lower[start], 0] - 1)


@inlined
def _ascend(g: _Grid, t: Star, v: int, wall: int, side: int, number: Indices) -> int:
    """Cross `wall` and follow the gradient up: the critical top simplex reached, or -1."""
    while True:
        s, k = t.cofacets[uint64(wall), side, 0], t.cofacets[uint64(wall), side, 1]
        if not (g.lower[uint64(v)] >> k) & 1:  # The top simplex is in the star of neighbour k.
            v, s = _neighbour(g, v, k), t.moved[uint64(s), uint64(k)]
            if g.value[uint64(v)] == np.inf:
                return -1
        wall = t.partner[g.lower[uint64(v)], uint64(s)]
        if wall == s:  # A maximum has one critical top simplex.
            return int(number[v] - 1)
        side = 1 if t.cofacets[uint64(wall), 0, 0] == s else 0


@kernel
def _ascend_from(g: _Grid, t: Star, walls: Ints, number: Indices, ends: Ints) -> None:
    """The peaks above each wall."""
    for w in range(len(walls)):
        v, s = _decode_simplex(g, t, walls[w])
        for side in range(2):
            ends[w, side] = _ascend(g, t, v, s, side, number)


@inlined
def _add_edges(g: _Grid, t: Star, r: Reduction, size: int, v: int, triangle: int) -> int:
    """Add the edges of a triangle in the star of `v`, which is in the heap.

    An edge's place is its highest vertex, and its bit the neighbour that it leads to. The one that
    pairs with its vertex begins no pair, and is dropped.
    """
    s = uint64(triangle)
    a, b, k = t.links[s, 0], t.links[s, 1], t.across[s]
    own = g.lower[uint64(v)]
    r.marks[uint64(v)] ^= (t.edges[own, uint64(a)] > 0) << a | (t.edges[own, uint64(b)] > 0) << b
    # Both ends of the third edge are read at once, so that the cache's misses overlap.
    one, other = uint64(_neighbour(g, v, a)), uint64(_neighbour(g, v, b))
    value, masks = max(g.value[one], g.value[other]), (g.lower[one], g.lower[other])
    w, mask, k = (one, masks[0], k) if (masks[0] >> k) & 1 else (other, masks[1], k ^ 1)
    if not t.edges[mask, uint64(k)]:
        return size
    return add_facet(r, size, as_integer(value), np.int64(w), 1 << k)  # type: ignore[arg-type]


@inlined
def _latest_edge(t: Star, mask: int, bits: int) -> tuple[int, int]:
    """Of the edges to some neighbours, the last to enter a lower star: its turn and its partner."""
    latest = 0
    while bits:
        latest = max(latest, t.edges[mask, uint64(t.first_neighbour[uint64(bits)])])
        bits &= bits - 1
    return divmod(latest, EDGE_TURN)


@inlined
def _find_key(keys: Ints, key: int) -> int:
    """Where `key` is among sorted `keys`, or -1."""
    low, high = 0, len(keys)
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if keys[uint64(middle)] < key else (low, middle)
    return low if low < len(keys) and keys[low] == key else -1


@kernel
def _pair_saddles(g: _Grid, t: Star, edges: Ints, triangles: Ints, r: Reduction, first: int) -> int:
    """In 3D, reduce the `triangles` from the `first` turn on, for as long as there is room.

    `edges` are the free ones, in the order of keys. Other critical edges end a component.
    """
    for turn in range(first, len(r.turns)):
        if r.partners[r.turns[turn]] >= 0:
            size = resume_column(r, turn)
        else:
            v, triangle = _decode_simplex(g, t, triangles[r.turns[turn]])
            size = _add_edges(g, t, r, add_facet(r, 0, as_integer(g.value[v]), v, 0), v, triangle)
        while has_room(r, size):
            v, bits, size = find_highest(r, size)
            if not bits:
                break
            entered, partner = _latest_edge(t, g.lower[uint64(v)], bits)
            if t.dims[uint64(partner)] == 2:
                size = _add_edges(g, t, r, size, v, partner)
            else:  # The edge is critical, and so its own partner.
                r.marks[v] ^= 1 << (partner - 1)
                free = _find_key(edges, v << _BITS | entered)
                size = meet_free_facet(r, size, turn, free) if free >= 0 else size
        if size:
            return turn
    return len(r.turns)
