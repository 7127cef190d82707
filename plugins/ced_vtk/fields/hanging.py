"""Closing the cracks of an adaptive mesh, where small boxes meet a large one.

A node that hangs at the middle of a large cell's edge or face is no corner of that cell, so the
cells enclose a hole of no size, which would count as a class that never dies. A flat cell fills it.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ced_core.runtime import Ints

from .shapes import BOX, VOXEL, Block
from .welding import list_edges

_AT_THE_MIDDLE = 1e-3  # as a share of the shortest edge or diagonal concerned
# Columns 0 to 3 are a face's corners, 4 to 7 the middles of its sides, and 8 its centre.
_QUARTERS = tuple((k, 4 + k, 8, 4 + (k - 1) % 4) for k in range(4))
_SLITS = tuple((k, 4 + k, (k + 1) % 4) for k in range(4))
_CRACK = ((0, 1, 2, 3), *_SLITS, *_QUARTERS)


def fill_cracks(blocks: Sequence[Block], points: NDArray[Any]) -> list[Block]:
    """Flat cells for the cracks between quadrilaterals or between hexahedra."""
    solids = [block for block in blocks if block.faces in (BOX, VOXEL)]
    flats = [block for block in blocks if [len(face) for face in block.faces] == [4]]
    if not solids and not flats:
        return []
    middles = _Middles(points, np.concatenate([block.ids.ravel() for block in solids + flats]))
    edges = [block.ids[:, edge] for block in solids + flats for edge in list_edges(block)]
    found = _fill_edge_slits(
        _find_open_sides(np.concatenate(edges), 1 if not solids else 3), middles
    )
    if found and solids:
        faces = [block.ids[:, face] for block in solids for face in block.faces]
        found += _fill_face_cracks(_find_open_sides(np.concatenate(faces), 1), middles)
    return found


class _Middles:
    """Finds the node, if any, at the middle of each row of nodes."""

    def __init__(self, points: NDArray[Any], used: Ints) -> None:
        from scipy.spatial import KDTree

        self.points, self.nodes = points.astype(np.float64), np.flatnonzero(np.bincount(used))
        self.tree = KDTree(self.points[self.nodes], balanced_tree=False, compact_nodes=False)

    def __call__(self, rows: Ints) -> Ints:
        corners = self.points[rows]
        sides = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).min(axis=1)
        reach = _AT_THE_MIDDLE * sides
        away, at = self.tree.query(corners.mean(axis=1), distance_upper_bound=reach.max(initial=0))
        return np.where(away < reach, self.nodes[np.minimum(at, len(self.nodes) - 1)], -1)


def _find_open_sides(rows: Ints, most: int) -> Ints:
    """The edges or faces that at most `most` cells share: the others have cells all round."""
    ordered = np.sort(rows, axis=1)
    order = np.lexsort(ordered.T)
    ordered = ordered[order]
    starts = np.flatnonzero(np.append(True, (ordered[1:] != ordered[:-1]).any(axis=1)))
    return rows[order[starts[np.diff(starts, append=len(rows)) <= most]]]


def _fill_edge_slits(edges: Ints, middles: _Middles) -> list[Block]:
    found = []
    while len(edges):
        triangles = np.column_stack([edges[:, 0], middles(edges), edges[:, 1]])
        triangles = triangles[triangles[:, 1] >= 0]
        if len(triangles):
            found.append(Block((), triangles))
        edges = np.concatenate([triangles[:, :2], triangles[:, 1:]])  # Halves may be halved again.
    return found


def _fill_face_cracks(faces: Ints, middles: _Middles) -> list[Block]:
    found = []
    while len(faces):
        sides = [middles(faces[:, [k, (k + 1) % 4]]) for k in range(4)]
        nodes = np.column_stack([faces, *sides, middles(faces)])
        nodes = nodes[(nodes >= 0).all(axis=1)]
        if len(nodes):
            found.append(Block(_CRACK, nodes))
        faces = nodes[:, _QUARTERS].reshape(-1, 4)
    return found
