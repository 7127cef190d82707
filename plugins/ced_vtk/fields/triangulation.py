"""Cutting cells into simplices by where their points lie, never by how they are numbered.

Points are ordered along one slanted direction. Each face, and then each solid, is coned from its
first point: the pulling triangulation. A face's cut depends on its own points alone, so the cells
on both sides cut it alike. On a lattice whose axes rise, the result is TTK's triangulation.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ced_core.runtime import Floats, Ints

from .shapes import Block

# Any positive weights suit a lattice. Irrational ones keep a mesh's edges from tying.
_SLANT = np.sqrt([1.0, 1.1, 1.3])
_FLAT = 1e-9  # An axis this short, as a share of the longest, is not spanned.


def measure_slant_heights(points: NDArray[Any]) -> Floats:
    """How far along the slant each point is. As in TTK, the first axis spanned is mirrored."""
    extents = np.ptp(points, axis=0)
    weights = _SLANT.copy()
    weights[np.argmax(extents > _FLAT * extents.max())] *= -1
    return np.asarray(points @ weights)


def triangulate_cells(blocks: Sequence[Block], points: NDArray[Any]) -> list[Ints]:
    """The simplices of some cells, as arrays of rows of point ids."""
    found = [block.ids for block in blocks if not block.faces]
    if len(found) == len(blocks):
        return found
    order = np.argsort(measure_slant_heights(points), kind="stable")
    rank = np.empty_like(order)
    rank[order] = np.arange(len(order))
    for faces, ids in blocks:
        if len(faces) == 1:
            found.append(order[_fan_polygons(rank[ids[:, faces[0]]])])
        elif faces:
            ranks = rank[ids]
            apex = ranks.min(axis=1)
            for face in faces:
                away = ranks[:, face].min(axis=1) != apex
                cones = np.repeat(apex[away], len(face) - 2)
                found.append(order[np.column_stack([cones, _fan_polygons(ranks[away][:, face])])])
    return found


def _fan_polygons(polygons: Ints) -> Ints:
    size = polygons.shape[1]
    turn = (polygons.argmin(axis=1)[:, None] + np.arange(size)) % size
    ring = np.take_along_axis(polygons, turn, axis=1)
    return ring[:, [(0, k, k + 1) for k in range(1, size - 1)]].reshape(-1, 3)
