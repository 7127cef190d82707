"""The persistent minima of one field, and the region of each.

Every vertex drains to its lowest neighbour, and so to a minimum. Where the flood of two minima
meets, the higher one ends, with that height as its persistence. If that is too small, its basin
joins the one across its saddle. That one lies in an elder flood, so such joins never go in a
circle.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..diagrams import sort_vertices
from ..runtime import Floats, Ints, inlined, kernel
from .spaces import Graph, Space

_LOWER_PART = 2 / 3  # of a feature's depth, in which another merges with it and does not just fade


class Basins(NamedTuple):
    """A row for each minimum; and for each vertex, the row whose basin it is in, or -1."""

    vertices: Ints
    values: Floats
    persistence: Floats
    sizes: Floats  # of the part of each basin that lies below all of its rim
    labels: Ints
    is_deep: (
        np.ndarray
    )  # whether each vertex is joined to its minimum within the feature's lower part


class _Flood(NamedTuple):
    """Minima are numbered as the flood reaches them, so the elder of two has the lesser number."""

    labels: Ints  # of the vertices
    bottoms: Ints  # Each minimum's vertex,
    parents: Ints  # another in its flood,
    across: Ints  # the basin across its saddle, or -1 if it has none,
    tops: Floats  # and the value of that saddle, or else the greatest in its flood.


def find_basins(values: Floats, space: Space, least: float) -> Basins:
    """Those of persistence `least` or more. A part's lowest has the part's range as its own."""
    order = sort_vertices(values)[: np.count_nonzero(~np.isnan(values))]
    bottoms, parents, across = np.empty((3, len(values)), np.int64)
    flood = _Flood(np.full(len(values), -1), bottoms, parents, across, np.empty(len(values)))
    room = np.empty(np.diff(space.graph.starts).max(initial=len(space.graph.moves)), np.int64)
    count = _flood_basins(values, np.ascontiguousarray(order), space.graph, flood, room)
    bottoms, across = bottoms[:count], across[:count]
    persistence = flood.tops[:count] - values[bottoms]
    is_kept = (persistence >= least) & (persistence > 0)
    owners = np.where(is_kept | (across < 0), np.arange(count), across)
    passes = np.where(is_kept, -np.inf, flood.tops[:count])  # the highest on the way to the owner
    while not np.array_equal(further := owners[owners], owners):
        owners, passes = further, np.maximum(passes, passes[owners])
    labels = np.append(np.where(is_kept, np.cumsum(is_kept) - 1, -1)[owners], -1)[flood.labels]

    bottoms, persistence = bottoms[is_kept], persistence[is_kept]
    rims, lows = np.full(len(bottoms) + 1, np.inf), values[bottoms]
    _find_rims(values, labels, space.graph, rims, room)
    is_core = (labels >= 0) & (values < rims[labels])
    is_core[bottoms] = True
    sizes = np.bincount(labels[is_core], space.volumes[is_core], len(bottoms))

    usual = values[order[len(order) // 2]] if len(order) else 0.0
    depths = np.where(lows < usual, np.minimum(persistence, usual - lows), persistence)
    levels = np.maximum(values, np.append(passes, np.inf)[flood.labels])
    is_deep = levels < np.append(lows + _LOWER_PART * depths, -np.inf)[labels]
    return Basins(bottoms, lows, persistence, sizes.astype(np.float64), labels, is_deep)


@inlined
def _list_neighbours(graph: Graph, vertex: int, room: Ints) -> int:
    """Put them into `room`, and return how many they are."""
    if not len(graph.moves):
        start, end = graph.starts[vertex], graph.starts[vertex + 1]
        for k in range(start, end):
            room[k - start] = graph.neighbours[k]
        return int(end - start)
    depth, rows, columns = graph.sizes[0], graph.sizes[1], graph.sizes[2]
    line = vertex // columns
    layer, count = line // rows, 0
    for k in range(len(graph.moves)):
        z = _wrap(layer + graph.moves[k, 0], depth, graph.wraps[0])
        y = _wrap(line - layer * rows + graph.moves[k, 1], rows, graph.wraps[1])
        x = _wrap(vertex - line * columns + graph.moves[k, 2], columns, graph.wraps[2])
        if min(x, y, z) >= 0:
            room[count] = (z * rows + y) * columns + x
            count += 1
    return count


@inlined
def _wrap(index: int, size: int, wraps: bool) -> int:
    """-1 if it is outside."""
    if 0 <= index < size:
        return index
    return (size - 1 if index < 0 else 0) if wraps else -1


@inlined
def _find_eldest(parents: Ints, node: int) -> int:
    while parents[node] != node:
        parents[node] = parents[parents[node]]
        node = parents[node]
    return node


@kernel
def _flood_basins(values: Floats, order: Ints, graph: Graph, flood: _Flood, room: Ints) -> int:
    """Fill `flood`, and return the number of minima."""
    labels, bottoms, parents, across, tops = flood
    count = 0
    for vertex in order:
        around, lowest = room[: _list_neighbours(graph, vertex, room)], -1
        for other in around:
            if labels[other] >= 0 and (lowest < 0 or values[other] < values[lowest]):
                lowest = other
        if lowest < 0:
            labels[vertex], bottoms[count], parents[count], across[count] = count, vertex, count, -1
            tops[count] = values[vertex]
            count += 1
            continue
        labels[vertex] = near = labels[lowest]  # `near` stays a basin of the eldest flood so far.
        eldest = _find_eldest(parents, near)
        for other in around:
            if labels[other] < 0 or labels[other] == near:
                continue
            ended = _find_eldest(parents, labels[other])
            if ended < eldest:
                ended, eldest, near = eldest, ended, labels[other]
            if ended != eldest:
                parents[ended], across[ended], tops[ended] = eldest, near, values[vertex]
        tops[eldest] = values[vertex]
    return count


@kernel
def _find_rims(values: Floats, labels: Ints, graph: Graph, rims: Floats, room: Ints) -> None:
    """For each basin, the least height at which one can step into another."""
    for vertex in range(len(values)):
        own = labels[vertex]
        if own >= 0 and values[vertex] < rims[own]:
            for other in room[: _list_neighbours(graph, vertex, room)]:
                if labels[other] >= 0 and labels[other] != own:
                    rims[own] = min(rims[own], max(values[vertex], values[other]))
