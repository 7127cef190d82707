"""NetCDF files. VTK's reader overlooks `missing_value`, and fill values in packed variables."""

from __future__ import annotations

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkRectilinearGrid

from ced_core import CEDError
from ced_core.diagrams import check_size
from ced_core.series import as_times

from ..convert import arrays
from ..convert.arrays import Data
from .columns import TIME_NAMES
from .runs import Unreadable
from .text import key

NETCDF_SUFFIXES = (".nc", ".nc4")

_one_at_a_time = threading.Lock()  # The library is not safe across threads.


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    try:
        import netCDF4
    except ImportError:
        raise CEDError(
            "This Python has no netCDF4. In ParaView, open the file with File > Open."
        ) from None
    try:
        with _one_at_a_time, netCDF4.Dataset(path) as file:
            yield file
    except (OSError, RuntimeError) as error:
        raise Unreadable(f"It is damaged or cut short ({error}).") from None


def check_netcdf(path: Path) -> None:
    """Refuse a damaged file. The library would read zeros past the end of a classic one."""
    from scipy.io import netcdf_file

    with _opened(path) as file:
        classic = file.data_model in ("NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET")
    try:
        with warnings.catch_warnings(), path.open("rb") as stream:
            warnings.simplefilter("ignore")
            if classic:
                netcdf_file(stream, mmap=True).close()
    except (ValueError, TypeError, IndexError, KeyError):
        raise Unreadable("It is cut short.") from None


def _clock(file: Any) -> str | None:
    """The dimension of time: by the CF conventions, or else by its name."""
    for name in file.dimensions:
        axis = file.variables.get(name)
        if " since " in getattr(axis, "units", "") or getattr(axis, "axis", "") == "T":
            return str(name)
    return next((name for name in file.dimensions if key(name) in TIME_NAMES), None)


def _along(file: Any, dimension: str) -> Any:
    axis = file.variables.get(dimension)
    known = axis is not None and axis.ndim == 1 and np.dtype(axis.dtype).kind in "iuf"
    return np.asarray(axis[:]) if known else np.arange(len(file.dimensions[dimension]))


def netcdf_times(path: Path) -> tuple[list[float], str]:
    """The times of a file, and their unit."""
    with _opened(path) as file:
        if (clock := _clock(file)) is None:
            return [], ""
        unit = getattr(file.variables.get(clock), "units", "")
        return as_times(_along(file, clock)).tolist(), str(unit)


def read_netcdf(path: Path, index: int | None, array: str) -> Data:
    """One time of the variable `array`, or of all that share the largest grid."""
    with _opened(path) as file:
        clock = _clock(file)
        if index is None and clock and len(file.dimensions[clock]) > 1:
            raise CEDError("It holds several time steps; give it as an input, not in an index.")
        fields = {
            name: variable
            for name, variable in file.variables.items()
            if name not in file.dimensions and np.dtype(variable.dtype).kind in "iuf"
        }
        if not fields:
            raise CEDError("It has no variable of numbers; give a file with a field.")
        lead = fields.get(array, max(fields.values(), key=lambda variable: variable.size))
        space = [d for d in lead.dimensions if d != clock and len(file.dimensions[d]) > 1]
        if len(space) > 3:
            raise CEDError(f"{lead.name} has the axes {', '.join(space)}; a field has at most 3.")
        axes = [_along(file, d).astype(np.float64) for d in space[::-1]] + [np.zeros(1)] * 3
        check_size(len(axes[0]) * len(axes[1]) * len(axes[2]))
        grid = vtkRectilinearGrid()
        grid.SetDimensions([len(axis) for axis in axes[:3]])
        for letter, axis in zip("XYZ", axes, strict=False):
            getattr(grid, f"Set{letter}Coordinates")(arrays.to_vtk(letter, axis))
        at = tuple((index or 0) if d == clock else slice(None) for d in lead.dimensions)
        for name, variable in fields.items():
            if variable is lead or (array not in fields and variable.dimensions == lead.dimensions):
                values = np.ma.filled(variable[at].astype(np.float64), np.nan)
                arrays.put(grid.GetPointData(), {name: values.ravel()})
        return grid
