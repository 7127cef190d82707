"""Lower bounds on W2, from the duals that another matching has left.

Give the points of one diagram any duals up to their costs of going to the diagonal. Then give each
point of the other the greatest dual that is feasible. The sum of all is at most W2², by weak
duality. It is close to it if the duals were optimal against a diagram like that other one, as its
neighbours in time are. And it costs one look for a partner from each point, with no search.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy import uint64

from ..runtime import Floats, Ints, inlined, inner, kernel
from .lanes import cap_duals
from .packing import Pack, find_group_span
from .tree import LEAF, Tree, allocate_tree, load_side, open_leaves, settle_planes, take_part

# Tuning choices.
_FEW = 128  # Up to so many points, every leaf is tried.
_NEGLIGIBLE = 1e-5  # of the mean dual
_PASSES = 4  # Each takes one point in so many, and lowers the planes for the next.

_ERROR = 1e-15  # The share of all the duals' sizes that rounding may add, for each point.


class _Bounds(NamedTuple):
    """The bounds of one call."""

    known: Pack
    other: Pack
    couples: Ints  # rows (diagram of known, diagram of other)
    duals: Floats
    starts: Ints  # where the duals of each couple's known diagram start
    bounds: Floats  # the answers


def bound_by_duals(known: Pack, other: Pack, couples: Ints, duals: Floats, starts: Ints) -> Floats:
    """A lower bound on W2 for each row (i, j) of `couples`, from duals for the points of known[i].

    Those are in the order of the pack, from that row's place in `starts` on.
    """
    sizes = known.count_points(couples[:, 0]) + other.count_points(couples[:, 1])
    tree, bounds = allocate_tree(int(sizes.max())), np.zeros(len(couples))
    kept = np.empty((len(tree.dual), 2))
    _bound_all(tree, kept, _Bounds(known, other, couples, duals, starts, bounds))
    return bounds


@kernel
def _bound_all(t: Tree, kept: Floats, work: _Bounds) -> None:
    known, other = work.known, work.other
    for c in range(len(work.couples)):
        i, j = work.couples[c, 0], work.couples[c, 1]
        duals = work.duals[work.starts[c] :][: known.offsets[i, -1] - known.offsets[i, 0]]
        least, square, ours, theirs = _choose_least_cost(duals), 0.0, 0.0, 0.0
        for dim in range(max(known.offsets.shape[1], other.offsets.shape[1]) - 1):
            first, end = find_group_span(known.offsets, i, dim)
            second, stop = find_group_span(other.offsets, j, dim)
            ours += _load_larger(t, 0, known.points[first:end], least, kept)
            theirs += _load_larger(t, 1, other.points[second:stop], least, kept)
            v = 0
            for k in range(first, end):
                if _cost_diagonal(known.points, k) >= least:
                    t.dual[v] = min(duals[k - known.offsets[i, 0]], t.diagonal[v])
                    v += 1
            _make_feasible(t)
            square += _sum_duals(t)
        # By the triangle inequality, leaving points out has moved W2 by at most their norms.
        work.bounds[c] = max(np.sqrt(square) - np.sqrt(ours) - np.sqrt(theirs), 0.0)


@inlined
def _cost_diagonal(points: Floats, k: int) -> float:
    cost: float = 0.5 * (points[uint64(k), 1] - points[uint64(k), 0]) ** 2
    return cost


@inner
def _choose_least_cost(duals: Floats) -> float:
    """A point that costs less than this on the diagonal is not worth a look."""
    size = 0.0
    for dual in duals:
        size += max(dual, 0.0)
    return _NEGLIGIBLE * size / max(len(duals), 1)


@inner
def _load_larger(t: Tree, side: int, points: Floats, least: float, kept: Floats) -> float:
    """Load the points that cost at `least` so much on the diagonal; return the others' cost."""
    count, rest = 0, 0.0
    for k in range(len(points)):
        cost = _cost_diagonal(points, k)
        kept[uint64(count), 0], kept[uint64(count), 1] = points[k, 0], points[k, 1]
        count, rest = count + (cost >= least), rest + (cost if cost < least else 0.0)
    load_side(t, side, kept[:count])
    return rest


@inner
def _make_feasible(t: Tree) -> None:
    """Give side 1 the greatest duals that those of side 0 allow."""
    start, end = t.ends[1, 0], t.ends[1, 1]
    for w in range(start, end):
        t.dual[w] = t.diagonal[w]
    if end - start <= _FEW:
        for v in range(t.ends[0, 1]):
            for at in range(start, end, LEAF):
                cap_duals(t.birth, t.death, t.dual, at, t.birth[v], t.death[v], t.dual[v])
        return
    for first in range(_PASSES):
        settle_planes(t, 1, False)
        for v in range(first, t.ends[0, 1], _PASSES):
            b, d, dual = t.birth[v], t.death[v], t.dual[v]
            opened, k = open_leaves(t, 1, b, d, dual), 0
            while k < opened:
                leaf, k = take_part(t.opened, k)
                cap_duals(t.birth, t.death, t.dual, leaf * LEAF, b, d, dual)


@inner
def _sum_duals(t: Tree) -> float:
    """Their sum, less what rounding may have added; and no less than 0."""
    total = size = 0.0
    count = 0
    for side in range(2):
        for v in range(t.ends[side, 0], t.ends[side, 1]):
            total, size, count = total + t.dual[v], size + abs(t.dual[v]), count + 1
    return max(total - count * _ERROR * size, 0.0)
