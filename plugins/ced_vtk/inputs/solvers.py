"""The formats of solvers, through VTK's readers and with the time steps that those find."""

from __future__ import annotations

import glob
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from ced_core import CEDError

from ..convert import arrays
from ..convert.arrays import Data
from . import exodus, xdmf
from .formats import detect_format
from .handles import borrow_handle, native_lock
from .listening import listen_for_errors, vtk_class
from .runs import Run, Source, Step, Unreadable, make_single_step_run, restore_decimal_times
from .survey import Survey
from .truncation import check_classic_netcdf, check_nek5000

_READERS = {
    "exodus": ("vtkIOIOSS", "vtkIOSSReader"),
    "openfoam": ("vtkIOParallel", "vtkPOpenFOAMReader"),
    "ensight": ("vtkIOEnSight", "vtkGenericEnSightReader"),
    "xdmf": ("vtkIOXdmf2", "vtkXdmfReader"),
    "vtkhdf": ("vtkIOHDF", "vtkHDFReader"),
    "cgns": ("vtkIOCGNSReader", "vtkCGNSReader"),
    "nek5000": ("vtkIOParallel", "vtkNek5000Reader"),
}
_ONE_FILE = ("vtkhdf", "cgns")  # The others have files beside them, which a cache cannot watch.
_DECOMPOSED, _RECONSTRUCTED = 0, 1  # OpenFOAM's types of case


@dataclass(frozen=True)
class SolverStep(Source):
    path: Path
    format: str
    time: float | None  # as the reader has it

    @property
    def files(self) -> tuple[Path, ...]:
        return (self.path,)

    @property
    def is_cacheable(self) -> bool:
        return self.format in _ONE_FILE

    def read(self, array: str) -> Data:
        with _open_solver(self.path, self.format, array) as solver:
            return solver.read(self.time)


def list_solver_runs(path: Path, survey: Survey) -> list[Run]:
    """The file's one run."""
    name = detect_format(path)
    if name == "exodus":
        for file in path.parent.glob(glob.escape(re.sub(r"\.\d+\.\d+$", "", path.name)) + "*"):
            check_classic_netcdf(file)
    elif name == "nek5000":
        check_nek5000(path)
    with _open_solver(path, name, survey.array) as solver:
        offered = solver.times()
    if len(offered) < 2:
        time = next(iter(offered), None)
        return make_single_step_run(SolverStep(path, name, time), time)
    survey.notes.append("Time is that of the solver's own steps.")
    steps = [
        Step(time, SolverStep(path, name, own), f"time {time:g}")
        for time, own in zip(restore_decimal_times(offered), offered, strict=True)
    ]
    return [Run("", steps)]


def is_first_file(path: Path) -> bool:
    """False for the later ranks and restarts of Exodus, which its reader finds by itself."""
    found = re.search(r"(?:-s(\d+))?(?:\.\d+\.(\d+))?$", path.name)
    return found is None or (found[1] is None and int(found[2] or 0) == 0)


@contextmanager
def _open_solver(path: Path, name: str, array: str) -> Iterator[Data]:
    array = array if name == "xdmf" else ""  # The other readers give every array.

    def opener() -> Data:
        if is_beyond_this_vtk(name):
            from .delegating import DelegatedSolver

            return DelegatedSolver(path, name)
        return Solver(path, name, array)

    with native_lock, borrow_handle(path, (name, array), opener) as solver:
        yield solver


def is_beyond_this_vtk(name: str) -> bool:
    """ParaView 5.11 has no reader for Nek5000, and its reader for VTKHDF knows nothing of time."""
    reader = vtk_class(*_READERS[name])
    return reader is None or (name == "vtkhdf" and not hasattr(reader, "GetNumberOfSteps"))


class Solver:
    """A reader that is set to give the whole domain with all its arrays, on one process."""

    def __init__(self, path: Path, name: str, array: str = "") -> None:
        if is_beyond_this_vtk(name):
            raise CEDError(f"This VTK cannot read {name}; run `pip install --upgrade vtk`.")
        self.name, self.reader = name, vtk_class(*_READERS[name])()  # type: ignore[misc]
        self._misread = path if name == "exodus" and exodus.is_misread(path) else None
        reader = self.reader
        static: list[str] = []
        if hasattr(reader, "SetController"):
            reader.SetController(vtk_class("vtkParallelCore", "vtkDummyController")())  # type: ignore[misc]
        if name == "ensight":
            reader.SetCaseFileName(str(path))
        elif name == "openfoam":
            _set_up_openfoam(reader, path)
        elif name == "xdmf":
            self._scratch = tempfile.TemporaryDirectory()
            file, static = xdmf.prepare_copy(path, array, Path(self._scratch.name))
            reader.SetFileName(str(file))
        else:
            reader.SetFileName(str(path))
        with listen_for_errors(reader, ["ErrorEvent"]):
            reader.UpdateInformation()
        if name == "cgns":
            reader.SetDoublePrecisionMesh(1)
            for part in ("Bases", "PointArrays", "CellArrays"):
                getattr(reader, f"EnableAll{part}")()
        elif name == "xdmf":
            for grid in static:
                reader.SetGridStatus(grid, 0)
        elif name == "nek5000":
            reader.EnableAllPointArrays()

    def times(self) -> list[float]:
        return sorted(set(self.reader.GetOutputInformation(0).Get(Pipeline.TIME_STEPS()) or ()))

    def read(self, time: float | None) -> Data:
        """The partitions of one step. They are copies, as the reader reuses its own."""
        with listen_for_errors(self.reader, ["ErrorEvent"]):
            worked = self.reader.Update() if time is None else self.reader.UpdateTimeStep(time)
        data = self.reader.GetOutputDataObject(0)
        leaves = [] if data is None else [leaf for _, leaf in arrays.walk_leaves(data)]
        if worked == 0 or not any(leaf.GetNumberOfPoints() for leaf in leaves):
            raise Unreadable("It is damaged, or holds no mesh.")
        copies = [leaf.NewInstance() for leaf in leaves]
        for copy, leaf in zip(copies, leaves, strict=True):
            copy.DeepCopy(leaf)
        if self._misread:
            step = 0 if time is None else self.times().index(time)
            exodus.put_nodal_values(copies, self._misread, step)
        return copies[0] if len(copies) == 1 else arrays.make_partitions(copies)

    def close(self) -> None:
        self.reader = None
        if self.name == "xdmf":
            self._scratch.cleanup()


def _set_up_openfoam(reader: Data, path: Path) -> None:
    """The cells' own values: VTK's interpolation to points depends on the decomposition."""
    case = path if path.is_dir() else path.parent
    reader.SetFileName(str(case / "system" / "controlDict" if path.is_dir() else path))
    reader.SetCreateCellToPoint(0)
    reader.SetSkipZeroTime(False)

    def steps(folder: Path) -> int:
        return sum(bool(re.fullmatch(r"-?\d[\d.e+-]*", entry.name)) for entry in folder.iterdir())

    ranks = sorted(case.glob("processor*"))
    is_decomposed = bool(ranks) and steps(ranks[0]) > steps(case)
    reader.SetCaseType(_DECOMPOSED if is_decomposed else _RECONSTRUCTED)
