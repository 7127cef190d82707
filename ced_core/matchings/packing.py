"""Diagrams laid out for the matching kernels: flat arrays, with near points next to each other.

Each dimension of a diagram is in the order of a k-d tree whose cuts fall between the branches of
`tree`, and within a branch between its leaves.

References
----------
Bentley, Multidimensional Binary Search Trees Used for Associative Searching, Communications of the
ACM 18(9), 1975.

Hoare, Algorithm 65: Find, Communications of the ACM 4(7), 1961.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy import uint64

from ..diagrams import EMPTY, Diagram, sort_vertices
from ..runtime import Floats, Ints, inner, kernel
from .tree import BRANCH, LEAF

_STACK = 64  # Parts that wait to be cut: one for each level of a tree.


class Pack(NamedTuple):
    """Diagrams laid out for the kernels. A group is the points of one dimension of one diagram."""

    offsets: Ints  # (diagrams, dims + 1): where each group starts
    points: Floats  # (n, 2) birth and death, in tree order
    rows: Ints  # each point's row in its diagram
    ranked: Ints  # the group's points, most persistent first
    heights: Floats  # their distances to the diagonal, in that order

    def count_points(self, diagrams: Ints | slice = slice(None)) -> Ints:
        """How many each of some diagrams has."""
        return self.offsets[diagrams, -1] - self.offsets[diagrams, 0]


def pack_diagrams(diagrams: Sequence[Diagram]) -> Pack:
    """Lay `diagrams` out for the kernels."""
    sizes = np.array([len(x) for x in diagrams], np.int64)
    # EMPTY gives the arrays their shape and type if there is no diagram.
    pairs = np.concatenate([x.pairs for x in (EMPTY, *diagrams)])
    dims = np.concatenate([x.dims for x in (EMPTY, *diagrams)])
    width = int(dims.max(initial=0)) + 1
    groups = len(sizes) * width
    group = np.repeat(np.arange(0, groups, width), sizes) + dims
    edges = np.concatenate([[0], np.cumsum(np.bincount(group, minlength=groups))])
    heights = (pairs[:, 1] - pairs[:, 0]) * np.sqrt(0.5)
    # The order decides between tied matchings, so it must not depend on NumPy or the processor.
    order = sort_vertices(-heights)
    # NumPy sorts small integers by their digits, which is several times faster.
    order = order[np.argsort(group.astype(np.min_scalar_type(groups))[order], kind="stable")]
    points, ranks = pairs.take(order, axis=0), np.arange(len(order))
    _plant_trees(points, ranks, edges, np.empty((_STACK, 2), np.int64))
    ranked = np.empty(len(order), np.int64)
    ranked[ranks] = np.arange(len(order)) - np.repeat(edges[:-1], np.diff(edges))
    return Pack(
        offsets=edges[np.arange(0, groups, width)[:, None] + np.arange(width + 1)],
        points=points,
        rows=order[ranks] - np.repeat(edges[:-1:width], sizes),
        ranked=ranked,
        heights=heights[order],
    )


def concatenate_packs(packs: Sequence[Pack]) -> Pack:
    """The pack of the diagrams of all `packs`, in order."""
    if len(packs) == 1:
        return packs[0]
    width, start, offsets = max(one.offsets.shape[1] for one in packs), 0, []
    for one in packs:  # The dimensions that one lacks are empty groups at each diagram's end.
        last = one.offsets.shape[1] - 1
        offsets.append(start + one.offsets[:, np.minimum(np.arange(width), last)])
        start += len(one.points)
    return Pack(
        offsets=np.ascontiguousarray(np.concatenate(offsets)),
        points=np.concatenate([one.points for one in packs]),
        rows=np.concatenate([one.rows for one in packs]),
        ranked=np.concatenate([one.ranked for one in packs]),
        heights=np.concatenate([one.heights for one in packs]),
    )


@inner
def find_group_span(offsets: Ints, i: int, dim: int) -> tuple[int, int]:
    """Where a group starts and ends; a dimension that the pack lacks is empty."""
    if dim + 1 >= offsets.shape[1]:
        return 0, 0
    return offsets[i, dim], offsets[i, dim + 1]


@inner
def _gather_below(
    points: Floats, ranks: Ints, part: tuple[int, int], axis: int, bound: float
) -> int:
    """Move the points of a part that are below `bound` to its front, and return their end.

    Every point is swapped, so that there is no branch for the processor to guess.
    """
    end = part[0]
    for row in range(part[0], part[1]):
        i, j = uint64(row), uint64(end)
        end += points[i, uint64(axis)] < bound
        points[i, 0], points[j, 0] = points[j, 0], points[i, 0]
        points[i, 1], points[j, 1] = points[j, 1], points[i, 1]
        ranks[i], ranks[j] = ranks[j], ranks[i]
    return end


@inner
def _cut_at_middle(points: Floats, ranks: Ints, low: int, high: int, middle: int) -> None:
    """Reorder a part so that, along its longer side, no point before `middle` is past one after."""
    left, right, bottom, top = np.inf, -np.inf, np.inf, -np.inf
    for row in range(low, high):
        b, d = points[uint64(row), 0], points[uint64(row), 1]
        left = b if b < left else left
        right = b if b > right else right
        bottom = d if d < bottom else bottom
        top = d if d > top else top
    axis = 0 if right - left > top - bottom else 1
    while low < middle < high:
        a, b, c = points[low, axis], points[(low + high) >> 1, axis], points[high - 1, axis]
        pivot = max(min(a, b), min(max(a, b), c))
        end = _gather_below(points, ranks, (low, high), axis, pivot)
        if end == low:  # The pivot is the least, and all its equals go in front.
            low = _gather_below(points, ranks, (low, high), axis, np.nextafter(pivot, np.inf))
        elif end <= middle:
            low = end
        else:
            high = end


@kernel
def _plant_trees(points: Floats, ranks: Ints, edges: Ints, stack: Ints) -> None:
    """Put each group points[edges[g]:edges[g + 1]] into the order of its tree, with its `ranks`."""
    for g in range(len(edges) - 1):
        stack[0, 0], stack[0, 1], waiting = edges[g], edges[g + 1], 1
        while waiting:
            waiting -= 1
            low, high = stack[waiting, 0], stack[waiting, 1]
            while high - low > LEAF:
                unit = BRANCH if high - low > BRANCH else LEAF
                middle = low + (high - low + unit) // (2 * unit) * unit
                _cut_at_middle(points, ranks, low, high, middle)
                stack[waiting, 0], stack[waiting, 1] = middle, high
                waiting, high = waiting + 1, middle
