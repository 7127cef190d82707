"""Finding the points of a mesh that are one point, and the value that each then has."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ced_core.diagrams import sort_vertices
from ced_core.runtime import Flags, Floats, Ints

from .shapes import Block

# As shares of the largest coordinate: what double precision cannot tell apart, and what six
# printed digits cannot.
_ROUNDING, _PRINTING = 1e-12, 1e-5
_OF_AN_EDGE = 0.02  # Between those, points are one if they are this much nearer than neighbours.
_SLANT = np.sqrt([2, 3, 5]) / np.sqrt(10)  # of length 1, and along no row of a lattice
_MOST_LAG = 32
_AGREEING = 1e-6  # Values this close, as a share of the field's size, are the same.


def weld_points(points: NDArray[Any], blocks: Sequence[Block]) -> Ints:
    """For each point, the first that coincides with it."""
    # Coordinates that are all one say nothing.
    if not np.ptp(points, axis=0).any() or _are_all_apart(points.astype(np.float64)):
        return np.arange(len(points))
    from scipy.spatial import KDTree

    first = _find_first_equal(points)
    distinct = np.flatnonzero(first == np.arange(len(points)))
    places, scale = points[distinct].astype(np.float64), float(np.abs(points).max())
    tree = KDTree(places, balanced_tree=False, compact_nodes=False)
    nearest = np.empty(len(places))
    # In the tree's own order, each search finds in the cache what the last one read.
    nearest[tree.indices] = tree.query(
        places[tree.indices], k=[2], distance_upper_bound=_PRINTING * scale
    )[0][:, 0]
    if np.isinf(nearest).all():
        return first
    is_near = np.zeros(len(points), bool)
    is_near[distinct] = np.isfinite(nearest)
    around = [Block(faces, ids[is_near[first][ids].any(axis=1)]) for faces, ids in blocks]
    edges = _shortest_edges(points, around, first, _ROUNDING * scale)[distinct]
    reach = np.clip(_OF_AN_EDGE * edges, _ROUNDING * scale, _PRINTING * scale)
    reach[np.isinf(edges)] = _ROUNDING * scale
    close = np.flatnonzero(nearest <= reach)
    if not len(close):
        return first
    within = tree.query_ball_point(places[close], reach[close])
    a, b = np.repeat(close, [len(found) for found in within]), np.concatenate(within)
    mutual = np.linalg.norm(places[a] - places[b], axis=1) <= reach[b]
    group = _label_components(a[mutual], b[mutual], len(places))
    leader = np.arange(len(points))
    leader[distinct] = distinct[np.unique(group, return_index=True)[1]][group]
    return leader[first]


def _are_all_apart(points: Floats) -> bool:
    """Whether no two are near, if their order along one line shows that with little work.

    It does for most meshes, and takes less time than importing SciPy.
    """
    near, along = 1.01 * _PRINTING * float(np.abs(points).max()), points @ _SLANT
    order = sort_vertices(along)
    points, along, rows = points.take(order, axis=0), along[order], np.arange(len(order))
    if np.count_nonzero(along[_MOST_LAG:] - along[:-_MOST_LAG] <= near):
        return False
    for lag in range(1, _MOST_LAG):
        rows = rows[rows < len(order) - lag]
        rows = rows[along[rows + lag] - along[rows] <= near]
        steps = points.take(rows + lag, axis=0) - points.take(rows, axis=0)
        if np.any(np.einsum("ij,ij->i", steps, steps) <= near**2):
            return False
    return True


def _label_components(a: Ints, b: Ints, count: int) -> Ints:
    """A label for each of `count` nodes, of which each a[k] is linked to b[k]."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    links = coo_array((np.ones(len(a)), (a, b)), (count, count))
    return np.asarray(connected_components(links, directed=False)[1])


def _find_first_equal(points: NDArray[Any]) -> Ints:
    order = np.arange(len(points))
    for coordinate in points.T:
        order = order[sort_vertices(coordinate[order])]
    ordered = points.take(order, axis=0)
    starts = np.append(True, (ordered[1:] != ordered[:-1]).any(axis=1))
    first = np.empty(len(points), np.int64)
    first[order] = order[starts][np.cumsum(starts) - 1]
    return first


def _shortest_edges(
    points: NDArray[Any], blocks: Sequence[Block], first: Ints, collapsed: float
) -> Floats:
    """At each first copy, the shortest edge that is longer than `collapsed`."""
    shortest = np.full(len(points), np.inf)
    for block in blocks:
        for a, b in list_edges(block):
            ends = block.ids[:, a], block.ids[:, b]
            lengths = np.linalg.norm(points[ends[0]].astype(np.float64) - points[ends[1]], axis=1)
            lengths[lengths <= collapsed] = np.inf
            for end in ends:
                np.minimum.at(shortest, first[end], lengths)
    return shortest


def list_edges(block: Block) -> list[tuple[int, int]]:
    """The pairs of columns that are edges."""
    if not block.faces:
        return list(combinations(range(block.ids.shape[1]), 2))
    sides = (pair for face in block.faces for pair in zip(face, face[1:] + face[:1], strict=True))
    return sorted({(min(pair), max(pair)) for pair in sides})


def combine_copies(
    values: NDArray[Any], targets: Ints, count: int, ghosts: Flags | None = None
) -> tuple[Floats, Flags]:
    """The value of each of `count` points from those of its copies, and where they disagree.

    Copies that agree keep their value to the last bit, and others are averaged. NaN gives way to
    a number, and a ghost's value, which may be stale, to its owner's.
    """
    counted = ~np.isnan(values)
    if ghosts is not None:
        owned = np.bincount(targets[counted & ~ghosts], minlength=count) > 0
        counted &= ~(ghosts & owned[targets])
    targets, known = targets[counted], values[counted].astype(np.float64)
    one = np.full(count, np.nan)
    one[targets] = known
    if (infinite := np.isinf(known)).any():  # It is refused later; a mean would turn it into NaN.
        one[targets[infinite]] = known[infinite]
        return one, np.zeros(count, bool)
    departures = known - one[targets]
    if not departures.any():
        return one, np.zeros(count, bool)
    copies = np.maximum(np.bincount(targets, minlength=count), 1)
    disagree = np.zeros(count, bool)
    disagree[targets[np.abs(departures) > _AGREEING * np.abs(known).max()]] = True
    return one + np.bincount(targets, departures, count) / copies, disagree


def describe_averaging(array: str) -> str:
    return f"Where points coincide and their values of {array} differ, the values are averaged."
