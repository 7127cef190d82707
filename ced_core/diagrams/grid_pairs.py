"""Persistence pairs of a triangulated grid, from the critical simplices of a discrete gradient.

Minima pair with saddles by union-find along descending paths, and maxima along ascending ones.
In 3D the saddles that remain pair with each other by reducing their boundaries. A top simplex has
the grid's dimension, and a wall has one less.

A simplex's key is (rank of its highest vertex) << 7 | (its turn in that lower star), so keys are in
filtration order. The grid has a border of vertices above all others, so no neighbour is missing.
Across a periodic axis the border repeats the ranks of the far side, and a step onto it lands there.

References
----------
Guillou, Vidal and Tierny, Discrete Morse Sandwich: Fast Computation of Persistence Diagrams for
Scalar Data, IEEE TVCG 30(4), 2024.
"""

from __future__ import annotations

import heapq
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..runtime import Flags, Ints, inner, kernel
from .stars import Star, star

Ranks = NDArray[np.int32]

_BITS = 7  # Enough for the turns of the 75 simplices in a 3D star.
_TURN = (1 << _BITS) - 1
_BLOCK = 4096  # Ranks and masks of so many vertices take 24 kB, and stay in the cache.


class _Grid(NamedTuple):
    rank: Ranks  # of each vertex, border included; the border's is len(order)
    order: Ranks  # the vertex of each rank
    lower: NDArray[np.uint16]  # the mask of lower neighbours
    strides: Ints  # from a vertex to each neighbour
    wraps: bool  # whether any axis is periodic


def grid_pairs(
    order: Ints, shape: tuple[int, ...], periodic: tuple[bool, ...], dims: set[int]
) -> list[Ints]:
    """For each dimension, (birth, death) as ranks in `order`; death -1 never comes.

    `shape` has one to three axes longer than 1, x last. Dimensions outside `dims` may stay empty.
    """
    dim, n = len(shape), len(order)
    tables = star(dim)
    ranks = np.empty(n, np.int32)
    ranks[order] = np.arange(n, dtype=np.int32)
    padded = np.pad(ranks.reshape(shape), 1, constant_values=n)
    del ranks
    strides = tables.offsets[:, :dim] @ (np.array(padded.strides[::-1]) // padded.itemsize)
    vertices = _vertices(padded.ravel(), n)
    for axis in np.flatnonzero(periodic):
        layers = np.moveaxis(padded, axis, 0)
        layers[0], layers[-1] = layers[-2], layers[1]
    lower = _lower_neighbours(padded.ravel(), strides)
    grid = _Grid(padded.ravel(), vertices, lower, strides, any(periodic))
    keys, key_dims = _critical_simplices(grid, tables)
    critical = [keys[key_dims == k] for k in range(dim + 1)]
    pairs = [np.empty((0, 2), np.int64) for _ in range(dim)]
    saddles = dim == 3 and 1 in dims
    pairs[0], merging = _pair_minima(grid, tables, critical[1])
    if dim > 1 and (dim - 1 in dims or saddles):
        pairs[-1], splitting = _pair_maxima(grid, tables, critical[-2], critical[-1])
        if saddles:
            edges, triangles = critical[1][~merging], critical[2][~splitting]
            partners = _pair_saddles(grid, tables, edges, triangles)
            paired = partners >= 0
            pairs[1] = np.column_stack([edges[partners[paired]], triangles[paired]]) >> _BITS
            pairs[1] = _with_essential(pairs[1], np.delete(edges, partners[paired]))
            pairs[2] = _with_essential(pairs[2], triangles[~paired])
        elif dim == 2:
            pairs[1] = _with_essential(pairs[1], critical[1][~merging & ~splitting])
    return pairs


def _with_essential(pairs: Ints, unpaired: Ints) -> Ints:
    """With a class for each `unpaired` critical simplex: a loop or a sheet round the grid."""
    return np.vstack([pairs, np.column_stack([unpaired >> _BITS, np.full(len(unpaired), -1)])])


@kernel
def _vertices(rank: Ranks, n: int) -> Ranks:
    """The vertex of each rank."""
    order = np.empty(n, np.int32)
    for v in range(len(rank)):
        if rank[v] < n:
            order[rank[v]] = v
    return order


@kernel
def _lower_neighbours(rank: Ranks, strides: Ints) -> NDArray[np.uint16]:
    """For each vertex, a mask whose bit k says whether neighbour k is lower."""
    lower = np.zeros(len(rank), np.uint16)
    reach = np.abs(strides).max()
    for start in range(reach, len(rank) - reach, _BLOCK):
        stop = min(start + _BLOCK, len(rank) - reach)
        centre, masks = rank[start:stop], lower[start:stop]
        for k in range(len(strides)):
            other, bit = rank[start + strides[k] : stop + strides[k]], np.uint16(1 << k)
            for v in range(len(centre)):
                masks[v] |= bit if other[v] < centre[v] else np.uint16(0)
    return lower


@kernel
def _critical_simplices(g: _Grid, t: Star) -> tuple[Ints, NDArray[np.int8]]:
    """The keys of all critical simplices, ascending, and their dimensions."""
    keys, key_dims = [], []
    for r in range(len(g.order)):
        mask, c = g.lower[g.order[r]], 0
        while t.critical[mask, c] >= 0:
            s = t.critical[mask, c]
            keys.append(r << _BITS | t.turn[mask, s])
            key_dims.append(np.int8(t.dims[s]))
            c += 1
    return np.array(keys), np.array(key_dims)


@inner
def _neighbour(g: _Grid, v: int, k: int) -> int:
    """Neighbour `k` of a vertex, on the far side if the grid wraps there."""
    w = v + g.strides[k]
    return int(g.order[g.rank[w]]) if g.wraps and g.rank[w] < len(g.order) else int(w)


@inner
def _simplex(g: _Grid, t: Star, key: int) -> tuple[int, int]:
    """The highest vertex of a simplex, and the simplex's number in its star."""
    v = np.int64(g.order[key >> _BITS])
    return v, np.int64(t.entering[g.lower[v], key & _TURN])  # type: ignore[return-value]


@inner
def _key(g: _Grid, t: Star, v: int, s: int) -> int:
    """The key of simplex `s` in the lower star of `v`."""
    return int(np.int64(g.rank[v]) << _BITS | t.turn[g.lower[v], s])


@inner
def _root(parent: Ranks, v: int) -> int:
    """Union-find with path halving."""
    while parent[v] != v:
        parent[v] = parent[parent[v]]
        v = parent[v]
    return v


@kernel
def _pair_minima(g: _Grid, t: Star, edges: Ints) -> tuple[Ints, Flags]:
    """The pairs of dimension 0, and which critical edges end one."""
    parent = np.empty(len(g.rank), np.int32)
    for v in range(len(parent)):
        edge = t.partner[g.lower[v], 0]
        parent[v] = _neighbour(g, v, edge - 1) if edge else v
    pairs, merging = np.empty((len(edges) + 1, 2), np.int64), np.zeros(len(edges), np.bool_)
    pairs[0, 0], pairs[0, 1], count = 0, -1, 1
    for e in range(len(edges)):
        v, s = _simplex(g, t, edges[e])
        elder, younger = _root(parent, v), _root(parent, _neighbour(g, v, s - 1))
        if elder != younger:
            if g.rank[elder] > g.rank[younger]:
                elder, younger = younger, elder
            parent[younger], merging[e] = elder, True
            pairs[count, 0], pairs[count, 1] = g.rank[younger], g.rank[v]
            count += 1
    return pairs[:count], merging


@inner
def _ascend(g: _Grid, t: Star, v: int, wall: int, side: int, summit: Ranks, peaks: Ints) -> int:
    """Cross `wall` and follow the gradient up: the critical top simplex reached, or the outside."""
    while True:
        s, k = t.cofacets[wall, side, 0], t.cofacets[wall, side, 1]
        if not (g.lower[v] >> k) & 1:  # The top simplex belongs to the star of neighbour k.
            v, s = _neighbour(g, v, k), t.moved[s, k]
            if g.rank[v] == len(g.order):
                return len(peaks)
        wall = t.partner[g.lower[v], s]
        if wall == s:
            return int(summit[v])
        side = 1 if t.cofacets[wall, 0, 0] == s else 0


@kernel
def _pair_maxima(g: _Grid, t: Star, walls: Ints, peaks: Ints) -> tuple[Ints, Flags]:
    """The pairs of the highest dimension, and which critical walls begin one."""
    summit = np.empty(len(g.rank), np.int32)  # A maximum has one critical top simplex.
    for p in range(len(peaks)):
        summit[g.order[peaks[p] >> _BITS]] = p
    parent = np.arange(len(peaks) + 1).astype(np.int32)  # The last, the outside, is the eldest.
    pairs, splitting = np.empty((len(peaks), 2), np.int64), np.zeros(len(walls), np.bool_)
    count = 0
    for w in range(len(walls) - 1, -1, -1):
        v, s = _simplex(g, t, walls[w])
        a = _root(parent, _ascend(g, t, v, s, 0, summit, peaks))
        b = _root(parent, _ascend(g, t, v, s, 1, summit, peaks))
        if a != b:
            parent[min(a, b)], splitting[w] = max(a, b), True
            pairs[count, 0], pairs[count, 1] = g.rank[v], peaks[min(a, b)] >> _BITS
            count += 1
    return pairs[:count], splitting


@inner
def _edges(g: _Grid, t: Star, v: int, s: int) -> tuple[int, int, int]:
    """The keys of a triangle's edges."""
    a, b = t.links[s, 0], t.links[s, 1]
    if g.rank[v + g.strides[a]] < g.rank[v + g.strides[b]]:
        a, b = b, a
    turned = t.moved[s, a]
    back = a ^ 1  # From neighbour a, the way to v.
    opposite = t.facets[turned, 0 if t.links[turned, 0] == back else 1]
    return _key(g, t, v, 1 + a), _key(g, t, v, 1 + b), _key(g, t, _neighbour(g, v, a), opposite)


@kernel
def _pair_saddles(g: _Grid, t: Star, edges: Ints, triangles: Ints) -> Ints:
    """In 3D, which of the remaining critical `edges` each triangle pairs with, or -1.

    A triangle's boundary is a heap of negated keys, in which equal keys cancel. Its highest edge
    is traded along the gradient, or for a stored boundary, until it is a free critical edge.
    Edges that end a component can never be that one, and are dropped.
    """
    partners = np.full(len(triangles), -1, np.int64)
    stored = np.full((len(edges), 2), -1, np.int64)  # Each paired edge's boundary, in `pool`.
    pool, heap = [0], [0]  # numba types a list by its first item.
    for n in range(len(triangles)):
        heap.clear()
        v, s = _simplex(g, t, triangles[n])
        for key in _edges(g, t, v, s):
            heapq.heappush(heap, -key)
        while len(heap):
            top = -heapq.heappop(heap)
            if len(heap) and heap[0] == -top:
                heapq.heappop(heap)
                continue
            v, s = _simplex(g, t, top)
            partner = t.partner[g.lower[v], s] + 0  # The sum is an int64, as `s` is.
            if partner > s:
                for key in _edges(g, t, v, partner):
                    if key != top:
                        heapq.heappush(heap, -key)
            elif partner == s:
                e = np.searchsorted(edges, top)
                if e == len(edges) or edges[e] != top:
                    continue
                if stored[e, 0] < 0:
                    partners[n] = e
                    break
                for at in range(stored[e, 0], stored[e, 1]):
                    heapq.heappush(heap, pool[at])
        e = partners[n]
        if e < 0:
            continue
        stored[e, 0] = len(pool)
        while len(heap):
            key = heapq.heappop(heap)
            if len(heap) and heap[0] == key:
                heapq.heappop(heap)
            else:
                pool.append(key)
        stored[e, 1] = len(pool)
    return partners
