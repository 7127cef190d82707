"""The formats of solvers, through VTK's readers and with the time steps that those find."""

from __future__ import annotations

import math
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
from . import exodus, openfoam, xdmf
from .formats import detect_format
from .handles import borrow_handle, native_lock
from .listening import divert_printing, listen_for_errors, vtk_class
from .runs import Run, Source, Step, Unreadable, make_single_step_run, restore_decimal_times
from .survey import Survey
from .truncation import check_exodus_files, check_nek5000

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


@dataclass(frozen=True)
class SolverStep(Source):
    path: Path
    format: str
    time: float | None  # as the reader has it
    part: str = ""  # of a run that was stopped and resumed: its first file, or how it is stored

    @property
    def files(self) -> tuple[Path, ...]:
        return (self.path,)

    @property
    def is_cacheable(self) -> bool:
        return self.format in _ONE_FILE

    def read(self, array: str) -> Data:
        with _open_solver(self.path, self.format, array, self.part) as solver:
            data = solver.read(self.time)
        for _, leaf in arrays.walk_leaves(data) if self.format == "exodus" else ():
            exodus.split_off_component(leaf, array)
        return data


def list_solver_runs(path: Path, survey: Survey) -> list[Run]:
    """The file's one run. Of a time that two of its parts have, the later part's counts."""
    name, parts = detect_format(path), [""]
    if name == "exodus":
        parts = exodus.list_restarts(path)
        check_exodus_files(
            [file for part in parts for file in exodus.list_ranks(path.with_name(part))]
        )
    elif name == "openfoam":
        parts = openfoam.list_parts(path)
    elif name == "nek5000":
        check_nek5000(path)
    offered: dict[float, str] = {}
    for part in parts:
        with _open_solver(path, name, survey.array, part) as solver:
            own = solver.times()
        if name == "exodus" and own and max(offered, default=-math.inf) >= own[0]:
            survey.notes.append(f"{part} starts again from {own[0]:g}, and its steps count.")
            offered = {time: one for time, one in offered.items() if time < own[0]}
        offered |= dict.fromkeys(own, part)
    if len(offered) < 2:
        time, part = next(iter(offered.items()), (None, parts[-1]))
        return make_single_step_run(SolverStep(path, name, time, part), time)
    survey.notes.append("Time is that of the solver's own steps.")
    steps = [
        Step(time, SolverStep(path, name, own, offered[own]), f"time {time:g}")
        for time, own in zip(restore_decimal_times(list(offered)), offered, strict=True)
    ]
    return [Run("", steps)]


def is_first_file(path: Path) -> bool:
    """False for the later ranks and restarts of Exodus, which its reader finds by itself."""
    found = re.search(r"(?:-s(\d+))?(?:\.\d+\.(\d+))?$", path.name)
    return found is None or (found[1] is None and int(found[2] or 0) == 0)


@contextmanager
def _open_solver(path: Path, name: str, array: str, part: str) -> Iterator[Data]:
    array = array if name in ("xdmf", "openfoam") else ""  # The other readers give every array.

    def opener() -> Data:
        if is_beyond_this_vtk(name):
            from .delegating import DelegatedSolver

            return DelegatedSolver(path, name)
        return Solver(path, name, array, part)

    with native_lock, divert_printing(), borrow_handle(path, (name, array, part), opener) as solver:
        yield solver


def is_beyond_this_vtk(name: str) -> bool:
    """ParaView 5.11 has no reader for Nek5000, and its reader for VTKHDF knows nothing of time."""
    reader = vtk_class(*_READERS[name])
    return reader is None or (name == "vtkhdf" and not hasattr(reader, "GetNumberOfSteps"))


class Solver:
    """A reader that is set to give the whole domain with all its arrays, on one process."""

    def __init__(self, path: Path, name: str, array: str = "", part: str = "") -> None:
        if is_beyond_this_vtk(name):
            raise CEDError(f"This VTK cannot read {name}; run `pip install --upgrade vtk`.")
        self.name, self.reader = name, vtk_class(*_READERS[name])()  # type: ignore[misc]
        self._path, self._array, self._part = path, array, part
        self._is_misread = name == "exodus" and exodus.is_misread(path)
        reader = self.reader
        if hasattr(reader, "SetController"):
            reader.SetController(vtk_class("vtkParallelCore", "vtkDummyController")())  # type: ignore[misc]
        if name == "ensight":
            reader.SetCaseFileName(str(path))
        elif name == "openfoam":
            openfoam.set_up_reader(reader, path, part)
        elif name == "exodus":
            reader.SetScanForRelatedFiles(False)
            reader.SetApplyDisplacements(False)  # A body that turns keeps its mesh.
            for file in exodus.list_ranks(path.with_name(part)):
                reader.AddFileName(str(file))
        elif name == "xdmf":
            self._scratch = tempfile.TemporaryDirectory()
            self._prepared = xdmf.prepare_copy(path, array, Path(self._scratch.name))
            reader.SetFileName(str(self._prepared.file))
        else:
            reader.SetFileName(str(path))
        with listen_for_errors(reader, ["ErrorEvent"]):
            reader.UpdateInformation()
        if name == "cgns":
            reader.SetDoublePrecisionMesh(1)
            for part in ("Bases", "PointArrays", "CellArrays"):
                getattr(reader, f"EnableAll{part}")()
        elif name == "xdmf":
            for grid in self._prepared.static:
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
        if self._is_misread:
            step = 0 if time is None else self.times().index(time)
            exodus.put_nodal_values(copies, self._path.with_name(self._part), step)
        elif self.name == "openfoam":
            openfoam.restore_precision(copies[0], self._path, self._part, time, self._array)
        elif self.name == "xdmf" and self._prepared.is_plane:
            copies = list(map(xdmf.turn_into_plane, copies))
        return copies[0] if len(copies) == 1 else arrays.make_partitions(copies)

    def close(self) -> None:
        self.reader = None
        if self.name == "xdmf":
            self._scratch.cleanup()
