"""Exact W2: a primal-dual matching that never builds a cost matrix.

Each point v has a dual y[v], kept feasible: y[v] + y[w] <= |v - w|² across the two diagrams, and
y[v] <= its squared distance to the diagonal. So Σy is a lower bound on W2² at every moment. Free
points, most persistent first and from each diagram in turn, raise Σy by one shortest augmenting
path each. A path ends at a free point or on the diagonal, so it follows only edges that save over
the diagonal; a k-d tree that holds the largest dual of each box finds those, in linear memory.

References
----------
Jonker and Volgenant, A Shortest Augmenting Path Algorithm for Dense and Sparse Linear Assignment
Problems, Computing 38, 1987.

Kerber, Morozov and Nigmetov, Geometry Helps to Compare Persistence Diagrams, ACM Journal of
Experimental Algorithmics 22, 2017.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..runtime import Floats, Ints, inner, kernel
from .packing import Pack

# Duals this many times the final cost have lost too many of its digits: solve again from zero.
_CANCELLATION = 1e4
# Heights are rounded, so warm duals are as inexact as if they were this share of the largest cost.
_HEIGHT_ROUNDING = 1e-7

# Tuning choices. They change the time taken, and not the exact W2 or the proof of a tolerance.
_LOCAL_POINTS = 600  # Above this many points, a search is first limited in length:
_LIMIT_FACTOR = 4  # to this many typical paths, and then to this many times the limit that failed.
_OLD_SHARE, _NEW_SHARE = 0.9, 0.1  # The typical path is a moving average.
_CHECK_EVERY = 16  # Augmentations between two tests of the tolerance, which visit every point.

_BASE, _SIZE, _ROOT, _DEPTH = range(4)  # The columns of `_Scratch.sides`.


class _Scratch(NamedTuple):
    """One matching problem: the first group's points, then the second's."""

    birth: Floats
    death: Floats
    diagonal: Floats  # the cost of going to the diagonal
    dual: Floats
    mate: Ints  # -1 if there is none
    reach: Floats  # length of the best path so far; infinite between searches
    before: Ints  # the point from which that path comes
    seen: Ints  # the points that this search has reached
    heap: Ints
    place: Ints  # position in the heap
    leaf: Ints  # the node that holds the point
    boxes: Floats
    top: Floats  # no dual in the box is above this
    sides: Ints  # for each group: first point, points, first node, depth


@inner
def _span(p: Pack, i: int, dim: int) -> tuple[int, int]:
    """First point and size of a group; a dimension that the pack lacks is empty."""
    if dim >= p.roots.shape[1]:
        return 0, 0
    return p.offsets[i, dim], p.offsets[i, dim + 1] - p.offsets[i, dim]


@kernel
def _scratch(p: Pack, q: Pack) -> _Scratch:
    """Room for the largest diagram of `p` with the largest of `q`."""
    n = 2
    for side in (p, q):
        largest = 0
        for i in range(len(side.offsets)):
            largest = max(largest, side.offsets[i, -1] - side.offsets[i, 0])
        n += largest
    floats, ints = np.empty((6, n + 4)), np.empty((6, n), np.int64)
    for v in range(n):
        floats[4, v] = np.inf
    return _Scratch(
        birth=floats[0],
        death=floats[1],
        diagonal=floats[2],
        dual=floats[3],
        mate=ints[0],
        reach=floats[4],
        before=ints[1],
        seen=ints[2],
        heap=ints[3],
        place=ints[4],
        leaf=ints[5],
        boxes=np.empty((n // 2 + 4, 4)),
        top=floats[5],
        sides=np.empty((2, 4), np.int64),
    )


@inner
def _load(s: _Scratch, side: int, p: Pack, i: int, dim: int) -> None:
    """Copy a group in as side 0, or after it as side 1, with no mates and zero duals."""
    first, n = _span(p, i, dim)
    depth = p.depths[i, dim] if n else 0
    base = s.sides[0, _SIZE] if side else 0
    root = 2 << s.sides[0, _DEPTH] if side else 0
    s.sides[side, _BASE], s.sides[side, _SIZE] = base, n
    s.sides[side, _ROOT], s.sides[side, _DEPTH] = root, depth
    for k in range(1 << depth):
        for v in range(k * n >> depth, (k + 1) * n >> depth):
            b, d = p.points[first + v, 0], p.points[first + v, 1]
            s.birth[base + v], s.death[base + v] = b, d
            s.diagonal[base + v] = 0.5 * (d - b) ** 2
            s.dual[base + v] = 0.0
            s.mate[base + v] = -1
            s.leaf[base + v] = (1 << depth) + k
    for k in range(1, 2 << depth if n else 0):
        for c in range(4):
            s.boxes[root + k, c] = p.boxes[p.roots[i, dim] + k, c]


@inner
def _warm_duals(s: _Scratch, p: Pack, first: int, q: Pack, second: int) -> float:
    """Take the optimal duals of the problem on heights alone, and return its cost.

    That problem is solved by sorting. Its duals integrate the slope 2(h - h') along the monotone
    curve through the matched heights, and are feasible here by Young's inequality. The surplus
    points of the larger group start on the diagonal, where most of them stay without a search.
    """
    n, m = s.sides[0, _SIZE], s.sides[1, _SIZE]
    total = dual = last_height = last_gap = 0.0
    for k in range(max(n, m) - 1, -1, -1):
        height = p.heights[first + k] if k < n else 0.0
        gap = height - (q.heights[second + k] if k < m else 0.0)
        dual += (gap + last_gap) * (height - last_height)
        last_height, last_gap = height, gap
        total += gap * gap
        if k < n:
            v = p.ranked[first + k]
            s.dual[v] = dual if k < m else s.diagonal[v]
        if k < m:
            v = n + q.ranked[second + k]
            s.dual[v] = gap * gap - dual if k < n else s.diagonal[v]
    return total


@inner
def _leaf_top(s: _Scratch, side: int, node: int) -> float:
    """The largest dual in a leaf."""
    base, n, depth = s.sides[side, _BASE], s.sides[side, _SIZE], s.sides[side, _DEPTH]
    k = node - (1 << depth)
    top = -np.inf
    for v in range(base + (k * n >> depth), base + ((k + 1) * n >> depth)):
        dual = s.dual[np.uint64(v)]
        top = dual if dual > top else top
    return top


@inner
def _set_tops(s: _Scratch, side: int) -> None:
    """Find the largest dual under every node of a side, from the leaves up."""
    root, leaves = s.sides[side, _ROOT], 1 << s.sides[side, _DEPTH]
    for k in range(2 * leaves - 1, 0, -1):
        if k >= leaves:
            s.top[root + k] = _leaf_top(s, side, k)
        else:
            s.top[root + k] = max(s.top[root + 2 * k], s.top[root + 2 * k + 1])


@inner
def _shift_dual(s: _Scratch, side: int, v: int, change: float) -> None:
    """Change a dual, and the tops above it for as long as they change."""
    root, k, old = s.sides[side, _ROOT], s.leaf[v], s.dual[v]
    s.dual[v] = top = old + change
    if top < s.top[root + k]:
        if old < s.top[root + k]:
            return
        top = _leaf_top(s, side, k)
    while top != s.top[root + k]:
        s.top[root + k] = top
        if k == 1:
            break
        top = max(top, s.top[root + (k ^ 1)])
        k >>= 1


@inner
def _sift_up(s: _Scratch, at: int, v: int) -> None:
    """Put `v` into the heap, at the position `at` or above."""
    while at > 0 and s.reach[s.heap[(at - 1) >> 1]] > s.reach[v]:
        s.heap[at] = s.heap[(at - 1) >> 1]
        s.place[s.heap[at]] = at
        at = (at - 1) >> 1
    s.heap[at] = v
    s.place[v] = at


@inner
def _drop_first(s: _Scratch, size: int) -> None:
    """Remove the heap's first entry, which leaves `size`."""
    at = 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size and s.reach[s.heap[child + 1]] < s.reach[s.heap[child]]:
            child += 1
        s.heap[at] = s.heap[child]
        s.place[s.heap[at]] = at
        at = child
    _sift_up(s, at, s.heap[size])


@inner
def _clamped(x: float, low: float, high: float) -> float:
    """Written so that it compiles to two instructions, which min and max do not."""
    x = x if x > low else low
    return x if x < high else high


@inner
def _search(s: _Scratch, side: int, start: int, limit: float) -> tuple[float, int, int]:
    """Dijkstra from a free point. Return the path's length, its end and the points seen.

    The end is a free point of the other side, a point of this side that goes to the diagonal, or
    -1 if no path is shorter than `limit`.
    """
    base, n = s.sides[1 - side, _BASE], s.sides[1 - side, _SIZE]
    root, depth = s.sides[1 - side, _ROOT], s.sides[1 - side, _DEPTH]
    best, end, seen, size = limit, -1, 0, 0
    v, length = start, 0.0
    while True:
        b, d, offset = s.birth[v], s.death[v], length - s.dual[v]
        if offset + s.diagonal[v] <= best:
            best, end = max(offset + s.diagonal[v], length), v
        k = 1
        while True:
            node = np.uint64(root + k)  # An unsigned index spares the test for a negative one.
            db = b - _clamped(b, s.boxes[node, 0], s.boxes[node, 1])
            dd = d - _clamped(d, s.boxes[node, 2], s.boxes[node, 3])
            if db * db + dd * dd - s.top[node] + offset < best:
                if k < 1 << depth:
                    k *= 2
                    continue
                leaf = k - (1 << depth)
                for signed in range(base + (leaf * n >> depth), base + ((leaf + 1) * n >> depth)):
                    w = np.uint64(signed)
                    through = (s.birth[w] - b) ** 2 + (s.death[w] - d) ** 2 - s.dual[w] + offset
                    if through < best and max(through, length) < s.reach[w]:
                        through = max(through, length)  # Rounding must not shorten a path.
                        s.before[w] = v
                        if s.mate[w] < 0:
                            best, end = through, signed
                            continue
                        if s.reach[w] == np.inf:
                            s.seen[seen], s.place[w] = signed, size
                            seen += 1
                            size += 1
                        s.reach[w] = through
                        _sift_up(s, s.place[w], signed)
            while k & 1:  # Climb out of right children, then go on to the sibling.
                k >>= 1
            if k == 0:
                break
            k += 1
        if size == 0 or s.reach[s.heap[0]] >= best:
            return best, end, seen
        v, length = s.mate[s.heap[0]], s.reach[s.heap[0]]
        size -= 1
        _drop_first(s, size)


@inner
def _augment(s: _Scratch, side: int, start: int, limit: float) -> float:
    """Settle the free point `start`, and return what that adds to the lower bound.

    A short `limit` keeps the search local. Where it is too short, the duals rise by that much and
    the search starts again with a longer one.
    """
    gain, end = 0.0, -1
    while end < 0:
        length, end, seen = _search(s, side, start, limit)
        for k in range(seen):
            w = s.seen[k]
            if s.reach[w] < length:
                _shift_dual(s, 1 - side, w, s.reach[w] - length)
                _shift_dual(s, side, s.mate[w], length - s.reach[w])
            s.reach[w] = np.inf
        _shift_dual(s, side, start, length)
        gain += length
        limit *= _LIMIT_FACTOR
    w = end
    end_side = 1 if end >= s.sides[1, _BASE] else 0
    if end_side == side:  # The end leaves its mate for the diagonal.
        w, s.mate[end] = s.mate[end], -1
    while w >= 0:  # Flip the path, back to its start.
        v = s.before[w]
        s.mate[w] = v
        w, s.mate[v] = s.mate[v], w
    return gain


@inner
def _cost(s: _Scratch) -> float:
    """The cost of the present matching, from its own edges: a difference of sums would cancel."""
    total = 0.0
    for v in range(s.sides[0, _SIZE] + s.sides[1, _SIZE]):
        w = s.mate[v]
        if w < 0:
            total += s.diagonal[v]
        elif v < w:
            total += (s.birth[v] - s.birth[w]) ** 2 + (s.death[v] - s.death[w]) ** 2
    return total


@inner
def _solve(
    s: _Scratch, p: Pack, i: int, q: Pack, j: int, dim: int, augmentations: int, tolerance: float
) -> tuple[float, float]:
    """Bound the squared W2 of two groups from both sides, within a number of `augmentations`."""
    (first, n), (second, m) = _span(p, i, dim), _span(q, j, dim)
    for warm in (True, False):
        _load(s, 0, p, i, dim)
        _load(s, 1, q, j, dim)
        if n == 0 or m == 0:
            upper = _cost(s)
            return upper, upper
        lower = _warm_duals(s, p, first, q, second) if warm else 0.0
        _set_tops(s, 0)
        _set_tops(s, 1)
        a = b = done = 0
        typical = np.inf
        while (a < n or b < m) and done < augmentations:
            if b == m or (a < n and a <= b):
                side, v = 0, p.ranked[first + a]
                a += 1
            else:
                side, v = 1, n + q.ranked[second + b]
                b += 1
            if s.mate[v] >= 0 or s.dual[v] == s.diagonal[v]:
                continue
            local = typical > 0 and n + m > _LOCAL_POINTS
            gain = _augment(s, side, v, _LIMIT_FACTOR * typical if local else np.inf)
            typical = gain if done == 0 else _OLD_SHARE * typical + _NEW_SHARE * gain
            lower += gain
            done += 1
            due = tolerance > 0 and done % _CHECK_EVERY == 0
            if due and _cost(s) <= (1 + tolerance) ** 2 * lower:
                break
        upper = _cost(s)
        lower = upper if a == n and b == m else min(lower, upper)
        scale = _HEIGHT_ROUNDING * s.diagonal[p.ranked[first]]
        for v in range(n + m):
            scale = max(scale, abs(s.dual[v]))
        if upper == 0 or scale <= _CANCELLATION * upper:
            break
    return lower, upper


@kernel
def solve_rest(
    p: Pack,
    q: Pack,
    couples: Ints,
    augmentations: int,
    tolerance: float,
    squares: Floats,
    mates: Ints,
    starts: Ints,
) -> None:
    """Fill each negative entry of `squares`, which is (couple, dimension, lower or upper).

    Unless `mates` is empty, those of couple c go into it from starts[c].
    """
    s = _scratch(p, q)
    for c in range(len(couples)):
        i, j = couples[c, 0], couples[c, 1]
        for dim in range(squares.shape[1]):
            if squares[c, dim, 0] >= 0:
                continue
            squares[c, dim, 0], squares[c, dim, 1] = _solve(
                s, p, i, q, j, dim, augmentations, tolerance
            )
            (first, n), (second, _) = _span(p, i, dim), _span(q, j, dim)
            if len(mates) == 0:
                continue
            for v in range(n):
                if s.mate[v] >= 0:
                    mates[starts[c] + p.rows[first + v]] = q.rows[second + s.mate[v] - n]
