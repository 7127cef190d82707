"""Whether files are ranks or surfaces of one run. Names cannot tell, but meshes can."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkStaticCellLocator

from ced_core.runtime import Floats

from ..convert import arrays, ttk
from ..convert.arrays import Data
from .runs import Source, Unreadable

_SAMPLES = 200  # cells whose centres are sought in the other data set
_TOUCHING = 1e-6  # as a share of a data set's diagonal


def are_partitions(sources: list[Source]) -> bool:
    """Whether the first of some steps lies beside the second, and touches one of the rest."""
    try:
        first, second = (_only_data_set(source) for source in sources[:2])
        if first is None or second is None or do_overlap(first, second):
            return False
        rest = (_only_data_set(source) for source in sources[2:])
        return _does_touch(first, [second]) or _does_touch(first, rest)
    except Unreadable:
        return False


def _only_data_set(source: Source) -> Data | None:
    data = source.read("")
    is_field = data.IsA("vtkDataSet") and data.GetNumberOfCells() and not ttk.is_diagram(data)
    return data if is_field else None


def do_overlap(first: Data, second: Data) -> bool:
    """Whether most cells that the smaller owns lie in cells that the larger owns."""
    small, large = sorted((first, second), key=lambda data: data.GetLength())
    locator = vtkStaticCellLocator()
    locator.SetDataSet(large)
    locator.BuildLocator()
    own, theirs = (np.flatnonzero(~_read_ghost_cells(data)) for data in (small, large))
    sampled = own[:: len(own) // _SAMPLES + 1].tolist()
    centres = [arrays.get_points(small.GetCell(cell)).mean(axis=0) for cell in sampled]
    found = [locator.FindCell(centre.tolist()) for centre in centres]
    return bool(np.isin(found, theirs).sum() > len(found) / 2)


def _read_ghost_cells(data: Data) -> np.ndarray:
    flags = arrays.get_array(data.GetCellData(), "vtkGhostType")
    return np.zeros(data.GetNumberOfCells(), bool) if flags is None else flags != 0


def _does_touch(first: Data, others: Iterable[Data | None]) -> bool:
    """Meshes must share a point. Grids may also stop one step short of each other."""
    from scipy.spatial import KDTree

    if first.IsA("vtkPointSet"):
        tree, near = KDTree(arrays.get_points(first)), _TOUCHING * first.GetLength()
        meshes = (other for other in others if other is not None and other.IsA("vtkPointSet"))
        return any(tree.query(arrays.get_points(other))[0].min() <= near for other in meshes)
    low, high = np.reshape(first.GetBounds(), (3, 2)).T
    step = np.ptp(np.reshape(first.GetCell(0).GetBounds(), (3, 2)), axis=1) * (1 + _TOUCHING)
    boxes = (np.reshape(other.GetBounds(), (3, 2)).T for other in others if other is not None)
    return any(np.all((start <= high + step) & (end >= low - step)) for start, end in boxes)


class Shape(NamedTuple):
    """A step's dimension, and the corners of its box."""

    dimension: int
    bounds: Floats

    def lies_in(self, whole: Shape) -> bool:
        """Whether it is a surface or a line of the `whole`."""
        near = _TOUCHING * np.ptp(whole.bounds, axis=0).max()
        is_inside = np.all(
            (self.bounds >= whole.bounds[0] - near) & (self.bounds <= whole.bounds[1] + near)
        )
        return 0 <= self.dimension < whole.dimension and bool(is_inside)


def describe_shape(source: Source) -> Shape:
    """That of a field; with the dimension -1 for anything else."""
    try:
        data = _only_data_set(source)
    except Unreadable:
        data = None
    if data is None:
        return Shape(-1, np.zeros((2, 3)))
    return Shape(arrays.find_dimension(data), np.reshape(data.GetBounds(), (3, 2)).T)
