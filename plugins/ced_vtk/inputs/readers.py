"""Reading one step of one file with VTK's readers, whose complaints become errors."""

from __future__ import annotations

import importlib
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

import numpy as np
from vtkmodules.vtkCommonCore import VTK_STRING, vtkOutputWindow
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from ced_core import CEDError

from .. import arrays, ttk
from ..arrays import Data
from ..options import Reading
from .runs import Step
from .stacks import NUMPY_SUFFIXES, read_numpy
from .tables import TABLE_SUFFIXES, is_single_diagram, pair_mark, pairs_of, read_table

_XML = {
    "vti": "ImageData",
    "vtr": "RectilinearGrid",
    "vts": "StructuredGrid",
    "vtp": "PolyData",
    "vtu": "UnstructuredGrid",
}
_IMAGES = {"png": "PNG", "jpg": "JPEG", "jpeg": "JPEG", "tif": "TIFF", "tiff": "TIFF", "bmp": "BMP"}
_READERS = {
    **{f".{suffix}": ("vtkIOXML", f"vtkXML{kind}Reader") for suffix, kind in _XML.items()},
    **{f".p{suffix}": ("vtkIOXML", f"vtkXMLP{kind}Reader") for suffix, kind in _XML.items()},
    **{f".{suffix}": ("vtkIOImage", f"vtk{kind}Reader") for suffix, kind in _IMAGES.items()},
    ".vtm": ("vtkIOXML", "vtkXMLMultiBlockDataReader"),
    ".vtpd": ("vtkIOXML", "vtkXMLPartitionedDataSetReader"),
    ".vtk": ("vtkIOLegacy", "vtkGenericDataObjectReader"),
    ".nc": ("vtkIONetCDF", "vtkNetCDFCFReader"),
    ".nc4": ("vtkIONetCDF", "vtkNetCDFCFReader"),
}

XML_SUFFIXES = tuple(suffix for suffix, (module, _) in _READERS.items() if module == "vtkIOXML")
IMAGE_SUFFIXES = tuple(f".{suffix}" for suffix in _IMAGES)
NETCDF_SUFFIXES = (".nc", ".nc4")
DATA_SUFFIXES = (*_READERS, *NUMPY_SUFFIXES)

_one_at_a_time = threading.RLock()  # Only the XML readers are safe side by side.


class Unreadable(CEDError):
    """A file that is missing or damaged, which the user may choose to skip."""


def read_step(step: Step, reading: Reading) -> Data:
    """A step's data set, or a multiblock of its pieces."""
    if step.pairs is not None:
        return ttk.raw_grid(*step.pairs)
    parts = [read_file(path, reading, step.index) for path in step.paths]
    return parts[0] if len(parts) == 1 else arrays.make_blocks(("", part) for part in parts)


def read_file(path: Path, reading: Reading, index: int | None = None) -> Data:
    """A file's data set; for a file of several steps, that of step `index`."""
    suffix = path.suffix.lower()
    if suffix in NUMPY_SUFFIXES:
        return read_numpy(path, index)
    if suffix in TABLE_SUFFIXES:
        table = read_table(path, reading, [])
        if not is_single_diagram(table, Reading()):
            raise CEDError("A table that is one step must hold birth and death, and no time.")
        return ttk.raw_grid(*pairs_of(table, pair_mark(table, reading), [*range(len(table.rows))]))
    with _reader(path) as reader:
        if suffix in NETCDF_SUFFIXES:
            return _netcdf_step(reader, index)
        reader.Update()
        data = reader.GetOutputDataObject(0)
    if data is None:
        raise Unreadable("It holds no data set.")
    return _without_colour(data) if suffix in IMAGE_SUFFIXES else data


def file_times(path: Path) -> list[float]:
    """The times that a VTK XML or NetCDF file gives for itself."""
    with _reader(path) as reader:
        return _times(reader)


def time_units(path: Path) -> str:
    """The unit of a NetCDF file's times."""
    with _reader(path) as reader:
        reader.UpdateInformation()
        return str(reader.GetTimeUnits() or "")


def _times(reader: Data) -> list[float]:
    reader.UpdateInformation()
    return list(reader.GetOutputInformation(0).Get(Pipeline.TIME_STEPS()) or ())


@contextmanager
def _reader(path: Path) -> Iterator[Data]:
    suffix = path.suffix.lower()
    if suffix not in _READERS:
        known = " ".join(sorted(DATA_SUFFIXES))
        raise CEDError(f"Files of this type are not read; convert it to one of {known}.")
    module, name = _READERS[suffix]
    reader = getattr(importlib.import_module(f"vtkmodules.{module}"), name)()
    complaints: list[str] = []
    thread = threading.get_ident()

    def listen(_: Data, __: str, message: str) -> None:
        if threading.get_ident() == thread:
            complaints.append(message)

    listen.CallDataType = VTK_STRING  # type: ignore[attr-defined]
    reader.AddObserver("ErrorEvent", listen)
    reader.GetExecutive().AddObserver("ErrorEvent", listen)
    reader.SetFileName(str(path))
    if suffix == ".vtk":
        for kind in ("Scalars", "Vectors", "Fields"):
            getattr(reader, f"ReadAll{kind}On")()
    elif suffix in NETCDF_SUFFIXES:
        reader.SphericalCoordinatesOff()
        reader.ReplaceFillValueWithNanOn()
    with nullcontext() if suffix in XML_SUFFIXES else _one_at_a_time:
        # Readers that delegate complain only to the output window, and some only by a warning.
        window = vtkOutputWindow.GetInstance()
        events = () if suffix[1:] in _XML else ("ErrorEvent",)
        events += ("WarningEvent",) * (suffix == ".vtk")  # type: ignore[assignment]
        tags = [window.AddObserver(event, listen) for event in events]
        try:
            yield reader
        finally:
            for tag in tags:
                window.RemoveObserver(tag)
    if complaints:
        said = re.sub(r"^\w+ \(0x\w+\): ", "", complaints[0].strip().splitlines()[-1])
        raise Unreadable(f"It is damaged or cut short ({said.rstrip('.')[:200]}).")


def _netcdf_step(reader: Data, index: int | None) -> Data:
    """The variables of the largest grid in a NetCDF file, at one time."""
    times = _times(reader)
    if index is None and len(times) > 1:
        raise CEDError(f"It holds {len(times)} time steps; give it as an input, not in an index.")
    grids: Any = reader.GetAllDimensions()
    choices = [grids.GetValue(i) for i in range(grids.GetNumberOfValues())]
    fields = [dims for dims in choices if not re.search(r"bnds|bounds|\bnv\b", dims)]
    if fields:
        reader.SetDimensions(max(fields, key=lambda dims: dims.count(",")))
    if times:
        reader.UpdateTimeStep(times[index or 0])
    else:
        reader.Update()
    return reader.GetOutputDataObject(0)


def _without_colour(image: Data) -> Data:
    """An image without its alpha channel, and with one channel if it is grey."""
    scalars = image.GetPointData().GetScalars()
    if scalars is None:
        raise Unreadable("It holds no image.")
    values = np.asarray(arrays.get(image.GetPointData(), scalars.GetName()))
    if values.ndim == 2:
        values = values[:, : 1 if values.shape[1] == 2 else 3]
        values = values[:, 0] if np.all(values == values[:, :1]) else values
    image.GetPointData().Initialize()
    image.GetPointData().SetScalars(arrays.to_vtk("values", values))
    return image
