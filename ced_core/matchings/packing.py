"""Diagrams laid out for the matching kernels: flat arrays, with a k-d tree for each dimension.

A tree is balanced and implicit. Its root is node 1, and of a group's n points, the k-th node of a
level holds those from k·n >> level up to (k + 1)·n >> level.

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

from ..diagrams import EMPTY, Diagram
from ..runtime import Floats, Ints, inner, kernel

_LEAF = 24  # The most points in a leaf. A tuning choice, which trades boxes tested for points.


class Pack(NamedTuple):
    """Diagrams laid out for the kernels. A group is the points of one dimension of one diagram."""

    offsets: Ints  # (diagrams, dims + 1): where each group starts
    roots: Ints  # (diagrams, dims): where its tree starts in `boxes`
    depths: Ints  # (diagrams, dims): the levels below that tree's root
    points: Floats  # (n, 2) birth and death, in tree order
    rows: Ints  # each point's row in its diagram
    ranked: Ints  # the group's points, most persistent first
    heights: Floats  # their distances to the diagonal, in that order
    boxes: Floats  # (nodes, 4) least and greatest birth, then death; node k has children 2k, 2k+1


def pack(diagrams: Sequence[Diagram]) -> Pack:
    """Lay `diagrams` out for the kernels."""
    sizes = np.array([len(x) for x in diagrams], np.int64)
    # EMPTY gives the arrays their shape and type if there is no diagram.
    pairs = np.concatenate([x.pairs for x in (EMPTY, *diagrams)])
    dims = np.concatenate([x.dims for x in (EMPTY, *diagrams)])
    width = int(dims.max(initial=0)) + 1
    owner = np.repeat(np.arange(len(sizes)), sizes)
    group = owner * width + dims
    heights = (pairs[:, 1] - pairs[:, 0]) * np.sqrt(0.5)
    edges = np.concatenate([[0], np.cumsum(np.bincount(group, minlength=len(sizes) * width))])
    order = np.argsort(group, kind="stable")
    roots, boxes, ranked = _plant(pairs, heights, order, edges)
    rows = order - (np.cumsum(sizes) - sizes)[owner]
    offsets = edges[np.arange(len(sizes))[:, None] * width + np.arange(width + 1)]
    sorted_heights = heights[order[ranked + edges[group[order]]]]
    # A tree of depth d takes 2 << d rows of `boxes`.
    depths = np.log2(np.diff(roots, append=len(boxes))).astype(np.int64) - 1
    return Pack(
        offsets=offsets,
        roots=roots.reshape(-1, width),
        depths=depths.reshape(-1, width),
        points=pairs[order],
        rows=rows,
        ranked=ranked,
        heights=sorted_heights,
        boxes=boxes,
    )


@inner
def _depth(n: int) -> int:
    """The levels below the root of a tree of `n` points."""
    depth = 0
    while n > _LEAF << depth:
        depth += 1
    return depth


@inner
def _partition(order: Ints, key: Floats, low: int, high: int, middle: int) -> None:
    """Reorder order[low:high] so that no key before `middle` is above one from there on."""
    high -= 1
    while low < high:
        pivot = key[order[middle]]
        i, j = low, high
        while i <= j:
            while key[order[i]] < pivot:
                i += 1
            while key[order[j]] > pivot:
                j -= 1
            if i <= j:
                order[i], order[j] = order[j], order[i]
                i += 1
                j -= 1
        if j < middle:
            low = i
        if middle < i:
            high = j


@inner
def _box(
    births: Floats, deaths: Floats, order: Ints, low: int, high: int
) -> tuple[float, float, float, float]:
    """The least and greatest birth, then death, of the points order[low:high]."""
    left, right, bottom, top = np.inf, -np.inf, np.inf, -np.inf
    for i in range(low, high):
        v = np.uint64(order[np.uint64(i)])  # An unsigned index spares the test for a negative one.
        b, d = births[v], deaths[v]
        left = b if b < left else left
        right = b if b > right else right
        bottom = d if d < bottom else bottom
        top = d if d > top else top
    return left, right, bottom, top


@kernel
def _plant(pairs: Floats, heights: Floats, order: Ints, edges: Ints) -> tuple[Ints, Floats, Ints]:
    """Sort each group of `order` into a balanced k-d tree, and rank its points.

    Group g is order[edges[g]:edges[g + 1]]. It returns `roots`, `boxes` and `ranked` of `Pack`.
    """
    groups, births, deaths = len(edges) - 1, pairs[:, 0].copy(), pairs[:, 1].copy()
    roots = np.empty(groups, np.int64)
    nodes = 0
    for g in range(groups):
        roots[g] = nodes
        nodes += 2 << _depth(edges[g + 1] - edges[g])
    boxes = np.zeros((nodes, 4))
    ranked = np.empty(len(order), np.int64)
    for g in range(groups):
        first, n = edges[g], edges[g + 1] - edges[g]
        depth = _depth(n)
        for level in range(depth + 1):
            for k in range(1 << level):
                low, high = first + (k * n >> level), first + ((k + 1) * n >> level)
                box = _box(births, deaths, order, low, high)
                for c in range(4):
                    boxes[roots[g] + (1 << level) + k, c] = box[c]
                if level < depth:
                    key = births if box[1] - box[0] > box[3] - box[2] else deaths
                    _partition(order, key, low, high, first + ((2 * k + 1) * n >> (level + 1)))
        keys = np.empty(n)
        for i in range(n):
            keys[i] = -heights[order[first + i]]
        for i, point in enumerate(np.argsort(keys)):
            ranked[first + i] = point
    return roots, boxes, ranked
