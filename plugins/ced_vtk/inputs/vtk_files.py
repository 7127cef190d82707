"""Files of one step that VTK reads: its XML and legacy formats, PNG, JPEG and BMP."""

from __future__ import annotations

import math
import mmap
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass, replace
from html import unescape
from pathlib import Path

import numpy as np
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from ced_core.diagrams import check_size

from ..convert import arrays
from ..convert.arrays import Data
from ..fields.tags import Tags
from .handles import native_lock
from .labelled.steps import UNNAMED_ARRAY
from .listening import listen_for_errors, vtk_class
from .runs import Run, Source, Unreadable, make_single_step_run, restore_decimal_times
from .same_mesh import read_mesh_step
from .survey import Survey
from .vocabulary import PHYSICAL_TIME_NAMES, normalise_name
from .zipping import unzip_file

_XML = {
    "vti": "ImageData",
    "vtr": "RectilinearGrid",
    "vts": "StructuredGrid",
    "vtp": "PolyData",
    "vtu": "UnstructuredGrid",
}
_PICTURES = {".png": "PNG", ".jpg": "JPEG", ".jpeg": "JPEG", ".bmp": "BMP"}
_READERS = {
    **{f".{suffix}": ("vtkIOXML", f"vtkXML{kind}Reader") for suffix, kind in _XML.items()},
    **{f".p{suffix}": ("vtkIOXML", f"vtkXMLP{kind}Reader") for suffix, kind in _XML.items()},
    **{suffix: ("vtkIOImage", f"vtk{kind}Reader") for suffix, kind in _PICTURES.items()},
    ".vtm": ("vtkIOXML", "vtkXMLMultiBlockDataReader"),
    ".vtpd": ("vtkIOXML", "vtkXMLPartitionedDataSetReader"),
    ".vtpc": ("vtkIOXML", "vtkXMLPartitionedDataSetCollectionReader"),
    ".vtk": ("vtkIOLegacy", "vtkGenericDataObjectReader"),
}
PICTURE_SUFFIXES = tuple(_PICTURES)
DATA_SUFFIXES = tuple(suffix for suffix in _READERS if suffix not in _PICTURES)

_XML_SUFFIXES = tuple(suffix for suffix, (module, _) in _READERS.items() if module == "vtkIOXML")
_PARALLEL_GRIDS = (".pvti", ".pvtr", ".pvts")
_ENDINGS = {
    **dict.fromkeys(_XML_SUFFIXES, b"</VTKFile>"),
    ".png": b"IEND",
    ".jpg": b"\xff\xd9",
    ".jpeg": b"\xff\xd9",
}
_PART = r"""\b(?:file|Source)\s*=\s*(["'])((?:(?!\1).)+)\1"""
_ENTITY = re.compile(r"&(?:amp|lt|gt|quot|apos);")
_TITLE_TIME = re.compile(rb"(?i)\b(?:time|t)\s*[=:]\s*([+-]?[0-9.]+(?:e[+-]?\d+)?)(?![\d:/-])")
_HEAD, _TAIL = 1 << 16, 1 << 12
_NO_ARRAY = ([b"CELL_TYPES"], [b"POINTS"], [b"CONNECTIVITY"], [b"DATA"], [b"POLYGONS"])
_LEGACY_TYPES = {b"double": ">f8", b"float": ">f4", b"int": ">i4"}


@dataclass(frozen=True)
class VTKFile(Source):
    path: Path

    @property
    def files(self) -> tuple[Path, ...]:
        return (self.path, *list_parts(self.path))

    def estimate_points(self) -> float:
        return sum(file.stat().st_size for file in self.files if file.is_file())

    def read(self, array: str) -> Data:
        with unzip_file(self.path) as path:
            is_mesh = path.suffix.lower() == ".vtu"
            data = read_mesh_step(path, read_file) if is_mesh else read_file(path)
        is_picture = self.path.suffix.lower() in _PICTURES
        return _as_picture(data, array or UNNAMED_ARRAY) if is_picture else data


def list_vtk_runs(path: Path, survey: Survey) -> list[Run]:
    """The file's one step, after every check that needs no long work."""
    with unzip_file(path) as plain:
        _check_file(plain, survey)
        if path.suffix.lower() in _PICTURES:
            survey.notes.append("A picture is read as an array whose first row is its top.")
        if survey.hint == "listed" or path.suffix.lower() in _PICTURES:
            return make_single_step_run(VTKFile(path))
        if (time := _read_own_time(plain, survey)) is not None:
            return make_single_step_run(VTKFile(path), time)
        (run,) = make_single_step_run(VTKFile(path), _read_title_time(plain))
    return [replace(run, is_roughly_timed=run.is_timed)]


def _check_file(path: Path, survey: Survey) -> None:
    for part in list_parts(path):
        if not part.is_file() or _is_cut_short(part):
            raise Unreadable(f"Its part {part.name} is missing or cut short.")
    if _is_cut_short(path):
        raise Unreadable("It is cut short.")
    _check_extent(read_head(path))
    if path.suffix.lower() not in _ENDINGS and survey.reading.skip_missing:
        # These have no mark at their end, and a reader must know its steps before it reads any.
        read_file(path)


def read_file(path: Path) -> Data:
    """A file's data set."""
    suffix = path.suffix.lower()
    if suffix in _PARALLEL_GRIDS and b"vtkGhost" in read_head(path):
        # VTK would paste ghosts, with their flags and perhaps stale values, over their owners.
        return arrays.make_partitions(map(read_file, list_parts(path)))
    with _open_reader(path) as reader:
        reader.Update()
        data = reader.GetOutputDataObject(0)
    if data is None:
        raise Unreadable("It holds no data set.")
    if suffix == ".vtk":
        _check_text_ending(path, data)
    return data


def read_head(path: Path) -> bytes:
    """The first bytes of a file, which hold the names of its field data."""
    with path.open("rb") as stream:
        return stream.read(_HEAD)


def list_parts(path: Path) -> list[Path]:
    """The files that a multiblock or a parallel file refers to, at any depth."""
    suffix = path.suffix.lower()
    is_composite = suffix in (".vtm", ".vtpd", ".vtpc")
    if not is_composite and not suffix.startswith(".pvt"):
        return []
    listed = re.findall(_PART, path.read_text("utf-8", "replace"))
    parts = [
        path.parent / _ENTITY.sub(lambda found: unescape(found[0]), name) for _, name in listed
    ]
    parallel = [p for p in parts if is_composite and p.suffix.lower()[:4] == ".pvt" and p.is_file()]
    return parts + [inner for part in parallel for inner in list_parts(part)]


def is_saved_ensemble(path: Path) -> bool:
    """Whether a file holds members in our own format."""
    if path.suffix.lower() not in (".vtu", ".vtm", ".vtk"):
        return False
    first = next(iter(list_parts(path)), path)
    return first.is_file() and b"CEDFormatVersion" in read_head(first)


@contextmanager
def _open_reader(path: Path) -> Iterator[Data]:
    suffix = path.suffix.lower()
    reader = vtk_class(*_READERS[suffix])()  # type: ignore[misc]
    reader.SetFileName(str(path))
    events = [] if suffix[1:] in _XML else ["ErrorEvent"]
    if suffix == ".vtk":
        events.append("WarningEvent")
        for kind in ("Scalars", "Vectors", "Fields"):
            getattr(reader, f"ReadAll{kind}On")()
    with (
        nullcontext() if suffix in _XML_SUFFIXES else native_lock,
        listen_for_errors(reader, events),
    ):
        yield reader


def _read_own_time(path: Path, survey: Survey) -> float | None:
    """The time in the field data of a file, or of its first part."""
    for file in [path, *list_parts(path)[:1]]:
        is_legacy = file.suffix.lower() == ".vtk"
        fields = _legacy_fields(read_head(file)) if is_legacy else _xml_fields(file)
        survey.names.update(dict.fromkeys(fields))
        usual = [
            name
            for usual in PHYSICAL_TIME_NAMES
            for name in fields
            if normalise_name(name) == usual
        ]
        for name in [survey.reading.time] if survey.reading.time in fields else usual:
            if (time := fields[name] if is_legacy else _xml_value(file, name)) is not None:
                survey.use("time", name)
                return time
    return None


def _read_title_time(path: Path) -> float | None:
    """As in the title "data at time=1.5e-02 cycle=7", which Athena and others write."""
    if path.suffix.lower() == ".vtk":
        with suppress(ValueError):
            found = _TITLE_TIME.search(b"".join(read_head(path).splitlines()[1:2]))
            return float(found[1]) if found else None
    return None


def _xml_fields(path: Path) -> dict[str, float | None]:
    """The names of the field data, which may come after any amount of inline values."""
    with path.open("rb") as stream, mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as data:
        appended = data.find(b"<AppendedData", 0)
        end = len(data) if appended < 0 else appended
        first = data.find(b"FieldData", 0, end)
        last = data.find(b"FieldData>", first + 1, end)
        text = data[first:last] if 0 <= first < last else b""
    numeric = rb"""<P?DataArray(?![^>]*type=.String)[^>]*?\bName=["']([^"']+)"""
    return dict.fromkeys(name.decode(errors="replace") for name in re.findall(numeric, text))


def _xml_value(path: Path, name: str) -> float | None:
    with _open_reader(path) as reader:
        reader.SetActiveTimeDataArrayName(name)
        reader.UpdateInformation()
        times = reader.GetOutputInformation(0).Get(Pipeline.TIME_STEPS())
    if not times or not math.isfinite(times[0]):
        return None
    return restore_decimal_times([float(times[0])])[0]


def _legacy_fields(start: bytes) -> dict[str, float | None]:
    """The field arrays of one number. They come before the point and cell data."""
    start = re.split(rb"\n(?:POINT|CELL)_DATA", start)[0]
    is_text = b"ASCII" in b"".join(start.splitlines()[2:3]).upper()
    fields: dict[str, float | None] = {}
    for found in re.finditer(rb"(?m)^(\w+) +1 +1 +(double|float|int) *\r?\n", start):
        rest, dtype = start[found.end() :], np.dtype(_LEGACY_TYPES[found[2]])
        try:
            value = rest.split(maxsplit=1)[0] if is_text else str(np.frombuffer(rest, dtype, 1)[0])
            fields[found[1].decode()] = float(value)
        except (ValueError, IndexError):
            raise Unreadable(f"Its field array {found[1].decode()} is damaged.") from None
    return fields


def _is_cut_short(path: Path) -> bool:
    with path.open("rb") as stream:
        stream.seek(max(stream.seek(0, os.SEEK_END) - _TAIL, 0))
        return _ENDINGS.get(path.suffix.lower(), b"") not in stream.read()


def _check_extent(start: bytes) -> None:
    if found := re.search(rb"WholeExtent=.((?:\s*-?\d+){6})", start):
        bounds = [int(word) for word in found[1].split()]
        check_size(math.prod(bounds[a + 1] - bounds[a] + 1 for a in (0, 2, 4)))
    elif found := re.search(rb"\nDIMENSIONS((?: +\d+){3})", start):
        check_size(math.prod(int(word) for word in found[1].split()))
    elif start.startswith(b"\x89PNG"):
        check_size(int.from_bytes(start[16:20], "big") * int.from_bytes(start[20:24], "big"))
    elif start.startswith(b"BM"):
        check_size(abs(math.prod(np.frombuffer(start[18:26].ljust(8), "<i4").tolist())))
    elif start.startswith(b"\xff\xd8"):  # The frames of thumbnails come first.
        frames = re.findall(rb"(?s)\xff[\xc0-\xc2]\x00[\x0b\x11\x14]\x08(....)", start)
        check_size(
            max((math.prod(np.frombuffer(own, ">u2").tolist()) for own in frames), default=0)
        )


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
    is_palette = len(heading) == 3 and heading[0] == b"LOOKUP_TABLE"
    if not data.IsA("vtkDataSet") or not count or heading[:1] in _NO_ARRAY or is_palette:
        return
    sizes = {
        part.GetAbstractArray(k).GetNumberOfValues()
        for part in (data.GetPointData(), data.GetCellData(), data.GetFieldData())
        for k in range(part.GetNumberOfArrays())
    }
    if sizes and count not in sizes:
        raise Unreadable("It is cut short.")


def _as_picture(image: Data, name: str) -> Data:
    scalars = image.GetPointData().GetScalars()
    if scalars is None:
        raise Unreadable("It holds no image.")
    scalars.SetName(name)
    return Tags(rows_from_top=1, picture_bits=8 * scalars.GetDataTypeSize()).put(image)
