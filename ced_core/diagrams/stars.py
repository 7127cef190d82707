"""The star of a grid vertex, and a discrete gradient for each way that it can be a lower star.

All vertices of a triangulated grid have the same star, so a simplex is named by its highest vertex
and its number in that star. Which neighbours are lower is a bit mask, and the mask alone decides
the gradient: it is worked out once for each mask, not once for each vertex.

References
----------
Freudenthal, Simplizialzerlegungen von beschränkter Flachheit, Annals of Mathematics 43(3), 1942.

Robins, Wood and Sheppard, Theory and Algorithms for Constructing Discrete Morse Complexes from
Grayscale Digital Images, IEEE TPAMI 33(8), 2011.
"""

from __future__ import annotations

from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..runtime import Ints, inner, kernel

Bytes = NDArray[np.int8]

EDGE_TURN = 256

# TTK's neighbours as (x, y, z): Freudenthal's triangulation with x mirrored.
_HALF = ((1, 0, 0), (0, 1, 0), (0, 0, 1), (1, -1, 0), (1, 0, -1), (0, 1, 1), (1, -1, -1))


class Star(NamedTuple):
    """Simplex 0 is the centre, and simplex 1 + k its edge to neighbour k; -1 is none."""

    offsets: Ints  # (neighbours, 3); neighbour k ^ 1 is opposite to neighbour k
    dims: Ints  # (simplices,)
    links: Ints  # (simplices, 3) the neighbours that span each simplex with the centre
    across: Ints  # (simplices,) for a triangle, the way from the first of those to the second
    cofacets: Ints  # (simplices, 2, 2) a wall's two top simplices, and the neighbour each adds
    moved: Ints  # (simplices, neighbours) the same simplex, in the star of that neighbour
    partner: Bytes  # (masks, simplices) the gradient; a critical simplex is its own partner
    turn: Bytes  # (masks, simplices) when the simplex enters the filtration of its lower star
    entering: Bytes  # (masks, turns) the inverse of `turn`
    critical: Bytes  # (masks, simplices) the critical simplices, ended by -1
    counts: Bytes  # (masks,) how many those are
    first_neighbour: Bytes  # (masks,) the lowest bit that is set
    # (masks, neighbours) EDGE_TURN times each edge's turn, plus its partner, which puts all that a
    # reduction needs into one line of the cache; 0 for the edge that pairs with the centre
    edges: NDArray[np.int16]


def neighbour_offsets(dim: int) -> list[tuple[int, ...]]:
    """The (x, y, z) offsets of a vertex's neighbours in a grid of dimension `dim`."""
    half = [offset for offset in _HALF if not any(offset[dim:])]
    return [tuple(sign * c for c in offset) for offset in half for sign in (1, -1)]


@cache
def tabulate_star(dim: int) -> Star:
    """The tables for grids of dimension `dim`."""
    offsets = neighbour_offsets(dim)
    index = {offset: k for k, offset in enumerate(offsets)}

    def find_neighbour(k: int, other: int) -> int:
        """Which neighbour of neighbour k the neighbour `other` is, or -1."""
        return index.get(tuple(b - a for a, b in zip(offsets[k], offsets[other], strict=True)), -1)

    spans = [
        span
        for size in range(dim + 1)
        for span in combinations(range(len(offsets)), size)
        if all(find_neighbour(a, b) >= 0 for a, b in combinations(span, 2))
    ]
    number = {span: s for s, span in enumerate(spans)}
    links, facets = np.full((2, len(spans), 3), -1, np.int64)
    cofacets = np.full((len(spans), 2, 2), -1, np.int64)
    moved = np.full((len(spans), len(offsets)), -1, np.int64)
    for s, span in enumerate(spans):
        for c, k in enumerate(span):
            rest = span[:c] + span[c + 1 :]
            links[s, c], facets[s, c] = k, number[rest]
            moved[s, k] = number[
                tuple(sorted([k ^ 1, *(find_neighbour(k, other) for other in rest)]))
            ]
            if len(span) == dim:
                wall = number[rest]
                side = 0 if cofacets[wall, 0, 0] < 0 else 1
                cofacets[wall, side] = s, k
    dims = np.array([len(span) for span in spans], np.int64)
    bits = np.array([sum(1 << k for k in span) for span in spans], np.int64)
    tables = np.full((4, 1 << len(offsets), len(spans)), -1, np.int8)
    _grow_gradients(dims, bits, facets, tables, np.empty(len(spans), np.int64))
    partner, turn, entering, critical = tables
    masks, to = np.arange(len(partner)), slice(1, 1 + len(offsets))
    packed = turn[:, to].astype(np.int16) * EDGE_TURN + partner[:, to]
    return Star(
        offsets=np.array(offsets, np.int64),
        dims=dims,
        links=links,
        across=np.array(
            [find_neighbour(*span) if len(span) == 2 else -1 for span in spans], np.int64
        ),
        cofacets=cofacets,
        moved=moved,
        partner=partner,
        turn=turn,
        entering=entering,
        critical=critical,
        counts=(critical >= 0).sum(axis=1).astype(np.int8),
        first_neighbour=np.frexp(masks & -masks)[1].astype(np.int8) - 1,
        edges=np.where(partner[:, to] > 0, packed, 0),
    )


@kernel
def _grow_gradients(dims: Ints, bits: Ints, facets: Ints, tables: Bytes, inside: Ints) -> None:
    """Grow each lower star by pairs (facet, simplex), and by a critical simplex when stuck.

    `bits` has each simplex's neighbours as a mask, and `facets` the simplex without each of those.
    It fills the four `tables` of `Star` that have a row for each mask.
    """
    for mask in range(tables.shape[1]):
        partner, turn, entering = tables[0, mask], tables[1, mask], tables[2, mask]
        critical, size = tables[3, mask], 0
        for s in range(len(dims)):
            if bits[s] & mask == bits[s]:
                inside[size] = s
                size += 1
        clock = criticals = 0
        while clock < size:
            started, lowest = clock, -1
            for at in range(size):
                s = inside[at]
                if partner[s] >= 0:
                    continue
                missing, facet = 0, -1
                for c in range(dims[s]):
                    if partner[facets[s, c]] < 0:
                        missing, facet = missing + 1, facets[s, c]
                if missing == 1 and _has_all_facets(partner, facets, dims, facet):
                    partner[facet], partner[s] = s, facet
                    turn[facet], turn[s] = clock, clock + 1
                    entering[clock], entering[clock + 1] = facet, s
                    clock += 2
                elif lowest < 0:
                    lowest = s
            if clock == started:
                partner[lowest], turn[lowest], entering[clock] = lowest, clock, lowest
                critical[criticals] = lowest
                clock += 1
                criticals += 1


@inner
def _has_all_facets(partner: Bytes, facets: Ints, dims: Ints, s: int) -> bool:
    """Whether every facet of `s` has entered."""
    entered = 0
    for c in range(dims[s]):
        entered += partner[facets[s, c]] >= 0
    return bool(entered == dims[s])
