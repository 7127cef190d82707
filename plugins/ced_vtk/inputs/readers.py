"""Reading one step of one file with VTK's readers, whose complaints become errors."""

from __future__ import annotations

import importlib
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path

import numpy as np
from vtkmodules.vtkCommonCore import VTK_STRING, vtkOutputWindow
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from ced_core import CEDError

from ..convert import arrays, ttk
from ..convert.arrays import Data
from ..model.options import Reading
from .netcdf import NETCDF_SUFFIXES, read_netcdf
from .runs import Step, Unreadable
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
}

XML_SUFFIXES = tuple(suffix for suffix, (module, _) in _READERS.items() if module == "vtkIOXML")
IMAGE_SUFFIXES = tuple(f".{suffix}" for suffix in _IMAGES)
DATA_SUFFIXES = (*_READERS, *NUMPY_SUFFIXES, *NETCDF_SUFFIXES)

_NO_ARRAY = ([b"CELL_TYPES"], [b"POINTS"], [b"CONNECTIVITY"], [b"DATA"], [b"POLYGONS"])
_one_at_a_time = threading.RLock()  # Only the XML readers are safe side by side.


def read_step(step: Step, reading: Reading, array: str = "") -> Data:
    """A step's data set, or a multiblock of its pieces."""
    if step.pairs is not None:
        return ttk.raw_grid(*step.pairs)
    parts = [read_file(path, reading, step.index, array) for path in step.paths]
    return parts[0] if len(parts) == 1 else arrays.make_blocks(("", part) for part in parts)


def read_file(path: Path, reading: Reading, index: int | None = None, array: str = "") -> Data:
    """A file's data set; for a file of several steps, that of step `index`.

    Where a format allows, `array` alone is read.
    """
    suffix = path.suffix.lower()
    if suffix in NUMPY_SUFFIXES:
        return read_numpy(path, index, array)
    if suffix in NETCDF_SUFFIXES:
        return read_netcdf(path, index, array)
    if suffix in TABLE_SUFFIXES:
        table = read_table(path, reading, [])
        if not is_single_diagram(table, Reading()):
            raise CEDError("A table that is one step must hold birth and death, and no time.")
        return ttk.raw_grid(*pairs_of(table, pair_mark(table, reading), [*range(len(table.rows))]))
    with _reader(path) as reader:
        reader.Update()
        data = reader.GetOutputDataObject(0)
    if data is None:
        raise Unreadable("It holds no data set.")
    if suffix == ".vtk":
        _check_text_ending(path, data)
    return _without_colour(data) if suffix in IMAGE_SUFFIXES else data


def file_times(path: Path) -> list[float]:
    """The times that a VTK XML file gives for itself."""
    with _reader(path) as reader:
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
        # An information key is a cached range, which VTK may write as a NaN that it cannot read.
        if threading.get_ident() == thread and "InformationKey" not in message:
            complaints.append(message)

    listen.CallDataType = VTK_STRING  # type: ignore[attr-defined]
    reader.AddObserver("ErrorEvent", listen)
    reader.GetExecutive().AddObserver("ErrorEvent", listen)
    reader.SetFileName(str(path))
    if suffix == ".vtk":
        for kind in ("Scalars", "Vectors", "Fields"):
            getattr(reader, f"ReadAll{kind}On")()
    with nullcontext() if suffix in XML_SUFFIXES else _one_at_a_time:
        # Readers that delegate complain only to the output window, and some only by a warning.
        window = vtkOutputWindow.GetInstance()
        events = ["ErrorEvent"] * (suffix[1:] not in _XML) + ["WarningEvent"] * (suffix == ".vtk")
        tags = [window.AddObserver(event, listen) for event in events]
        try:
            yield reader
        finally:
            for tag in tags:
                window.RemoveObserver(tag)
    if complaints:
        said = re.sub(r"^\w+ \(0x\w+\): ", "", complaints[0].strip().splitlines()[-1])
        raise Unreadable(f"It is damaged or cut short ({said.rstrip('.')[:200]}).")


def _check_text_ending(path: Path, data: Data) -> None:
    """VTK fills the rest of a text array that is cut short with whatever its memory held."""
    with path.open("rb") as stream:
        if [stream.readline() for _ in range(3)][2].strip().upper() != b"ASCII":
            return
        lines = stream.read().splitlines()
    count = 0
    while lines and not re.match(rb"\s*(?!nan|inf)[a-z]", lines[-1], re.IGNORECASE):
        count += len(lines.pop().split())
    heading = lines[-1].split() if lines else []
    if (
        not data.IsA("vtkDataSet")
        or not count
        or heading[:1] in _NO_ARRAY
        or (len(heading) == 3 and heading[0] == b"LOOKUP_TABLE")
    ):
        return
    sizes = {
        part.GetAbstractArray(k).GetNumberOfValues()
        for part in (data.GetPointData(), data.GetCellData(), data.GetFieldData())
        for k in range(part.GetNumberOfArrays())
    }
    if sizes and count not in sizes:
        raise Unreadable("It is cut short.")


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
