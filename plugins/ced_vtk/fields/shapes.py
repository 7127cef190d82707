"""Every kind of VTK cell, as simplices, polygons and solids with flat faces.

A cell of higher order is cut into the Delaunay cells of its nodes, laid on a regular cell of its
kind. That cut has all the symmetries of the cell, so it does not depend on which corner comes
first, and two cells cut the face between them alike.
"""

from __future__ import annotations

import math
from collections import defaultdict
from functools import cache
from typing import NamedTuple

import numpy as np
from vtkmodules import vtkCommonDataModel as model
from vtkmodules.vtkCommonCore import vtkIdList

from ced_core import CEDError
from ced_core.runtime import Flags, Floats, Ints

from ..convert import arrays
from ..convert.arrays import Data

Faces = tuple[tuple[int, ...], ...]


class Block(NamedTuple):
    """Cells of one shape, as rows of point ids. A face lists columns, in order round it.

    A simplex has no faces here, a polygon has one, and a solid has several.
    """

    faces: Faces
    ids: Ints


BOX: Faces = ((0, 1, 2, 3), (4, 5, 6, 7), (0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6), (3, 0, 4, 7))
PIXEL: Faces = ((0, 1, 3, 2),)
VOXEL: Faces = tuple(tuple((0, 1, 3, 2, 4, 5, 7, 6)[corner] for corner in face) for face in BOX)


def _prism(sides: int) -> Faces:
    walls = ((k, (k + 1) % sides, sides + (k + 1) % sides, sides + k) for k in range(sides))
    return (tuple(range(sides)), tuple(range(sides, 2 * sides)), *walls)


_LINEAR: dict[int, Faces] = {
    **dict.fromkeys((model.VTK_VERTEX, model.VTK_LINE, model.VTK_TRIANGLE, model.VTK_TETRA), ()),
    model.VTK_PIXEL: PIXEL,
    model.VTK_VOXEL: VOXEL,
    model.VTK_HEXAHEDRON: BOX,
    model.VTK_WEDGE: _prism(3),
    model.VTK_PENTAGONAL_PRISM: _prism(5),
    model.VTK_HEXAGONAL_PRISM: _prism(6),
    model.VTK_PYRAMID: ((0, 1, 2, 3), (0, 1, 4), (1, 2, 4), (2, 3, 4), (3, 0, 4)),
}
# Each run of this many successive points is a simplex.
_CHAINS = {model.VTK_POLY_VERTEX: 1, model.VTK_POLY_LINE: 2, model.VTK_TRIANGLE_STRIP: 3}
_ON = 1e-5  # VTK's parametric coordinates have six digits, as in 0.333333.
_SKEW = np.array([[1, 0, 0], [1 / 2, math.sqrt(3) / 2, 0], [1 / 2, 12**-0.5, math.sqrt(2 / 3)]])


def read_cell_blocks(grid: Data, shown: Flags) -> list[Block]:
    """The cells of an unstructured grid that are `shown`."""
    offsets, ids = arrays.get_connectivity(grid.GetCells())
    sizes, kinds = np.diff(offsets), arrays.get_cell_types(grid)
    groups = np.where(shown & (sizes > 0) & (kinds != model.VTK_EMPTY_CELL), sizes * 256 + kinds, 0)
    blocks = []
    for group in np.flatnonzero(np.bincount(groups)[1:]) + 1:
        size, kind = divmod(int(group), 256)
        cells = np.flatnonzero(groups == group)
        if len(cells) == len(sizes):  # Most meshes have one kind of cell.
            rows = ids[offsets[0] : offsets[-1]].reshape(-1, size)
        else:
            rows = ids[offsets[cells, None] + np.arange(size)]
        if kind in _LINEAR:
            blocks.append(Block(_LINEAR[kind], rows))
        elif kind in (model.VTK_QUAD, model.VTK_POLYGON):
            blocks.append(make_polygon_blocks(rows))
        elif kind in _CHAINS:
            width = min(_CHAINS[kind], size)
            runs = np.lib.stride_tricks.sliding_window_view(rows, width, 1)
            blocks.append(Block((), runs.reshape(-1, width)))
        elif kind == model.VTK_POLYHEDRON:
            blocks += _read_polyhedra(grid, cells)
        elif kind == model.VTK_QUADRATIC_POLYGON:  # Its corners come first, then its midpoints.
            blocks.append(make_polygon_blocks(rows[:, np.arange(size).reshape(2, -1).T.ravel()]))
        else:
            degrees = arrays.get_array(grid.GetCellData(), "HigherOrderDegrees")
            own = np.zeros((len(cells), 1)) if degrees is None else degrees[cells]
            _, examples, example_of = np.unique(own, return_index=True, return_inverse=True, axis=0)
            for k, example in enumerate(cells[examples].tolist()):
                blocks += _split_higher_order_cells(grid, example, rows[example_of.ravel() == k])
    return blocks


def make_polygon_blocks(rows: Ints) -> Block:
    """Polygons with their corners in order."""
    return Block((tuple(range(rows.shape[1])),) if rows.shape[1] > 3 else (), rows)


def make_box_blocks(index: Ints, shown: Flags | None = None) -> Block:
    """The cells of a grid of point ids, or those that are `shown`."""
    index = index.squeeze()
    ends = (slice(-1), slice(1, None))
    corners = [index[tuple(ends[end] for end in at)] for at in np.ndindex((2,) * index.ndim)]
    rows = np.column_stack([corner.ravel() for corner in corners])
    faces = {2: PIXEL, 3: VOXEL}.get(index.ndim, ())
    return Block(faces, rows if shown is None else rows[shown.ravel()])


def _read_polyhedra(grid: Data, cells: Ints) -> list[Block]:
    by_shape: dict[Faces, list[list[int]]] = defaultdict(list)
    listed = vtkIdList()
    for cell in cells.tolist():
        grid.GetFaceStream(cell, listed)  # The number of faces; then each one's size and points.
        stream = map(listed.GetId, range(listed.GetNumberOfIds()))
        column: dict[int, int] = {}
        faces = tuple(
            tuple(column.setdefault(next(stream), len(column)) for _ in range(next(stream)))
            for _ in range(next(stream))
        )
        by_shape[faces].append(list(column))
    return [Block(faces, np.array(rows)) for faces, rows in by_shape.items()]


def _split_higher_order_cells(grid: Data, example: int, rows: Ints) -> list[Block]:
    cell = model.vtkGenericCell()
    grid.GetCell(example, cell)
    parametric = cell.GetParametricCoords()
    if not parametric:
        name = model.vtkCellTypes.GetClassNameFromTypeId(cell.GetCellType())
        raise CEDError(f"A {name} cannot be cut into simplices; apply Tetrahedralize to the mesh.")
    cut = _delaunay_cells(tuple(parametric), cell.GetCellDimension(), cell.GetNumberOfEdges())
    return [Block(faces, rows[:, nodes].reshape(-1, nodes.shape[1])) for faces, nodes in cut]


def _place_regular_nodes(parametric: Floats, dimension: int, edges: int) -> Floats:
    """Nodes on a cell whose edges all have length 1. Its number of edges tells its kind."""
    r, s, t = parametric.T
    if edges in (3, 6):  # a triangle or a tetrahedron
        nodes = parametric @ _SKEW
    elif edges == 9:  # a wedge
        nodes = np.column_stack([parametric[:, :2] @ _SKEW[:2, :2], t])
    elif edges == 8:  # a pyramid, which VTK takes for a box whose top is one point
        nodes = np.column_stack([(1 - t) * (r - 0.5), (1 - t) * (s - 0.5), t / math.sqrt(2)])
    else:
        nodes = parametric
    return np.asarray(nodes[:, :dimension])


@cache
def _delaunay_cells(parametric: tuple[float, ...], dimension: int, edges: int) -> list[Block]:
    """The parts of one cell, as rows of its nodes. Nodes on one empty sphere make one part."""
    nodes = _place_regular_nodes(np.reshape(parametric, (-1, 3)), dimension, edges)
    if dimension == 1:
        order = np.argsort(nodes[:, 0])
        return [Block((), np.column_stack([order[:-1], order[1:]]))]
    # They are the lower faces of the nodes lifted onto a paraboloid; a point far above closes it.
    lifted = np.column_stack([nodes, (nodes**2).sum(axis=1)])
    above = [*nodes.mean(axis=0), 10]
    by_shape: dict[Faces, list[Ints]] = defaultdict(list)
    for part in _flat_faces(np.vstack([lifted, above]), lower_only=True):
        if len(part) == dimension + 1:
            faces: Faces = ()
        elif dimension == 2:
            faces = (_order_face_corners(nodes[part], np.arange(len(part))),)
        else:
            faces = tuple(
                _order_face_corners(nodes[part], face) for face in _flat_faces(nodes[part])
            )
        by_shape[faces].append(part)
    return [Block(faces, np.array(parts)) for faces, parts in by_shape.items()]


def _flat_faces(points: Floats, lower_only: bool = False) -> list[Ints]:
    """The points on each face of their convex hull."""
    from scipy.spatial import ConvexHull

    planes = ConvexHull(points).equations
    planes = planes[planes[:, -2] < -_ON] if lower_only else planes
    on = np.abs(points @ planes[:, :-1].T + planes[:, -1]) < _ON
    return [np.flatnonzero(face) for face in np.unique(on.T, axis=0)]


def _order_face_corners(points: Floats, face: Ints) -> tuple[int, ...]:
    """The corners of a flat convex face, by their angle about its centre."""
    spokes = points[face] - points[face].mean(axis=0)
    across, along = (spokes @ np.linalg.svd(spokes)[2][:2].T).T
    return tuple(face[np.argsort(np.arctan2(along, across))].tolist())
