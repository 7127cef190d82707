"""Which adapter reads a file, and what the file holds."""

from __future__ import annotations

import importlib
import re
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path

from ced_core import CEDError

from ..model.ensemble import blame_errors_on
from ..model.options import Reading
from . import solvers, vtk_files
from .handles import borrow_handle, native_lock, stamp_file
from .labelled.steps import runs_of_store
from .labelled.stores import Store
from .runs import Run, Unreadable, as_damage
from .survey import Survey
from .tabular import tables

# Formats that hold arrays: the module that opens each with its `open_NAME`, and its suffixes.
_ARRAY_FORMATS = {
    "netcdf": ("netcdf", (".nc", ".nc4", ".nc3", ".cdf", ".netcdf")),
    "zarr": ("xarrays", (".zarr",)),
    "grib": ("xarrays", (".grib", ".grib1", ".grib2", ".grb", ".grb1", ".grb2")),
    "npy": ("numpy_files", (".npy",)),
    "npz": ("numpy_files", (".npz",)),
    "hdf5": ("hdf5", (".h5", ".hdf5", ".he5", ".hdf")),
    "matlab": ("matlab", (".mat",)),
    "nifti": ("nifti", (".nii", ".nii.gz")),
    "tiff": ("tiff", (".ome.tif", ".ome.tiff", ".tif", ".tiff", ".btf")),
}
_BY_SUFFIX = {
    **{suffix: name for name, (_, suffixes) in _ARRAY_FORMATS.items() for suffix in suffixes},
    **dict.fromkeys(vtk_files.DATA_SUFFIXES, "vtk"),
    **dict.fromkeys(vtk_files.PICTURE_SUFFIXES, "picture"),
    **solvers.SUFFIXES,
    **dict.fromkeys((".csv", ".tsv", ".txt"), "table"),
    ".pvd": "pvd",
    ".series": "series",
}
_HDF5 = b"\x89HDF\r\n\x1a\n"
_BY_FIRST_BYTES = {
    b"CDF\x01": "netcdf",
    b"CDF\x02": "netcdf",
    b"CDF\x05": "netcdf",
    b"GRIB": "grib",
}
_ZARR_FILES = (".zgroup", ".zarray", "zarr.json")
_EXODUS_PART = re.compile(r"\.(e|exo|ex2|g)(-s\d+)?(\.\d+\.\d+)?$", re.IGNORECASE)
_NOT_THREAD_SAFE = ("netcdf", "grib")


def format_of(path: Path) -> str:
    """By its suffix; else by what it begins with, as WRF's files have none. "" if unknown."""
    if path.is_dir():
        if any((path / name).is_file() for name in _ZARR_FILES):
            return "zarr"
        return "openfoam" if (path / "system" / "controlDict").is_file() else ""
    name = _BY_SUFFIX.get(suffix_of(path), "exodus" if _EXODUS_PART.search(path.name) else "")
    if name not in ("", "hdf5") or not path.is_file():
        return name
    start = vtk_files.read_head(path)
    if not start.startswith(_HDF5):
        return name or _BY_FIRST_BYTES.get(start[:4], "")
    if b"VTKHDF" in start:
        return "vtkhdf"
    return "netcdf" if b"_NCProperties" in start or b"_Netcdf4Dimid" in start else "hdf5"


def suffix_of(path: Path) -> str:
    """Its suffix in lower case, which may be two, if it is one that we know."""
    name = path.name.lower()
    return max((suffix for suffix in _BY_SUFFIX if name.endswith(suffix)), key=len, default="")


def stem_of(path: Path) -> str:
    """Its name without the suffix of its format."""
    suffix = suffix_of(path)
    return path.name[: -len(suffix)] if suffix else _EXODUS_PART.sub("", path.name)


@dataclass(frozen=True)
class ArrayFile:
    """A file of arrays, in any format."""

    path: Path
    format: str
    reading: Reading | None = None  # for a table, whose columns the options pick

    @property
    def files(self) -> tuple[Path, ...]:
        return (self.path,)

    @contextmanager
    def opened(self) -> Iterator[Store]:
        """Its store, for this thread alone."""
        lock = native_lock if self.format in _NOT_THREAD_SAFE else nullcontext()
        with lock, borrow_handle(self.path, (self.format, self.reading), self._open) as store:
            yield store

    def _open(self) -> Store:
        if self.reading is not None:
            return tables.open_field(self.path, self.reading)
        module = importlib.import_module(f".labelled.{_ARRAY_FORMATS[self.format][0]}", __package__)
        with as_damage():
            store: Store = getattr(module, f"open_{self.format}")(self.path)
        return store


def list_file_runs(path: Path, survey: Survey) -> list[Run]:
    """The runs in a file that is no index. Raises `Unreadable` if it is missing or damaged."""
    with blame_errors_on(path, but=Unreadable):
        try:
            if survey.memory is None or not path.is_file():
                return _survey_file(path, survey)
            key = stamp_file(path), survey.hint
            if key not in survey.memory:
                survey.memory[key] = _survey_file(path, survey)
            return list(survey.memory[key])
        except OSError as error:
            raise Unreadable(f"{error.strerror}.") from None


def _survey_file(path: Path, survey: Survey) -> list[Run]:
    if not path.exists():
        raise Unreadable("It does not exist.")
    name = format_of(path)
    if path.is_file() and not path.stat().st_size and name != "openfoam":
        raise Unreadable("It is empty.")
    if name in _ARRAY_FORMATS:
        return runs_of_store(ArrayFile(path, name), survey)
    if name in ("vtk", "picture"):
        return vtk_files.list_vtk_runs(path, survey)
    if name in solvers.SUFFIXES.values():
        return solvers.list_solver_runs(path, name, survey)
    if name == "table":
        return tables.list_table_runs(path, survey, ArrayFile(path, name, survey.reading))
    if name:
        raise CEDError("An index cannot be one step of another; give it as an input.")
    known = " ".join(sorted(_BY_SUFFIX))
    raise CEDError(f"Files of this type are not read; convert it to one of {known}.")
