"""Steps that are made of what other sources read: stacked slices, and masked data."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkRectilinearGrid

from ced_core import CEDError

from ..convert import arrays
from ..convert.arrays import Data
from ..fields.partitions import HIDDEN_CELL, HIDDEN_POINT, copy_partition
from ..fields.values import list_fields
from ..model.lookup import refuse_name
from .runs import Source


def is_slice(data: Data) -> bool:
    """Whether a step is one layer of a lattice across x and y."""
    is_lattice = data.IsA("vtkImageData") or data.IsA("vtkRectilinearGrid")
    return bool(is_lattice and data.GetDimensions()[2] == 1)


@dataclass(frozen=True)
class Stacked(Source):
    """A volume whose slices, at these `levels`, are in files of their own."""

    slices: tuple[Source, ...]
    levels: tuple[float, ...]

    @property
    def files(self) -> tuple[Path, ...]:
        return tuple(file for part in self.slices for file in part.files)

    def read(self, array: str) -> Data:
        first, *_ = slices = [part.read(array) for part in self.slices]
        if not all(
            is_slice(one) and one.GetDimensions() == first.GetDimensions() for one in slices
        ):
            raise CEDError("The slices of this step are not flat grids of one size; resample them.")
        volume = vtkRectilinearGrid()
        x, y, _ = copy_partition(first, np.zeros(first.GetNumberOfPoints()), False).axes or []
        volume.SetDimensions(len(x), len(y), len(slices))
        for letter, line in zip("XYZ", (x, y, np.array(self.levels, float)), strict=True):
            getattr(volume, f"Set{letter}Coordinates")(arrays.to_vtk(letter, line))
        for name in arrays.list_arrays(first.GetPointData()):
            layers = [arrays.get_array(one.GetPointData(), name) for one in slices]
            if len(known := [own for own in layers if own is not None]) == len(layers):
                arrays.put_arrays(volume.GetPointData(), {name: np.concatenate(known)})
        volume.SetFieldData(first.GetFieldData())
        return volume


@dataclass(frozen=True)
class Masked(Source):
    """A step whose points or cells are hidden by one of its arrays, as the option `mask` says."""

    source: Source
    mask: str

    @property
    def files(self) -> tuple[Path, ...]:
        return self.source.files

    @property
    def is_cacheable(self) -> bool:
        return self.source.is_cacheable

    def read(self, array: str) -> Data:
        name, _, value = self.mask.partition("=")
        leaves = [leaf for _, leaf in arrays.walk_leaves(self.source.read(array))]
        if not any(name in list_fields(leaf) for leaf in leaves):
            refuse_name("mask called", name, list_fields(leaves[0]))
        copies = [leaf.NewInstance() for leaf in leaves]
        for copy, leaf in zip(copies, leaves, strict=True):
            copy.ShallowCopy(leaf)
            for own, bit in (
                (copy.GetPointData(), HIDDEN_POINT),
                (copy.GetCellData(), HIDDEN_CELL),
            ):
                if (mask := arrays.get_array(own, name)) is not None:
                    outside = mask != float(value) if value else np.nan_to_num(mask) == 0
                    flags = arrays.get_array(own, "vtkGhostType")
                    flags = (0 if flags is None else flags) | bit * outside
                    own.RemoveArray(name)
                    arrays.put_arrays(own, {"vtkGhostType": flags.astype(np.uint8)})
        return copies[0] if len(copies) == 1 else arrays.make_partitions(copies)
