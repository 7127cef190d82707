"""A distance matrix as a heat map and as a dendrogram."""

from __future__ import annotations

import numpy as np

import ced_core as ced
from ced_core.runtime import Floats, Ints

from ..model.matrices import Matrix
from .model import Label, Layer, Picture, outlines, polygons, rectangles, short, stacked

_MOST_LABELS = 80


def _leaf_order(merges: Floats) -> Ints:
    """The members as the dendrogram lists them; of two branches, the one with the first member."""
    branches = [[leaf] for leaf in range(len(merges) + 1)]
    for a, b in merges[:, :2].astype(np.int64).tolist():
        first, second = sorted((branches[a], branches[b]))
        branches.append(first + second)
    return np.array(branches[-1])


def _text_size(n: int) -> float:
    return min(0.035 * max(n, 4), 0.62)


def _ticks(largest: float) -> Floats:
    power = 10.0 ** np.floor(np.log10(largest / 5))
    step = next(k * power for k in (1, 2, 5, 10) if largest / (k * power) < 7)
    ticks: Floats = np.arange(0, largest * (1 + 1e-9), step)
    return ticks


def heat_map(matrix: Matrix) -> Picture:
    """Unit squares, ordered by cluster and then so that like members are neighbours."""
    n = len(matrix.names)
    order = _leaf_order(ced.dendrogram(matrix.values))
    clusters = np.full(n, -1) if matrix.clusters is None else matrix.clusters
    order = order[np.argsort(clusters[order], kind="stable")]
    row, column = np.divmod(np.arange(n * n), n)
    values = {
        "member": order[row],
        "other": order[column],
        "cluster": clusters[order[row]],
        "distance": matrix.values[order[row], order[column]],
    }
    cells = Layer("Cells", rectangles(column, column + 1, -row - 1, -row), values, "distance")
    band, size, places = 0.03 * n, _text_size(n), np.arange(n)
    bands, edges = [], np.array([0, n])
    if matrix.clusters is not None:
        who = {"member": order, "cluster": clusters[order]}
        bands.append((rectangles(-1.4 * band, -0.4 * band, -places - 1, -places), who))
        bands.append((rectangles(places, places + 1, 0.4 * band, 1.4 * band), who))
        edges = np.append(np.flatnonzero(np.diff(clusters[order], prepend=-2)), n)
    margin = (1.4 * band if bands else 0) + 0.6 * size
    names = [short(matrix.names[m]) for m in order[: n if n <= _MOST_LABELS else 0]]
    flat = max(map(len, names), default=0) * size < 0.95
    labels = [Label(name, (-margin, -k - 0.5, 0), size, 1) for k, name in enumerate(names)]
    for k, name in enumerate(names):
        at = (k + 0.5, margin + flat * size / 2, 0)
        labels.append(
            Label(name, at, size, 0.5) if flat else Label(name, at, size, 0, upright=True)
        )
    blocks = rectangles(edges[:-1], edges[1:], -edges[1:], -edges[:-1], 1e-3)
    return Picture([cells, stacked("Clusters", bands, "cluster")], labels, outlines(blocks))


def dendrogram(matrix: Matrix, linkage: str = "average") -> Picture:
    """The tree of merges, with a row for each member and distance running to the right."""
    n, merges = len(matrix.names), ced.dendrogram(matrix.values, linkage)
    order, size = _leaf_order(merges), _text_size(n)
    tallest = float(merges[:, 2].max(initial=0)) or 1.0
    scale = 1.2 * max(n, 3) / tallest
    heights = np.append(np.zeros(n), merges[:, 2])
    y = np.append(-np.argsort(order), np.zeros(n - 1))
    clusters = np.append(
        np.full(n, -1) if matrix.clusters is None else matrix.clusters, np.full(n - 1, -1)
    )
    branches = []
    for node, (a, b) in enumerate(merges[:, :2].astype(np.int64).tolist(), n):
        y[node], clusters[node] = (
            (y[a] + y[b]) / 2,
            clusters[a] if clusters[a] == clusters[b] else -1,
        )
        x = heights[[a, b, node]] * scale
        shapes = polygons([x, x[[2, 2, 2]]], [y[[a, b, a]], y[[a, b, b]]])
        branches.append((shapes, {"height": heights[node], "cluster": clusters[[a, b, node]]}))
    labels = [
        Label(short(matrix.names[m]), (-0.6 * size, y[m], 0), size, 1)
        for m in order[: n if n <= _MOST_LABELS else 0]
    ]
    base, ticks = 1 - n - 2 * size, _ticks(tallest)
    labels += [
        Label(f"{tick:.3g}", (tick * scale, base - 1.3 * size, 0), 0.8 * size, 0.5)
        for tick in ticks
    ]
    labels.append(
        Label(
            f"distance, {linkage} linkage",
            (tallest * scale / 2, base - 3 * size, 0),
            0.8 * size,
            0.5,
        )
    )
    axis = polygons([0, tallest * scale], [base, base])
    guides = np.concatenate([axis, polygons([ticks * scale] * 2, [base, base - 0.4 * size])])
    colour = "" if matrix.clusters is None else "cluster"
    return Picture([stacked("Tree", branches, colour, 0.12 * size)], labels, guides)
