"""The table of formats: which adapter reads a file, and what the file holds."""

from __future__ import annotations

import importlib
import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal, NamedTuple

from ced_core import CEDError

from ..model.ensemble import blame_errors_on
from ..model.options import Reading
from .handles import borrow_handle, native_lock, stamp_file
from .labelled.steps import list_store_runs
from .labelled.stores import Store
from .runs import Run, Unreadable, as_damage
from .survey import Survey
from .vtk_files import DATA_SUFFIXES, PICTURE_SUFFIXES, read_head
from .zipping import GZIP, unzip_file

Rank = Literal["index", "field", "solver", "folder", "container", "picture", "table"]
"""Of the things in a folder, only those of the earliest rank are read."""


class Format(NamedTuple):
    """An adapter is named as "module.function" in this package, and imported at its first call."""

    suffixes: str  # in lower case, with spaces between
    rank: Rank
    opener: str = ""  # for arrays: (path) -> Store
    lister: str = ""  # for any other data: (path, survey) -> its runs
    indexer: str = ""  # for a file that names its members: (path, survey) -> those, or None
    first_bytes: tuple[bytes, ...] = ()  # tell a file that has no known suffix
    markers: tuple[str, ...] = ()  # files, any of which tells a folder of this format
    is_thread_safe: bool = True  # whether two of its stores may be read at once
    takes_array: bool = False  # whether its opener also takes the name of the field, to spare work
    has_partitions: bool = False  # whether numbered files may be the partitions of one step


_VTK, _SOLVER = "vtk_files.list_vtk_runs", "solvers.list_solver_runs"
FORMATS = {
    "pvd": Format(".pvd", "index", indexer="collections.list_collection_runs"),
    "series": Format(".series", "index", indexer="collections.list_series_runs"),
    "vtk": Format(" ".join(DATA_SUFFIXES), "field", lister=_VTK, has_partitions=True),
    "netcdf": Format(
        ".nc .nc4 .nc3 .cdf .netcdf",
        "field",
        "labelled.netcdf.open_netcdf",
        first_bytes=(b"CDF\x01", b"CDF\x02", b"CDF\x05"),
        is_thread_safe=False,
    ),
    "npy": Format(".npy", "field", "labelled.numpy_files.open_npy"),
    "npz": Format(".npz", "field", "labelled.numpy_files.open_npz"),
    "zarr": Format(
        ".zarr", "folder", "labelled.zarrs.open_zarr", markers=(".zgroup", ".zarray", "zarr.json")
    ),
    "exodus": Format(".e .exo .ex2 .exii .exoii", "solver", lister=_SOLVER),
    "openfoam": Format(
        ".foam .openfoam", "solver", lister=_SOLVER, markers=("system/controlDict",)
    ),
    "ensight": Format(".case .encas", "solver", lister=_SOLVER),
    "xdmf": Format(".xdmf .xmf .xdmf2 .xmf2", "solver", lister=_SOLVER, has_partitions=True),
    "vtkhdf": Format(".vtkhdf", "solver", lister=_SOLVER, has_partitions=True),
    "cgns": Format(".cgns", "solver", lister=_SOLVER, has_partitions=True),
    "nek5000": Format(".nek5000", "solver", lister=_SOLVER),
    "hdf5": Format(".h5 .hdf5 .he5 .hdf .athdf", "container", "labelled.hdf5.open_hdf5"),
    "matlab": Format(".mat", "container", "labelled.matlab.open_matlab"),
    "nifti": Format(".nii .nii.gz", "container", "labelled.nifti.open_nifti"),
    "grib": Format(
        ".grib .grib1 .grib2 .grb .grb1 .grb2",
        "container",
        "labelled.grib.open_grib",
        first_bytes=(b"GRIB",),
        takes_array=True,
        is_thread_safe=False,
    ),
    "tiff": Format(".ome.tif .ome.tiff .tif .tiff .btf", "picture", "labelled.tiff.open_tiff"),
    "picture": Format(" ".join(PICTURE_SUFFIXES), "picture", lister=_VTK),
    "table": Format(
        ".csv .tsv .txt",
        "table",
        "tabular.tables.open_field",  # It also takes the options, which pick its columns.
        "tabular.tables.list_table_runs",
        "tabular.tables.list_index_runs",
    ),
}
_MAY_BE_ZIPPED = ".vtk .vti .vtr .vts .vtp .vtu .nc .npy .grib .grib2 .grb .grb2"
_HDF5 = b"\x89HDF\r\n\x1a\n"
_EXODUS_PART = re.compile(r"\.(e|exo|ex2|g)(-s\d+)?(\.\d+\.\d+)?$", re.IGNORECASE)


def import_adapter(name: str) -> Any:
    """The function that an entry of `FORMATS` names."""
    module, _, function = name.rpartition(".")
    return getattr(importlib.import_module(f".{module}", __package__), function)


def detect_format(path: Path) -> str:
    """By its suffix; else by what it begins with, as WRF's files have none. "" if unknown."""
    if path.is_dir():
        marked = (n for n, own in FORMATS.items() for m in own.markers if (path / m).is_file())
        return next(marked, "")
    name = _map_suffixes().get(
        find_suffix(path), "exodus" if _EXODUS_PART.search(path.name) else ""
    )
    if name not in ("", "hdf5") or not path.is_file():
        return name
    start = read_head(path)
    if not start.startswith(_HDF5):
        fitting = (n for n, own in FORMATS.items() if start.startswith(own.first_bytes))
        return name or next(fitting, "")
    if b"VTKHDF" in start:
        return "vtkhdf"
    return "netcdf" if b"_NCProperties" in start or b"_Netcdf4Dimid" in start else "hdf5"


def _map_suffixes() -> dict[str, str]:
    plain = {suffix: name for name, own in FORMATS.items() for suffix in own.suffixes.split()}
    return plain | {suffix + GZIP: plain[suffix] for suffix in _MAY_BE_ZIPPED.split()}


def find_suffix(path: Path) -> str:
    """Its suffix in lower case, which may be two, if it is one that we know."""
    return max(filter(path.name.lower().endswith, _map_suffixes()), key=len, default="")


def strip_suffix(path: Path) -> str:
    """Its name without the suffix of its format."""
    suffix = find_suffix(path)
    return path.name[: -len(suffix)] if suffix else _EXODUS_PART.sub("", path.name)


@dataclass(frozen=True)
class ArrayFile:
    """A file of arrays, in any format."""

    path: Path
    format: str
    reading: Reading | None = None  # for a table, whose columns the options pick
    array: str = ""  # for a format that `takes_array`
    linked: tuple[Path, ...] = ()  # the other files that it reads

    @property
    def files(self) -> tuple[Path, ...]:
        return (self.path, *self.linked)

    @contextmanager
    def open_store(self) -> Iterator[Store]:
        """Its store, for this thread alone."""
        lock = nullcontext() if FORMATS[self.format].is_thread_safe else native_lock
        how = self.format, self.reading, self.array
        with lock, borrow_handle(self.path, how, self._open) as store:
            yield store

    def _open(self) -> Store:
        opener: Callable[..., Store] = import_adapter(FORMATS[self.format].opener)
        if self.reading is not None:
            return opener(self.path, self.reading)
        with as_damage(), ExitStack() as opened:
            path = (
                self.path if self.format == "nifti" else opened.enter_context(unzip_file(self.path))
            )
            store = opener(path, self.array) if FORMATS[self.format].takes_array else opener(path)
            opened.callback(store.close)
            return replace(store, close=opened.pop_all().close)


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
    name = detect_format(path)
    if path.is_file() and not path.stat().st_size and name != "openfoam":
        raise Unreadable("It is empty.")
    if not name:
        known = " ".join(sorted(s for own in FORMATS.values() for s in own.suffixes.split()))
        raise CEDError(f"Files of this type are not read; convert it to one of {known}.")
    if FORMATS[name].lister:
        return list(import_adapter(FORMATS[name].lister)(path, survey))
    if FORMATS[name].opener:
        file = ArrayFile(path, name, array=survey.array * FORMATS[name].takes_array)
        with file.open_store() as store:
            file = replace(file, linked=store.linked)
        return list_store_runs(file, survey)
    raise CEDError("An index cannot be one step of another; give it as an input.")
