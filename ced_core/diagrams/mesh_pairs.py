"""Persistence pairs of any simplicial complex, by reducing boundaries modulo 2.

A simplex is its vertices' ranks in falling order. Sorting simplices by that word gives a lower-star
filtration in which nearly every one pairs at once with its highest facet.

References
----------
Edelsbrunner, Letscher and Zomorodian, Topological Persistence and Simplification, Discrete &
Computational Geometry 28, 2002.

Chen and Kerber, Persistent Homology Computation with a Twist, EuroCG 2011.
"""

from __future__ import annotations

import heapq
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from ..runtime import Flags, Ints, kernel


def mesh_pairs(blocks: Sequence[Ints], n: int) -> list[Ints]:
    """For each dimension, (birth, death) as vertex ranks; death -1 never comes.

    Each block holds simplices of one size, as rows of distinct ranks. All `n` ranks occur.
    """
    tops, boundaries = _faces([np.sort(block, axis=1)[:, ::-1] for block in blocks], n)
    pairs: list[Ints] = []
    killers = np.full(len(tops[-1]), -1, np.int64)
    for dim in range(len(tops) - 1, -1, -1):
        # A simplex that a higher one kills has a boundary that reduces to nothing: skip it.
        killed = killers >= 0
        deaths = tops[dim + 1][killers[killed]] if killed.any() else np.empty(0, np.int64)
        essential = ~killed
        if dim:
            find_killers = _merge if dim == 1 else _reduce
            killers = find_killers(boundaries[dim], killed, len(tops[dim - 1]))
            essential[killers[killers >= 0]] = False
        births = np.concatenate([tops[dim][essential], tops[dim][killed]])
        found = np.column_stack([births, np.concatenate([np.full(essential.sum(), -1), deaths])])
        pairs.insert(0, found[found[:, 0] != found[:, 1]])
    return pairs


def _faces(blocks: Sequence[Ints], n: int) -> tuple[list[Ints], list[Ints]]:
    """For each dimension, every simplex's highest vertex and its facets, in filtration order.

    A face is some corners of one block's simplices. Its word is the number of the face without its
    lowest vertex, times n, plus that vertex; so sorting the distinct words numbers the faces.
    """
    tops, boundaries = [np.arange(n)], [np.empty((n, 0), np.int64)]
    numbers: dict[tuple[int, tuple[int, ...]], Ints] = {
        (b, (c,)): block[:, c] for b, block in enumerate(blocks) for c in range(block.shape[1])
    }
    for size in range(2, max(block.shape[1] for block in blocks) + 1):
        faces = [
            (b, corners)
            for b, block in enumerate(blocks)
            for corners in combinations(range(block.shape[1]), size)
        ]
        words = [numbers[b, corners[:-1]] * n + blocks[b][:, corners[-1]] for b, corners in faces]
        unique, inverse = np.unique(np.concatenate(words), return_inverse=True)
        parts = np.split(inverse, np.cumsum([len(word) for word in words])[:-1])
        boundary = np.empty((len(unique), size), np.int64)
        for (b, corners), part in zip(faces, parts, strict=True):
            for c in range(size):  # Leaving out the lowest vertex gives the highest facet.
                boundary[part, size - 1 - c] = numbers[b, corners[:c] + corners[c + 1 :]]
        numbers = dict(zip(faces, parts, strict=True))
        tops.append(tops[-1][unique // n])
        boundaries.append(boundary)
    return tops, boundaries


@kernel
def _merge(edges: Ints, skip: Flags, n: int) -> Ints:
    """The edge that ends each vertex's component, or -1."""
    parent, killers = np.arange(n), np.full(n, -1, np.int64)
    for e in range(len(edges)):
        if skip[e]:
            continue
        elder, younger = n, -1
        for end in range(2):
            v = edges[e, end]
            while parent[v] != v:
                parent[v] = parent[parent[v]]
                v = parent[v]
            elder, younger = min(elder, v), max(younger, v)
        if elder != younger:
            parent[younger], killers[younger] = elder, e
    return killers


@kernel
def _reduce(boundary: Ints, skip: Flags, n: int) -> Ints:
    """The simplex that kills each of `n` facets, or -1.

    A column is a heap of negated facets in which equal ones cancel. Only a column that changed is
    stored, without its highest facet.
    """
    killers, stored = np.full(n, -1, np.int64), np.full((n, 2), -1, np.int64)
    pool, heap = [0], [0]  # numba types a list by its first item.
    for s in range(len(boundary)):
        if skip[s]:
            continue
        if killers[boundary[s, 0]] < 0:
            killers[boundary[s, 0]] = s
            continue
        heap.clear()
        for facet in boundary[s]:
            heapq.heappush(heap, -facet)
        pivot = -1
        while len(heap):
            top = -heapq.heappop(heap)
            if len(heap) and heap[0] == -top:
                heapq.heappop(heap)
            elif pivot >= 0:
                pool.append(-top)
                stored[pivot, 1] += 1
            elif killers[top] < 0:
                pivot, killers[top] = top, s
                stored[top] = len(pool)  # Its start and its end, which grows above.
            elif stored[top, 0] < 0:
                for c in range(1, boundary.shape[1]):
                    heapq.heappush(heap, -boundary[killers[top], c])
            else:
                for at in range(stored[top, 0], stored[top, 1]):
                    heapq.heappush(heap, pool[at])
    return killers
