"""Exact W2: a primal-dual matching that never builds a cost matrix.

Each point v has a dual y[v], kept feasible: y[v] + y[w] <= |v - w|² across the two diagrams, and
y[v] <= its squared distance to the diagonal. So Σy is a lower bound on W2² at every moment. Free
points, most persistent first and from each diagram in turn, raise Σy by one shortest augmenting
path each. A path ends at a free point or on the diagonal, so it follows only edges that save over
the diagonal; the `tree` finds those, in linear memory.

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
from numpy import uint64

from ..runtime import Floats, Ints, inlined, inner, kernel
from .lanes import LANES, find_equal, find_least, first_lane, points_reached
from .packing import Pack, find_group_span
from .tree import (
    LEAF,
    Tree,
    add_word,
    largest_dual,
    load_side,
    measure_edge,
    open_leaves,
    raise_dual,
    settle_planes,
    sum_matching_cost,
    take_part,
)

# Duals this many times the final cost have lost too many of its digits: solve again from zero.
_CANCELLATION = 1e4
# Heights are rounded, so warm duals are as inexact as if they were this share of the largest cost.
_HEIGHT_ROUNDING = 1e-7

# Tuning choices. They change the time taken, and not the exact W2 or the proof of a tolerance.
_LARGE = 1500  # Above this many points, planes are tilted, and a search is first limited in length:
_LIMIT_FACTOR = 8  # to this many typical paths, and then to this many times the limit that failed.
_OLD_SHARE, _NEW_SHARE = 0.9, 0.1  # The typical path is a moving average.
_FALLS = 2  # The planes are set again when the duals have fallen so many times each.
_CHECK_EVERY = 16  # Augmentations between two tests of the tolerance, which visit every point.


class Search(NamedTuple):
    """What a search knows of the slots of a `Tree`.

    Its queue is in no order: to look through 16 entries at once is faster than to keep a heap.
    """

    reach: Floats  # length of the best path so far; infinite between searches
    before: Ints  # the point from which that path comes
    seen: Ints  # the points that this search has reached
    queue: Ints  # those that it has not gone on from
    keys: Floats  # their reach; infinite past the queue's end
    place: Ints  # a point's position in the queue
    found: Ints  # the words of the points that one step improves


def allocate_search(t: Tree) -> Search:
    """Room to search `t`."""
    reach, keys = np.full((2, len(t.dual)), np.inf)
    before, seen, queue, place, found = np.empty((5, len(t.dual)), np.int64)
    return Search(reach, before, seen, queue, keys, place, found)


@inner
def _warm_duals(t: Tree, ranks: tuple[Ints, Ints], heights: tuple[Floats, Floats]) -> float:
    """Take the optimal duals of the problem on heights alone, and return its cost.

    That problem is solved by sorting. Its duals integrate the slope 2(h - h') along the monotone
    curve through the matched heights, and are feasible here by Young's inequality. The surplus
    points of the larger group start on the diagonal, where most of them stay without a search.
    """
    n, m = len(ranks[0]), len(ranks[1])
    total = dual = last_height = last_gap = 0.0
    for k in range(max(n, m) - 1, -1, -1):
        height = heights[0][k] if k < n else 0.0
        gap = height - (heights[1][k] if k < m else 0.0)
        dual += (gap + last_gap) * (height - last_height)
        last_height, last_gap = height, gap
        total += gap * gap
        if k < n:
            v = ranks[0][k]
            t.dual[v] = dual if k < m else t.diagonal[v]
        if k < m:
            v = t.ends[1, 0] + ranks[1][k]
            t.dual[v] = gap * gap - dual if k < n else t.diagonal[v]
    return total


@inlined
def _pop_nearest(s: Search, size: int, bound: float) -> int:
    """Take the nearest point from a queue of `size`, or return -1 if none is within `bound`."""
    block = -1
    for at in range(0, size, LANES):
        least = find_least(s.keys, at)
        block, bound = (at, least) if least < bound else (block, bound)
    if block < 0:
        return -1
    place, last = block + first_lane(find_equal(s.keys, block, bound)), uint64(size - 1)
    nearest: int = s.queue[uint64(place)]
    s.queue[uint64(place)], s.keys[uint64(place)] = s.queue[last], s.keys[last]
    s.place[uint64(s.queue[last])], s.keys[last] = place, np.inf
    return nearest


@inlined
def _find_shortest_path(
    t: Tree, s: Search, side: int, start: int, limit: float
) -> tuple[float, int, int]:
    """Dijkstra from a free point. Return the path's length, its end and the points seen.

    The end is a free point of the other side, a point of this side that goes to the diagonal, or
    -1 if no path is shorter than `limit`.
    """
    best, end, seen, size = limit, -1, 0, 0
    v, length = start, 0.0
    while True:
        b, d, offset = t.birth[uint64(v)], t.death[uint64(v)], length - t.dual[uint64(v)]
        if offset + t.diagonal[uint64(v)] <= best:
            best, end = max(offset + t.diagonal[uint64(v)], length), v
        opened, k, words = open_leaves(t, 1 - side, b, d, best - offset), 0, 0
        while k < opened:
            leaf, k = take_part(t.opened, k)
            at = leaf * LEAF
            bits = points_reached(t.birth, t.death, t.dual, s.reach, at, b, d, offset, length, best)
            words = add_word(s.found, words, leaf, bits)
        k = 0
        while k < words:
            point, k = take_part(s.found, k)
            w = uint64(point)
            through = measure_edge(t, v, point) - t.dual[w] + offset
            through = through if through > length else length  # Rounding must not shorten a path.
            if through >= best:
                continue
            s.before[w] = v
            if t.mate[w] < 0:
                best, end = through, point
                continue
            is_new = s.reach[w] == np.inf
            s.place[w] = size if is_new else s.place[w]
            s.queue[uint64(s.place[w])] = s.seen[uint64(seen)] = point
            s.keys[uint64(s.place[w])] = s.reach[w] = through
            seen, size = seen + is_new, size + is_new
        nearest = _pop_nearest(s, size, best)
        if nearest < 0:
            for k in range(size):
                s.keys[k] = np.inf
            return best, end, seen
        v, length, size = t.mate[uint64(nearest)], s.reach[uint64(nearest)], size - 1


@inlined
def _augment_matching(t: Tree, s: Search, side: int, start: int, limit: float) -> tuple[float, int]:
    """Settle the free point `start`. Return the gain of the lower bound, and how many duals fell.

    A short `limit` keeps the search local. Where it is too short, the duals rise by that much and
    the search starts again with a longer one.
    """
    gain, falls, end = 0.0, 0, -1
    while end < 0:
        length, end, seen = _find_shortest_path(t, s, side, start, limit)
        for k in range(seen):
            w = uint64(s.seen[k])
            if s.reach[w] < length:
                t.dual[w] -= length - s.reach[w]
                raise_dual(t, t.mate[w], length - s.reach[w])
                falls += 1
            s.reach[w] = np.inf
        raise_dual(t, start, length)
        gain += length
        limit *= _LIMIT_FACTOR
    point = end
    end_side = 1 if end >= t.ends[1, 0] else 0
    if end_side == side:  # The end leaves its mate for the diagonal.
        point, t.mate[end] = t.mate[end], -1
    while point >= 0:  # Flip the path, back to its start.
        v = s.before[point]
        t.mate[point] = v
        point, t.mate[v] = t.mate[v], point
    return gain, falls


@inner
def _settle_points(
    t: Tree, s: Search, ranks: tuple[Ints, Ints], lower: float, tolerance: float
) -> tuple[float, float]:
    """Settle the points in the order of their `ranks`, from duals that sum to `lower`."""
    n, m = len(ranks[0]), len(ranks[1])
    a = b = done = falls_left = 0
    typical, large = np.inf, n + m > _LARGE
    while a < n or b < m:
        if b == m or (a < n and a <= b):
            side, v = 0, ranks[0][a]
            a += 1
        else:
            side, v = 1, t.ends[1, 0] + ranks[1][b]
            b += 1
        if t.mate[uint64(v)] >= 0 or t.dual[uint64(v)] == t.diagonal[uint64(v)]:
            continue
        if falls_left <= 0:
            for each in range(2):
                settle_planes(t, each, large)
            falls_left = _FALLS * (n + m)
        limit = _LIMIT_FACTOR * typical if large and typical > 0 else np.inf
        gain, falls = _augment_matching(t, s, side, v, limit)
        typical = gain if done == 0 else _OLD_SHARE * typical + _NEW_SHARE * gain
        lower, falls_left, done = lower + gain, falls_left - falls, done + 1
        due = tolerance > 0 and done % _CHECK_EVERY == 0
        if due and sum_matching_cost(t) <= (1 + tolerance) ** 2 * lower:
            break
    upper = sum_matching_cost(t)
    return upper if a == n and b == m else min(lower, upper), upper


class Problems(NamedTuple):
    """The matchings of one call, and where their answers go."""

    p: Pack
    q: Pack
    couples: Ints  # rows (diagram of p, diagram of q)
    squares: Floats  # (couple, dimension, lower or upper); negative where unsolved
    mates: Ints  # empty, if nobody asks for them
    starts: Ints  # of each couple's mates
    duals: Floats
    places: Ints  # for each couple and side, where its duals start; negative if nobody asks


@kernel
def solve_rest(t: Tree, s: Search, work: Problems, tolerance: float) -> None:
    """Solve what is unsolved, each dimension up to a tolerance."""
    p, q = work.p, work.q
    for c in range(len(work.couples)):
        for dim in range(work.squares.shape[1]):
            if work.squares[c, dim, 0] >= 0:
                continue
            first, end = find_group_span(p.offsets, work.couples[c, 0], dim)
            second, stop = find_group_span(q.offsets, work.couples[c, 1], dim)
            points = p.points[first:end], q.points[second:stop]
            ranks = p.ranked[first:end], q.ranked[second:stop]
            heights = p.heights[first:end], q.heights[second:stop]
            for warm in (True, False):
                for side in range(2):
                    load_side(t, side, points[side])
                if first == end or second == stop:
                    lower = upper = sum_matching_cost(t)
                    break
                lower = _warm_duals(t, ranks, heights) if warm else 0.0
                lower, upper = _settle_points(t, s, ranks, lower, tolerance)
                scale = max(largest_dual(t), _HEIGHT_ROUNDING * heights[0][0] ** 2)
                if upper == 0 or scale <= _CANCELLATION * upper:
                    break
            work.squares[c, dim, 0], work.squares[c, dim, 1] = lower, upper
            for v in range(end - first if len(work.mates) else 0):
                if t.mate[v] >= 0:
                    partner = q.rows[second + t.mate[v] - t.ends[1, 0]]
                    work.mates[work.starts[c] + p.rows[first + v]] = partner
            before = (
                first - p.offsets[work.couples[c, 0], 0],
                second - q.offsets[work.couples[c, 1], 0],
            )
            for side in range(2):
                if work.places[c, side] >= 0:
                    _copy_duals(t, side, work.duals, work.places[c, side] + before[side])


@inner
def _copy_duals(t: Tree, side: int, duals: Floats, at: int) -> None:
    for k in range(t.ends[side, 1] - t.ends[side, 0]):
        duals[at + k] = t.dual[t.ends[side, 0] + k]
