"""Exact W2: a primal-dual matching that never builds a cost matrix.

Each point v has a dual y[v], kept feasible: y[v] + y[w] <= |v - w|² across the two diagrams, and
y[v] <= its squared distance to the diagonal. So Σy is a lower bound on W2² at every moment. Free
points, most persistent first and from each diagram in turn, raise Σy by one shortest augmenting
path each. A path ends at a free point or on the diagonal, so it follows only edges that save over
the diagonal; a k-d tree that holds the largest dual of each box finds those, in linear memory.

The shortest augmenting paths are those of Jonker and Volgenant, A Shortest Augmenting Path
Algorithm for Dense and Sparse Linear Assignment Problems, Computing 38, 1987.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..runtime import Floats, Ints, inner, kernel
from .packing import Pack

# Duals this many times the final cost have lost too many of its digits: solve again from zero.
_CANCELLATION = 1e4
_ROUNDING = 1e-7  # Warm duals are trusted to this share of the largest cost of the diagonal.
# Tuned on the benchmarks. Beyond this many points, a search first looks only some times as far as
# the running mean of the gains so far, in which the last gain has this weight.
_LOCAL_FROM, _REACH, _LATEST = 600, 4.0, 0.1
_CHECK_EVERY = 16  # paths between two sums of the cost, under a tolerance


class _Scratch(NamedTuple):
    """One matching problem: the first group's points, then the second's."""

    birth: Floats
    death: Floats
    diagonal: Floats
    dual: Floats
    mate: Ints
    reach: Floats  # length of the best path so far; infinite between searches
    before: Ints
    seen: Ints
    heap: Ints
    place: Ints  # position in the heap
    leaf: Ints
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
    n = 2
    for side in (p, q):
        largest = 0
        for i in range(len(side.offsets)):
            largest = max(largest, side.offsets[i, -1] - side.offsets[i, 0])
        n += largest
    nodes = n // 2 + 4
    return _Scratch(
        birth=np.empty(n),
        death=np.empty(n),
        diagonal=np.empty(n),
        dual=np.empty(n),
        mate=np.empty(n, np.int64),
        reach=np.full(n, np.inf),
        before=np.empty(n, np.int64),
        seen=np.empty(n, np.int64),
        heap=np.empty(n, np.int64),
        place=np.empty(n, np.int64),
        leaf=np.empty(n, np.int64),
        boxes=np.empty((nodes, 4)),
        top=np.empty(nodes),
        sides=np.empty((2, 4), np.int64),
    )


@inner
def _load(s: _Scratch, side: int, p: Pack, i: int, dim: int) -> None:
    first, n = _span(p, i, dim)
    depth = p.depths[i, dim] if n else 0
    base = s.sides[0, 1] if side else 0
    root = 2 << s.sides[0, 3] if side else 0
    s.sides[side, 0], s.sides[side, 1], s.sides[side, 2], s.sides[side, 3] = base, n, root, depth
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
    n, m = s.sides[0, 1], s.sides[1, 1]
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
    base, n, depth = s.sides[side, 0], s.sides[side, 1], s.sides[side, 3]
    k = node - (1 << depth)
    top = -np.inf
    for v in range(base + (k * n >> depth), base + ((k + 1) * n >> depth)):
        dual = s.dual[np.uint64(v)]
        top = dual if dual > top else top
    return top


@inner
def _set_tops(s: _Scratch, side: int) -> None:
    root, leaves = s.sides[side, 2], 1 << s.sides[side, 3]
    for k in range(2 * leaves - 1, 0, -1):
        if k >= leaves:
            s.top[root + k] = _leaf_top(s, side, k)
        else:
            s.top[root + k] = max(s.top[root + 2 * k], s.top[root + 2 * k + 1])


@inner
def _shift_dual(s: _Scratch, side: int, v: int, change: float) -> None:
    root, k, old = s.sides[side, 2], s.leaf[v], s.dual[v]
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
    base, n = s.sides[1 - side, 0], s.sides[1 - side, 1]
    root, depth = s.sides[1 - side, 2], s.sides[1 - side, 3]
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
            while k & 1:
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
        limit *= _REACH
    w = end
    if (end >= s.sides[1, 0]) == (side == 1):
        w, s.mate[end] = s.mate[end], -1
    while w >= 0:
        v = s.before[w]
        s.mate[w] = v
        w, s.mate[v] = s.mate[v], w
    return gain


@inner
def _cost(s: _Scratch) -> float:
    """The cost of the present matching, from its own edges: a difference of sums would cancel."""
    total = 0.0
    for v in range(s.sides[0, 1] + s.sides[1, 1]):
        w = s.mate[v]
        if w < 0:
            total += s.diagonal[v]
        elif v < w:
            total += (s.birth[v] - s.birth[w]) ** 2 + (s.death[v] - s.death[w]) ** 2
    return total


@inner
def _solve(
    s: _Scratch, p: Pack, i: int, q: Pack, j: int, dim: int, paths: int, tolerance: float
) -> tuple[float, float]:
    """Bound the squared W2 of two groups from both sides, with at most `paths` augmentations."""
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
        while (a < n or b < m) and done < paths:
            if b == m or (a < n and a <= b):
                side, v = 0, p.ranked[first + a]
                a += 1
            else:
                side, v = 1, n + q.ranked[second + b]
                b += 1
            if s.mate[v] >= 0 or s.dual[v] == s.diagonal[v]:
                continue
            is_local = typical > 0 and n + m > _LOCAL_FROM
            gain = _augment(s, side, v, _REACH * typical if is_local else np.inf)
            typical = gain if done == 0 else (1 - _LATEST) * typical + _LATEST * gain
            lower += gain
            done += 1
            is_due = tolerance > 0 and done % _CHECK_EVERY == 0
            if is_due and _cost(s) <= (1 + tolerance) ** 2 * lower:
                break
        upper = _cost(s)
        lower = upper if a == n and b == m else min(lower, upper)
        # Heights are rounded, so the warm duals are feasible only to the last digits of `scale`.
        scale = _ROUNDING * s.diagonal[p.ranked[first]]
        for v in range(n + m):
            scale = max(scale, abs(s.dual[v]))
        if upper == 0 or scale <= _CANCELLATION * upper:
            break
    return lower, upper


@kernel
def solve_rest(
    p: Pack,
    q: Pack,
    entries: Ints,
    paths: int,
    tolerance: float,
    squares: Floats,
    mates: Ints,
    starts: Ints,
) -> None:
    """Fill each negative entry of `squares`, which is (entry, dimension, lower or upper)."""
    s = _scratch(p, q)
    for c in range(len(entries)):
        i, j = entries[c, 0], entries[c, 1]
        for dim in range(squares.shape[1]):
            if squares[c, dim, 0] >= 0:
                continue
            squares[c, dim, 0], squares[c, dim, 1] = _solve(s, p, i, q, j, dim, paths, tolerance)
            (first, n), (second, _) = _span(p, i, dim), _span(q, j, dim)
            for v in range(n if len(mates) else 0):
                if s.mate[v] >= 0:
                    mates[starts[c] + p.rows[first + v]] = q.rows[second + s.mate[v] - n]
