"""One VTK data set as plain arrays, without its blanked parts and its ghost cells."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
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
from .shapes import Block, make_box_blocks, read_cell_blocks
from .sharing import find_shared_mesh
from .tags import PLACES, Tags

_GHOST, HIDDEN_POINT, _REFINED_CELL, HIDDEN_CELL = 1, 2, 8, 32  # bits of vtkGhostType
_GRIDS = ("vtkImageData", "vtkRectilinearGrid", "vtkStructuredGrid")
_SIMPLICES_IN_A_BOX = 6


@dataclass
class Partition:
    """A field, or a part of one: values on a grid (`shape`, as [z, y, x]) or on a mesh (`cells`).

    For cell data, `values` sums the cells around each point and `counts` counts them, so that
    partitions can still be joined. NaN, or a count of 0, is outside the domain.
    """

    values: NDArray[Any]
    counts: Floats | None = None
    ghosts: Flags | None = None  # the points that are copies of another partition's
    shape: tuple[int, ...] | None = None
    shown: Flags | None = None  # a grid's cells, if some are left out
    cells: list[Block] = field(default_factory=list)
    axes: list[Floats] | None = None  # x, y and z of a lattice
    frame: Floats | None = None  # what turns and shifts those, if they are not the world's
    points: NDArray[Any] | None = None  # otherwise
    places: Floats | None = None  # the longitudes and latitudes of one layer, if it is curved
    tags: Tags = field(default_factory=Tags)
    mesh_key: str = ""  # a hash of the points and cells, if one is known

    def positions(self, vertices: Ints) -> Floats:
        """Where some vertices lie."""
        if self.axes is None or self.shape is None:
            return np.asarray(self.points)[vertices].astype(np.float64)
        index = np.unravel_index(vertices.ravel(), self.shape)[::-1]
        xyz = np.column_stack([axis[i] for axis, i in zip(self.axes, index, strict=True)])
        if self.frame is not None:
            xyz = xyz @ self.frame[:3, :3].T + self.frame[:3, 3]
        return xyz.reshape(*vertices.shape, 3)

    def as_mesh(self) -> Partition:
        """The same as a mesh."""
        if self.shape is None:
            return self
        index = np.arange(len(self.values))
        check_size(len(index), len(index) * (_SIMPLICES_IN_A_BOX if min(self.shape) > 1 else 2))
        cells, points = (
            [make_box_blocks(index.reshape(self.shape), self.shown)],
            self.positions(index),
        )
        return replace(self, shape=None, shown=None, axes=None, cells=cells, points=points)


def as_grid_or_mesh(data: Data) -> Data:
    """`data` as one of VTK's three grids or as an unstructured grid."""
    if not data.IsA("vtkDataSet"):
        raise CEDError(f"A {data.GetClassName()} is not a field; resample it to a grid or a mesh.")
    check_size(data.GetNumberOfPoints())
    if any(map(data.IsA, (*_GRIDS, "vtkUnstructuredGrid"))):
        return data
    copy, append = data.NewInstance(), vtkAppendFilter()
    copy.ShallowCopy(data)
    append.SetInputData(copy)
    append.Update()
    append.GetOutput().SetFieldData(copy.GetFieldData())
    return append.GetOutput()


def is_point_cloud(data: Data) -> bool:
    """Whether no cell of a grid or a mesh joins two points."""
    loose = (model.VTK_EMPTY_CELL, model.VTK_VERTEX, model.VTK_POLY_VERTEX)
    return data.IsA("vtkUnstructuredGrid") and bool(
        np.isin(arrays.get_cell_types(data), loose).all()
    )


def copy_partition(data: Data, values: NDArray[Any], cellular: bool) -> Partition:
    """Copy the domain out of a grid or a mesh, and put `values` on its points."""
    on_cells, on_points = data.GetCellData(), data.GetPointData()
    shown = ~_read_ghost_flags(on_cells, HIDDEN_CELL | _REFINED_CELL, data.GetNumberOfCells())
    ghost_cells = _read_ghost_flags(on_cells, _GHOST, data.GetNumberOfCells())
    if data.IsA("vtkUnstructuredGrid"):
        shown &= ~ghost_cells
        part, inner = _copy_mesh(data, values, shown), None
    else:
        part = _copy_grid(data, values)
        inner = _inside_ghost_layers(part, ghost_cells)
        if inner is not None:
            owned = np.zeros(_cell_shape(part), bool)
            owned[inner] = True
            part.shown, shown = shown, shown & owned.ravel()
        else:
            part.shown = shown
    if cellular:
        used = shown & ~np.isnan(values)
        part.values = _sum_cells_at_points(data, part, np.where(used, values, 0))
        part.counts = _sum_cells_at_points(data, part, used)
    hidden = _read_ghost_flags(on_points, HIDDEN_POINT, data.GetNumberOfPoints())
    if (valid := arrays.get_array(on_points, "vtkValidPointMask")) is not None:
        hidden |= valid == 0
    if hidden.any():
        part.values = np.where(hidden, np.nan, part.values)
    if (ghosts := _read_ghost_flags(on_points, _GHOST, data.GetNumberOfPoints())).any():
        part.ghosts = ghosts
    part = part if inner is None else _crop_grid(part, inner)
    if inner is None and (lons := arrays.get_array(data.GetFieldData(), PLACES[0])) is not None:
        is_whole = part.shape is not None and len(lons) == math.prod(part.shape[1:])
        lats = arrays.get_array(data.GetFieldData(), PLACES[1])
        part.places = np.array([lons, lats]) if is_whole else None
    all_shown = part.shown is None or part.shown.all()
    return replace(part, shown=None if all_shown else part.shown, tags=Tags.of(data))


def _read_ghost_flags(attributes: Data, bits: int, count: int) -> Flags:
    ghosts = arrays.get_array(attributes, "vtkGhostType")
    return np.zeros(count, bool) if ghosts is None else ghosts.astype(np.uint8) & bits != 0


def _copy_mesh(data: Data, values: NDArray[Any], shown: Flags) -> Partition:
    shared = find_shared_mesh(data) if shown.all() else None
    copied = shared.copied if shared else None
    cells, points = copied or (read_cell_blocks(data, shown), arrays.get_points(data).copy())
    if shared:
        shared.copied = cells, points
    return Partition(values, cells=cells, points=points, mesh_key=shared.key if shared else "")


def _copy_grid(data: Data, values: NDArray[Any]) -> Partition:
    low, high = np.reshape(data.GetExtent(), (3, 2)).T
    part = Partition(values, shape=tuple((high - low + 1)[::-1].tolist()))
    if data.IsA("vtkStructuredGrid"):
        part.points = arrays.get_points(data).copy()
    elif data.IsA("vtkRectilinearGrid"):
        axes = data.GetXCoordinates(), data.GetYCoordinates(), data.GetZCoordinates()
        part.axes = [vtk_to_numpy(axis).astype(np.float64) for axis in axes]
    else:
        origin, spacing = np.array(data.GetOrigin()), data.GetSpacing()
        turn = np.reshape(
            [data.GetDirectionMatrix().GetElement(*at) for at in np.ndindex(3, 3)], (3, 3)
        )
        if not np.array_equal(turn, np.eye(3)):
            part.frame, origin = np.column_stack([turn, origin]), np.zeros(3)
        part.axes = [origin[a] + spacing[a] * np.arange(low[a], high[a] + 1) for a in range(3)]
    return part


def _cell_shape(grid: Partition) -> list[int]:
    return [max(size - 1, 1) for size in grid.shape or ()]


def _inside_ghost_layers(grid: Partition, ghost_cells: Flags) -> tuple[slice, ...] | None:
    """The box of a grid's own cells, if it has ghosts.

    A ghost inside that box is what VTK leaves when it joins partitions, and is part of the whole.
    """
    if not ghost_cells.any() or ghost_cells.all():
        return None
    owned = np.nonzero(~ghost_cells.reshape(_cell_shape(grid)))
    return tuple(slice(index.min(), index.max() + 1) for index in owned)


def _crop_grid(grid: Partition, cells: tuple[slice, ...]) -> Partition:
    points = tuple(slice(span.start, span.stop + 1) for span in cells)
    kept = np.arange(len(grid.values)).reshape(grid.shape or ())[points]

    def of_points(values: Any) -> Any:
        return None if values is None else values[kept.ravel()]

    return replace(
        grid,
        values=of_points(grid.values),
        counts=of_points(grid.counts),
        ghosts=of_points(grid.ghosts),
        points=of_points(grid.points),
        shape=kept.shape,
        shown=np.reshape(np.asarray(grid.shown), _cell_shape(grid))[cells].ravel(),
        axes=grid.axes and [axis[span] for axis, span in zip(grid.axes, points[::-1], strict=True)],
    )


def _sum_cells_at_points(data: Data, part: Partition, of_cells: NDArray[Any]) -> Floats:
    """For each point, the sum over the cells that it belongs to."""
    if part.shape is None:
        offsets, ids = arrays.get_connectivity(data.GetCells())
        spread = np.repeat(of_cells.astype(np.float64), np.diff(offsets))
        return np.bincount(ids, spread, data.GetNumberOfPoints()).astype(np.float64)
    total = of_cells.astype(np.float64).reshape(_cell_shape(part))
    for axis in np.flatnonzero(np.array(part.shape) > 1).tolist():
        total = np.insert(total, 0, 0, axis) + np.insert(total, total.shape[axis], 0, axis)
    return total.ravel()
