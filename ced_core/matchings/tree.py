"""The points of a matching problem, in boxes that tell where a good partner can be.

Both solvers ask one question: for which w of the other side is |v - w|² - dual[w] below a bound?
`packing` orders the points so that every 16 lie close, which make a leaf, and so do every 256,
which make a branch. Each has a box, and a plane above its duals. Where matches are long, duals
slope steeply, and their maximum alone would bound little.

A plane need only lie above the duals. So it is lifted when one rises, and lowered at leisure.

Answers come as lists of words. A word holds the number of a branch or a leaf, above one bit for
each of its 16 parts. Lists are written and read without a branch that the processor must guess.
An unsigned index, here and in the solvers, spares the test for a negative one.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy import uint64

from ..runtime import Floats, Ints, inlined, inner
from .lanes import (
    BOTTOM,
    DEPTH,
    HEIGHT,
    LANES,
    LEFT,
    SLOPE_X,
    SLOPE_Y,
    WIDTH,
    boxes_below,
    find_greatest,
    find_least,
    first_lane,
    height_over,
)

LEAF, BRANCH = LANES, LANES * LANES
_TO_LEAF, _TO_BRANCH = 4, 8  # The shifts that turn a slot into the number of its leaf or branch.
_ALL_LANES = (1 << LANES) - 1

# Tuning choices. Any slope is valid; a good one is fast.
_FEW_BRANCHES = 2  # So few are opened without a look at their own boxes.
_FIT_STRIDE = 7  # A branch's plane is fitted to one point in so many.
_DAMPING = 0.01  # Keeps a fit defined for points on a line.


class Tree(NamedTuple):
    """Side 0's points from slot 0 on, and side 1's from the next whole branch."""

    birth: Floats
    death: Floats
    diagonal: Floats  # the cost of going to the diagonal
    dual: Floats
    mate: Ints  # a slot, or -1 if there is none
    leaves: Floats  # (7, leaves): the rows that `lanes` names
    branches: Floats
    opened: Ints  # the words that `open_leaves` lists
    ends: Ints  # for each side, its first slot and the one after its last


def allocate_tree(points: int) -> Tree:
    """Room for two sides of so many points together."""
    branches = points // BRANCH + 2
    birth, death, diagonal, dual = np.empty((4, branches * BRANCH))
    return Tree(
        birth=birth,
        death=death,
        diagonal=diagonal,
        dual=dual,
        mate=np.empty(branches * BRANCH, np.int64),
        leaves=np.zeros((HEIGHT + 1, branches * LANES)),
        branches=np.zeros((HEIGHT + 1, branches + LANES)),
        opened=np.empty(branches + 1, np.int64),
        ends=np.zeros((2, 2), np.int64),
    )


@inner
def load_side(t: Tree, side: int, points: Floats) -> None:
    """Copy `points` in as side 0, or after it as side 1, with no mates and zero duals."""
    start = (t.ends[0, 1] + BRANCH - 1) // BRANCH * BRANCH if side else 0
    end = start + len(points)
    t.ends[side, 0], t.ends[side, 1] = start, end
    for k in range(len(points)):
        v, b, d = uint64(start + k), points[k, 0], points[k, 1]
        t.birth[v], t.death[v], t.diagonal[v] = b, d, 0.5 * (d - b) ** 2
        t.dual[v], t.mate[v] = 0.0, -1
    for spare in range(end, (end + LEAF - 1) // LEAF * LEAF):  # No search finds these.
        t.birth[spare], t.death[spare], t.dual[spare] = t.birth[end - 1], t.death[end - 1], -np.inf
    for low in range(start, end, BRANCH):
        left, right, bottom, top = np.inf, -np.inf, np.inf, -np.inf
        for at in range(low, min(low + BRANCH, end), LEAF):
            births = find_least(t.birth, at), find_greatest(t.birth, at)
            deaths = find_least(t.death, at), find_greatest(t.death, at)
            _set_box(t.leaves, at >> _TO_LEAF, births, deaths)
            left, right = min(left, births[0]), max(right, births[1])
            bottom, top = min(bottom, deaths[0]), max(top, deaths[1])
        _set_box(t.branches, low >> _TO_BRANCH, (left, right), (bottom, top))


@inlined
def _set_box(
    boxes: Floats, k: int, births: tuple[float, float], deaths: tuple[float, float]
) -> None:
    boxes[LEFT, k], boxes[WIDTH, k] = births[0], births[1] - births[0]
    boxes[BOTTOM, k], boxes[DEPTH, k] = deaths[0], deaths[1] - deaths[0]
    boxes[SLOPE_X, k] = boxes[SLOPE_Y, k] = 0.0


@inlined
def _measure_plane_height(t: Tree, boxes: Floats, k: int, at: int) -> float:
    """How high the plane of box k must be for the leaf that starts at the slot `at`."""
    box = uint64(k)
    left, bottom = boxes[LEFT, box], boxes[BOTTOM, box]
    gx, gy = boxes[SLOPE_X, box], boxes[SLOPE_Y, box]
    height: float = height_over(t.birth, t.death, t.dual, at, left, bottom, gx, gy)
    return height


@inlined
def settle_leaf(t: Tree, v: int) -> None:
    """Lower the plane of a point's leaf onto its duals."""
    leaf = v >> _TO_LEAF
    t.leaves[HEIGHT, uint64(leaf)] = _measure_plane_height(t, t.leaves, leaf, leaf * LEAF)


@inner
def _tilt_plane(t: Tree, boxes: Floats, k: int, slots: tuple[int, int, int]) -> None:
    """Give box k the slopes of damped least squares, on a range of slots."""
    count = sx = sy = sz = xx = xy = yy = xz = yz = 0.0
    for slot in range(slots[0], slots[1], slots[2]):
        v = uint64(slot)
        x, y, z = t.birth[v] - boxes[LEFT, k], t.death[v] - boxes[BOTTOM, k], t.dual[v]
        count, sx, sy, sz = count + 1, sx + x, sy + y, sz + z
        xx, xy, yy, xz, yz = xx + x * x, xy + x * y, yy + y * y, xz + x * z, yz + y * z
    xx, xy, yy = xx - sx * sx / count, xy - sx * sy / count, yy - sy * sy / count
    xz, yz, scale = xz - sx * sz / count, yz - sy * sz / count, xx + yy
    boxes[SLOPE_X, k] = boxes[SLOPE_Y, k] = 0.0
    if scale > 0:
        xx, xy, yy = xx / scale + _DAMPING, xy / scale, yy / scale + _DAMPING
        twice = 2 * (xx * yy - xy * xy) * scale
        boxes[SLOPE_X, k] = (yy * xz - xy * yz) / twice
        boxes[SLOPE_Y, k] = (xx * yz - xy * xz) / twice


@inner
def settle_planes(t: Tree, side: int, tilt: bool) -> None:
    """Set all the planes of a side onto its duals, and if asked first `tilt` them along those."""
    start, end = t.ends[side, 0], t.ends[side, 1]
    for low in range(start, end, BRANCH):
        branch, high, height = low >> _TO_BRANCH, min(low + BRANCH, end), -np.inf
        if tilt:
            _tilt_plane(t, t.branches, branch, (low, high, _FIT_STRIDE))
        for at in range(low, high, LEAF):
            if tilt:
                _tilt_plane(t, t.leaves, at >> _TO_LEAF, (at, min(at + LEAF, end), 1))
            settle_leaf(t, at)
            height = max(height, _measure_plane_height(t, t.branches, branch, at))
        t.branches[HEIGHT, branch] = height


@inlined
def _lift_plane(boxes: Floats, k: int, b: float, d: float, dual: float) -> None:
    box = uint64(k)
    x, y = b - boxes[LEFT, box], d - boxes[BOTTOM, box]
    height = dual - 2 * (boxes[SLOPE_X, box] * x + boxes[SLOPE_Y, box] * y)
    boxes[HEIGHT, box] = height if height > boxes[HEIGHT, box] else boxes[HEIGHT, box]


@inlined
def raise_dual(t: Tree, v: int, change: float) -> None:
    """Raise a dual, and the planes above it."""
    slot = uint64(v)
    t.dual[slot] += change
    _lift_plane(t.leaves, v >> _TO_LEAF, t.birth[slot], t.death[slot], t.dual[slot])
    _lift_plane(t.branches, v >> _TO_BRANCH, t.birth[slot], t.death[slot], t.dual[slot])


@inlined
def add_word(words: Ints, count: int, number: int, bits: int) -> int:
    """Append a word, unless it has no bit, and return the new count."""
    words[uint64(count)] = number << LANES | bits
    return count + (bits != 0)


@inlined
def take_part(words: Ints, k: int) -> tuple[int, int]:
    """Take the first part from word k. Return its number, and the word that is next."""
    word = words[uint64(k)]
    rest = words[uint64(k)] = word & (word - 1)
    return (word >> LANES) * LANES + first_lane(word), k + (rest & _ALL_LANES == 0)


@inlined
def _mask_lanes_up_to(last: int) -> int:
    """The bits of the lanes from 0 to `last`."""
    return (2 << min(last, LANES - 1)) - 1


@inlined
def open_leaves(t: Tree, side: int, b: float, d: float, bound: float) -> int:
    """List the leaves of a side that may hold an answer for (b, d), and count the words."""
    first, last = t.ends[side, 0] >> _TO_BRANCH, (t.ends[side, 1] - 1) >> _TO_BRANCH
    last_leaf, count = (t.ends[side, 1] - 1) >> _TO_LEAF, 0
    for row in range(first, last + 1, LANES):
        branches = _mask_lanes_up_to(last - row)
        if last - first >= _FEW_BRANCHES:
            branches &= boxes_below(t.branches, row, b, d, bound)
        while branches:
            branch = row + first_lane(branches)
            branches &= branches - 1
            leaves = boxes_below(t.leaves, branch * LANES, b, d, bound)
            count = add_word(
                t.opened, count, branch, leaves & _mask_lanes_up_to(last_leaf - branch * LANES)
            )
    return count


@inlined
def measure_edge(t: Tree, v: int, w: int) -> float:
    """The squared distance between two points."""
    one, other = uint64(v), uint64(w)
    square: float = (t.birth[one] - t.birth[other]) ** 2 + (t.death[one] - t.death[other]) ** 2
    return square


@inner
def sum_matching_cost(t: Tree) -> float:
    """The cost of the present matching, from its own edges: a difference of sums would cancel."""
    total = 0.0
    for v in range(t.ends[0, 1]):
        matched = measure_edge(t, v, max(t.mate[v], 0))
        total += matched if t.mate[v] >= 0 else t.diagonal[v]
    for w in range(t.ends[1, 0], t.ends[1, 1]):
        total += t.diagonal[uint64(w)] if t.mate[uint64(w)] < 0 else 0.0
    return total


@inner
def largest_dual(t: Tree) -> float:
    """The greatest size of a dual, by which rounding goes."""
    largest = 0.0
    for side in range(2):
        for v in range(t.ends[side, 0], t.ends[side, 1]):
            size = abs(t.dual[uint64(v)])
            largest = size if size > largest else largest
    return largest
