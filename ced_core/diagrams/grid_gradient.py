"""The discrete gradient of a triangulated grid, for which only critical simplices are sorted.

A simplex's key is (its highest vertex) << 7 | (its turn in that lower star), so the filtration is
by that vertex's value and then by key. The grid has a border of vertices above all others, so no
neighbour is missing. Across a periodic axis, a step onto the border lands on the far side. Paths
are followed in the order of memory, and not of value, which keeps them in the cache.
"""

from __future__ import annotations

import heapq
from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..runtime import Floats, Ints, Work, inner, kernel
from .ordering import ascending
from .stars import Star, star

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
    """The `Gradient` of a grid with one to three axes longer than 1, x last."""

    def __init__(self, values: NDArray[Any], periodic: tuple[bool, ...], work: Work) -> None:
        self._work, self._star = work, star(values.ndim)
        padded = np.empty(np.add(values.shape, 2))
        for axis in range(padded.ndim):
            np.moveaxis(padded, axis, 0)[[0, -1]] = np.inf
        np.fmin(values, _ABSENT, out=padded[(slice(1, -1),) * padded.ndim], dtype=np.float64)
        steps = np.array(padded.strides[::-1]) // padded.itemsize
        strides = self._star.offsets[:, : padded.ndim] @ steps
        lower = np.zeros(padded.size, np.uint16)
        grid = self._grid = _Grid(padded.ravel(), lower, strides, _homes(padded.shape, periodic))
        self._number = np.zeros(padded.size, np.int32)  # 1 more than an extremum's; 0 if unknown
        reach = int(np.abs(strides).max())

        def scan(start: int, stop: int) -> Ints:
            _find_lower(grid, reach + start, reach + stop)
            return _critical(grid, self._star, reach + start, reach + stop)

        keys, dims = self._in_parts(scan, padded.size - 2 * reach).T
        # For each dimension: the keys in the order of memory, and which comes first, second, ….
        self._keys = [keys[dims == dim] for dim in range(padded.ndim + 1)]
        self._orders = [ascending(grid.value[own >> _BITS]) for own in self._keys]
        self.vertices = [
            _unpadded(own[order] >> _BITS, values.shape)
            for own, order in zip(self._keys, self._orders, strict=True)
        ]

    def minima_below(self) -> Ints:
        return self._extrema(_descend_from, 1, 0)

    def peaks_above(self) -> Ints:
        top = len(self._keys) - 1
        return self._extrema(_ascend_from, top - 1, top)

    def reduced(self, dim: int, columns: Ints, free: Ints) -> Ints:
        free = free[np.argsort(self._orders[1][free])]
        edges = self._keys[1][self._orders[1][free]]
        triangles = self._keys[2][self._orders[2][columns]]
        return np.append(free, -1)[_pair_saddles(self._grid, self._star, edges, triangles)]

    def _extrema(self, follow: Callable[..., Ints], saddles: int, extrema: int) -> Ints:
        """Where the paths end that `follow` takes from both sides of each saddle."""
        keys, ends = self._keys[saddles], self._keys[extrema][self._orders[extrema]] >> _BITS
        self._number[ends] = np.arange(1, len(ends) + 1)

        def part(start: int, stop: int) -> Ints:
            return follow(self._grid, self._star, keys[start:stop], self._number)

        return self._in_parts(part, len(keys))[self._orders[saddles]]

    def _in_parts(self, task: Callable[[int, int], Ints], count: int) -> Ints:
        limits = np.linspace(0, count, self._work.threads + 1).astype(np.int64).tolist()
        return np.concatenate(self._work.map(lambda part, _: task(*part), list(pairwise(limits))))


def _homes(shape: tuple[int, ...], periodic: tuple[bool, ...]) -> Indices:
    if not any(periodic):
        return np.empty(0, np.int32)
    home = np.arange(np.prod(shape), dtype=np.int32).reshape(shape)
    for axis in np.flatnonzero(periodic):
        layers = np.moveaxis(home, axis, 0)
        layers[0], layers[-1] = layers[-2], layers[1]
    return home.ravel()


def _unpadded(vertices: Ints, shape: tuple[int, ...]) -> Ints:
    """The indices that vertices have in the grid without its border."""
    found, stride = np.zeros_like(vertices), 1
    for size in shape[::-1]:
        vertices, along = np.divmod(vertices, size + 2)
        found += (along - 1) * stride
        stride *= size
    return found


@inner
def _neighbour(g: _Grid, v: int, k: int) -> int:
    """Neighbour `k` of a vertex, on the far side if the grid wraps there."""
    w = v + g.strides[k]
    return int(np.int64(g.home[w])) if len(g.home) else int(w)


@inner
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
def _critical(g: _Grid, t: Star, first: int, last: int) -> Ints:
    """The key and the dimension of each critical simplex of some vertices."""
    masks, counts, most = g.lower[first:last], t.counts, 0
    for at in range(len(masks)):
        most += counts[masks[at]]
    found, count = np.empty((most, 2), np.int64), 0
    for at in range(len(masks)):
        mask, v = masks[at], first + at
        if counts[mask] and g.value[v] < np.inf:
            for c in range(counts[mask]):
                s = t.critical[mask, c]
                found[count, 0], found[count, 1] = v << _BITS | t.turn[mask, s], t.dims[s]
                count += 1
    return found[:count]


@inner
def _simplex(g: _Grid, t: Star, key: int) -> tuple[int, int]:
    """The highest vertex of a simplex, and the simplex's number in its star."""
    v = key >> _BITS
    return v, np.int64(t.entering[g.lower[v], key & _TURN])  # type: ignore[return-value]


@kernel
def _descend_from(g: _Grid, t: Star, edges: Ints, number: Indices) -> Ints:
    """The minima below each edge. Every vertex on the way gets its minimum's `number`."""
    ends = np.empty((len(edges), 2), np.int64)
    for e in range(len(edges)):
        top, s = _simplex(g, t, edges[e])
        for end in range(2):
            start = v = _neighbour(g, top, s - 1) if end else top
            while not number[v]:
                v = _neighbour(g, v, t.partner[g.lower[v], 0] - 1)
            ends[e, end] = number[v] - 1
            while start != v:
                number[start] = number[v]
                start = _neighbour(g, start, t.partner[g.lower[start], 0] - 1)
    return ends


@inner
def _ascend(g: _Grid, t: Star, v: int, wall: int, side: int, number: Indices) -> int:
    """Cross `wall` and follow the gradient up: the critical top simplex reached, or -1."""
    while True:
        s, k = t.cofacets[wall, side, 0], t.cofacets[wall, side, 1]
        if not (g.lower[v] >> k) & 1:  # The top simplex belongs to the star of neighbour k.
            v, s = _neighbour(g, v, k), t.moved[s, k]
            if g.value[v] == np.inf:
                return -1
        wall = t.partner[g.lower[v], s]
        if wall == s:  # A maximum has one critical top simplex.
            return int(number[v] - 1)
        side = 1 if t.cofacets[wall, 0, 0] == s else 0


@kernel
def _ascend_from(g: _Grid, t: Star, walls: Ints, number: Indices) -> Ints:
    """The peaks above each wall."""
    ends = np.empty((len(walls), 2), np.int64)
    for w in range(len(walls)):
        v, s = _simplex(g, t, walls[w])
        for side in range(2):
            ends[w, side] = _ascend(g, t, v, s, side, number)
    return ends


@inner
def _edges(g: _Grid, t: Star, v: int, s: int) -> tuple[tuple[int, int], ...]:
    """A triangle's edges, each as its highest vertex and its number in that star."""
    a, b = t.links[s, 0], t.links[s, 1]
    if _is_below(g, _neighbour(g, v, a), _neighbour(g, v, b)):
        a, b = b, a
    turned = t.moved[s, a]
    back = a ^ 1  # From neighbour a, the way to v.
    opposite = t.facets[turned, 0 if t.links[turned, 0] == back else 1]
    return (v, 1 + a), (v, 1 + b), (_neighbour(g, v, a), opposite)


@inner
def _trade(g: _Grid, t: Star, key: int, sides: Ints) -> int:
    """Put into `sides` the edges of a triangle, or the other two of an edge's. Return their count.

    It is -1 for a critical edge. An edge that pairs with a vertex begins no pair, and is dropped.
    """
    v, s = _simplex(g, t, key)
    triangle, count = s if t.dims[s] == 2 else t.partner[g.lower[v], s], 0
    if t.dims[triangle] == 1:
        return -1
    for w, edge in _edges(g, t, v, triangle):
        sides[count] = w << _BITS | t.turn[g.lower[w], edge]
        count += (t.partner[g.lower[w], edge] >= edge) & (sides[count] != key)
    return count


@kernel
def _pair_saddles(g: _Grid, t: Star, edges: Ints, triangles: Ints) -> Ints:
    """In 3D, which of the critical `edges`, in the order of keys, each triangle pairs with, or -1.

    A triangle's boundary is a heap of negated (value, key), in which equal entries cancel. Its
    highest edge is traded along the gradient, or for a stored boundary, until it is one of `edges`
    that is still free. Other critical edges end a component, and are dropped.
    """
    partners, sides = np.full(len(triangles), -1, np.int64), np.empty(3, np.int64)
    stored = np.full((len(edges), 2), -1, np.int64)  # Each paired edge's boundary, in `pool`.
    pool, heap = [(0.0, 0)], [(0.0, 0)]  # numba types a list by its first item.
    heap.clear()
    for n in range(len(triangles)):
        heap.append((0.0, -triangles[n]))
        while len(heap):
            top = heapq.heappop(heap)
            if len(heap) and heap[0][1] == top[1]:
                heapq.heappop(heap)
                continue
            if partners[n] >= 0:
                pool.append(top)
                stored[partners[n], 1] += 1
                continue
            count = _trade(g, t, -top[1], sides)
            for k in range(count):
                heapq.heappush(heap, (-g.value[sides[k] >> _BITS], -sides[k]))
            e = np.searchsorted(edges, -top[1]) if count < 0 else len(edges)
            if e == len(edges) or edges[e] != -top[1]:
                continue
            if stored[e, 0] < 0:
                partners[n], stored[e, 0], stored[e, 1] = e, len(pool), len(pool)
            for at in range(stored[e, 0], stored[e, 1]):
                heapq.heappush(heap, pool[at])
    return partners
