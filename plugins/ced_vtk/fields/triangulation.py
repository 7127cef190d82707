"""Cutting cells into simplices so that neighbours agree on the faces that they share."""

from __future__ import annotations

from itertools import permutations

import numpy as np
from vtkmodules import vtkCommonDataModel as model

from ced_core.runtime import Flags, Ints

Cells = list[tuple[int, Ints]]
"""Blocks of cells of one VTK type and one size, as rows of point ids."""

_SIMPLICES = {model.VTK_VERTEX, model.VTK_LINE, model.VTK_TRIANGLE, model.VTK_TETRA}
_BOX = [(0, 1, 2, 3), (4, 5, 6, 7), (0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6), (3, 0, 4, 7)]
_FACES: dict[int, list[tuple[int, ...]]] = {
    model.VTK_HEXAHEDRON: list(_BOX),
    model.VTK_VOXEL: [tuple((0, 1, 3, 2, 4, 5, 7, 6)[c] for c in face) for face in _BOX],
    model.VTK_WEDGE: [(0, 1, 2), (3, 4, 5), (0, 1, 4, 3), (1, 2, 5, 4), (2, 0, 3, 5)],
    model.VTK_PYRAMID: [(0, 1, 2, 3), (0, 1, 4), (1, 2, 4), (2, 3, 4), (3, 0, 4)],
}
_RUNS = {model.VTK_POLY_VERTEX: 1, model.VTK_POLY_LINE: 2, model.VTK_TRIANGLE_STRIP: 3}

KNOWN_TYPES = {*_SIMPLICES, *_FACES, *_RUNS, model.VTK_QUAD, model.VTK_PIXEL, model.VTK_POLYGON}


def simplices(cells: Cells) -> list[Ints]:
    """The pulling triangulation: each face and each solid is coned from its lowest point id.

    A face's cut depends on its own ids alone, so the cells on both sides cut it alike.
    """
    blocks = []
    for kind, ids in cells:
        if kind in _SIMPLICES:
            blocks.append(ids)
        elif kind in _RUNS:
            size = min(_RUNS[kind], ids.shape[1])
            blocks.append(np.lib.stride_tricks.sliding_window_view(ids, size, 1).reshape(-1, size))
        elif kind in _FACES:
            apex = ids.min(axis=1)
            for face in _FACES[kind]:
                away = ids[:, face].min(axis=1) != apex
                cones = np.repeat(apex[away], len(face) - 2)
                blocks.append(np.column_stack([cones, _fan(ids[away][:, face])]))
        else:
            blocks.append(_fan(ids[:, [0, 1, 3, 2]] if kind == model.VTK_PIXEL else ids))
    return blocks


def _fan(polygons: Ints) -> Ints:
    size = polygons.shape[1]
    if size < 3:
        return polygons
    turn = (polygons.argmin(axis=1)[:, None] + np.arange(size)) % size
    ring = np.take_along_axis(polygons, turn, axis=1)
    return ring[:, [(0, k, k + 1) for k in range(1, size - 1)]].reshape(-1, 3)


def grid_cells(shape: tuple[int, ...], shown: Flags) -> Cells:
    """The simplices that the core cuts a [z, y, x] grid into, for its cells that are `shown`."""
    index = np.arange(np.prod(shape)).reshape(shape).squeeze()[..., ::-1]
    keep = shown.reshape([size - 1 for size in index.shape])[..., ::-1]
    blocks = []
    for axes in permutations(range(index.ndim)):
        corners = [
            index[tuple(slice(1, None) if a in axes[:k] else slice(-1) for a in range(index.ndim))]
            for k in range(index.ndim + 1)
        ]
        blocks.append(np.column_stack([corner[keep] for corner in corners]))
    kind = (model.VTK_LINE, model.VTK_TRIANGLE, model.VTK_TETRA)[index.ndim - 1]
    return [(kind, np.concatenate(blocks))]
