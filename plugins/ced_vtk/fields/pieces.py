"""One VTK data set as plain arrays, with its blanked and ghost parts marked."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray
from vtkmodules import vtkCommonDataModel as model
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersCore import vtkAppendFilter

from ced_core import CEDError
from ced_core.diagrams import check_size
from ced_core.runtime import Flags, Floats, Ints

from ..convert import arrays
from ..convert.arrays import Data
from ..model.options import Extraction
from .triangulation import KNOWN_TYPES, Cells, grid_cells
from .values import scalars

_DUPLICATE, _HIDDEN_POINT, _HIDDEN_CELL = 1, 2, 32


@dataclass
class Piece:
    """Values on the points of a grid (`shape`, as [z, y, x]) or of a mesh (`cells`).

    For cell data, `values` sums the cells around each point and `counts` counts them, so that
    pieces can still be merged. NaN, or a count of 0, is outside the domain.
    """

    values: NDArray[Any]
    counts: Floats | None = None
    shape: tuple[int, ...] | None = None
    cells: Cells = field(default_factory=list)
    axes: list[Floats] | None = None  # x, y and z of an axis-aligned grid
    frame: Floats | None = None  # what turns and shifts those, if they are not the world's
    points: NDArray[Any] | None = None  # otherwise

    def positions(self, vertices: Ints) -> Floats:
        """Where some vertices lie."""
        if self.axes is None or self.shape is None:
            return np.asarray(self.points)[vertices].astype(np.float64)
        index = np.unravel_index(vertices.ravel(), self.shape)[::-1]
        xyz = np.column_stack([axis[i] for axis, i in zip(self.axes, index, strict=True)])
        if self.frame is not None:
            xyz = xyz @ self.frame[:3, :3].T + self.frame[:3, 3]
        return xyz.reshape(*vertices.shape, 3)

    def as_mesh(self, shown: Flags | None = None) -> Piece:
        """The same as a mesh, of the grid cells that are `shown`."""
        if self.shape is None:
            return self
        count = int(np.prod([max(size - 1, 1) for size in self.shape]))
        check_size(len(self.values), count * (6 if min(self.shape) > 1 else 2))
        cells = grid_cells(self.shape, np.ones(count, bool) if shown is None else shown)
        points = self.positions(np.arange(len(self.values)))
        return Piece(self.values, self.counts, cells=cells, points=points)


def piece_of(data: Data, how: Extraction, notes: list[str], alone: bool) -> Piece:
    """Copy what the diagram needs out of `data`. Unless `alone`, it keeps shared points."""
    if not data.IsA("vtkDataSet"):
        raise CEDError(f"A {data.GetClassName()} is not a field; resample it to a grid or a mesh.")
    check_size(data.GetNumberOfPoints())
    structured = any(map(data.IsA, ("vtkImageData", "vtkRectilinearGrid", "vtkStructuredGrid")))
    if not structured:
        data = _unstructured(data)
    values, cellular = scalars(data, how, notes)
    shown = ~_flagged(data.GetCellData(), _HIDDEN_CELL | _DUPLICATE, data.GetNumberOfCells())
    hidden = _flagged(
        data.GetPointData(), _HIDDEN_POINT | _DUPLICATE * alone, data.GetNumberOfPoints()
    )
    if (valid := arrays.get(data.GetPointData(), "vtkValidPointMask")) is not None:
        hidden |= valid == 0
    piece = _grid(data, values) if structured else _mesh(data, values, shown)
    if cellular:
        used = shown & ~np.isnan(values)
        piece.values, piece.counts = (
            _around(data, piece, v) for v in (np.where(used, values, 0), used)
        )
    if hidden.any():
        piece.values = np.where(hidden, np.nan, piece.values)
    return piece if shown.all() else piece.as_mesh(shown)


def _flagged(attributes: Data, bits: int, count: int) -> Flags:
    ghosts = arrays.get(attributes, "vtkGhostType")
    return np.zeros(count, bool) if ghosts is None else ghosts.astype(np.uint8) & bits != 0


def _grid(data: Data, values: NDArray[Any]) -> Piece:
    low, high = np.reshape(data.GetExtent(), (3, 2)).T
    piece = Piece(values, shape=tuple((high - low + 1)[::-1].tolist()))
    if data.IsA("vtkStructuredGrid"):
        piece.points = arrays.coordinates(data).copy()
    elif data.IsA("vtkRectilinearGrid"):
        axes = data.GetXCoordinates(), data.GetYCoordinates(), data.GetZCoordinates()
        piece.axes = [vtk_to_numpy(axis).astype(np.float64) for axis in axes]
    else:
        origin, spacing = np.array(data.GetOrigin()), data.GetSpacing()
        turn = np.reshape(
            [data.GetDirectionMatrix().GetElement(*at) for at in np.ndindex(3, 3)], (3, 3)
        )
        if not np.array_equal(turn, np.eye(3)):
            piece.frame, origin = np.column_stack([turn, origin]), np.zeros(3)
        piece.axes = [origin[a] + spacing[a] * np.arange(low[a], high[a] + 1) for a in range(3)]
    return piece


def _unstructured(data: Data) -> Data:
    """`data` as an unstructured grid of the cell types that we cut ourselves."""
    if not data.IsA("vtkUnstructuredGrid"):
        data = _filtered(vtkAppendFilter(), data)
    types = set(_cell_types(data).tolist()) - {model.VTK_EMPTY_CELL}
    if types <= {model.VTK_VERTEX, model.VTK_POLY_VERTEX}:
        raise CEDError(
            "This is a point cloud: no cell joins its points, so it has no topology. "
            "Give it cells (Delaunay 2D or 3D), or interpolate it onto a grid."
        )
    if types <= KNOWN_TYPES:
        return data
    from vtkmodules.vtkFiltersGeneral import vtkDataSetTriangleFilter

    return _filtered(vtkDataSetTriangleFilter(), data)


def _filtered(algorithm: Data, data: Data) -> Data:
    copy = data.NewInstance()
    copy.ShallowCopy(data)
    algorithm.SetInputData(copy)
    algorithm.Update()
    return algorithm.GetOutput()


def _cell_types(grid: Data) -> NDArray[np.uint8]:
    if not grid.GetNumberOfCells():
        return np.empty(0, np.uint8)
    try:
        types = grid.GetCellTypes()
    except TypeError:  # Before VTK 9.6
        types = grid.GetCellTypesArray()
    return np.asarray(vtk_to_numpy(types))


def _mesh(grid: Data, values: NDArray[Any], shown: Flags) -> Piece:
    offsets, ids = arrays.connectivity(grid.GetCells())
    sizes = np.diff(offsets)
    groups = np.where(shown & (sizes > 0), sizes * 256 + _cell_types(grid), 0)
    cells = [
        (group % 256, ids[offsets[:-1][groups == group, None] + np.arange(group // 256)])
        for group in np.unique(groups[groups > 0]).tolist()
    ]
    return Piece(values, cells=cells, points=arrays.coordinates(grid).copy())


def _around(data: Data, piece: Piece, of_cells: NDArray[Any]) -> Floats:
    """For each point, the sum over the cells that it belongs to."""
    if piece.shape is None:
        offsets, ids = arrays.connectivity(data.GetCells())
        spread = np.repeat(of_cells.astype(np.float64), np.diff(offsets))
        return np.bincount(ids, spread, data.GetNumberOfPoints()).astype(np.float64)
    total = of_cells.astype(np.float64).reshape([max(size - 1, 1) for size in piece.shape])
    for axis in np.flatnonzero(np.array(piece.shape) > 1).tolist():
        total = np.insert(total, 0, 0, axis) + np.insert(total, total.shape[axis], 0, axis)
    return total.ravel()
