"""Reading, in a ParaView, a format for which its VTK or its NumPy is too old.

The Python that installed the plugin has newer ones. It runs this module, and answers each request
with files or plain values: the two VTKs must never meet in one process, nor the NumPys in a pickle.
"""

from __future__ import annotations

import io
import json
import os
import pickle
import subprocess
import sys
import tempfile
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ced_core import CEDError

from ..convert import arrays
from ..convert.arrays import Data
from ..convert.npy import read_array
from .labelled.stores import Index, Store, Variable
from .labelled.zarrs import open_zarr
from .listening import vtk_class
from .runs import as_damage
from .solvers import Solver

_RECORD = Path(__file__).resolve().parents[3] / "installed.json"
_PARAVIEWS_OWN = ("PYTHONPATH", "PYTHONHOME", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH")
_OLD_LEGACY_FORMAT = 42  # which every VTK reads


class _Child:
    """The other Python. `ask` calls one of `_ANSWERS` there."""

    def __init__(self, package: str, format_name: str) -> None:
        python = json.loads(_RECORD.read_text()).get("python") if _RECORD.is_file() else None
        if not python or not Path(python).exists():
            raise CEDError(
                f"This {package} is too old to read {format_name}. Run `pip install --upgrade "
                f"{package}`; for ParaView, run `ced paraview install` and keep the environment "
                "that holds ced."
            )
        self._process = subprocess.Popen(
            [python, "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={key: value for key, value in os.environ.items() if key not in _PARAVIEWS_OWN},
        )

    def ask(self, *request: Any) -> Any:
        assert self._process.stdin and self._process.stdout
        try:
            pickle.dump(request, self._process.stdin)
            self._process.stdin.flush()
            answer = pickle.load(self._process.stdout)
        except (EOFError, OSError):
            raise CEDError("Its reader stopped; try the file with `ced inspect`.") from None
        if isinstance(answer, CEDError):
            raise answer
        return answer

    def close(self) -> None:
        self._process.communicate()


class DelegatedSolver:
    """What a `Solver` does, done by the other Python."""

    def __init__(self, path: Path, name: str) -> None:
        self._child, self._file = _Child("vtk", name), (str(path), name)

    def times(self) -> list[float]:
        return list(self._child.ask("times", *self._file))

    def read(self, time: float | None) -> Data:
        when = None if time is None else float(time)
        with tempfile.TemporaryDirectory() as folder:
            parts = []
            for file in self._child.ask("step", *self._file, when, folder):
                reader = vtk_class("vtkIOLegacy", "vtkDataSetReader")()  # type: ignore[misc]
                reader.SetFileName(file)
                for kind in ("Scalars", "Vectors", "Fields"):
                    getattr(reader, f"ReadAll{kind}On")()
                reader.Update()
                parts.append(reader.GetOutput())
        return parts[0] if len(parts) == 1 else arrays.make_partitions(parts)

    def close(self) -> None:
        self._child.close()


def open_zarr_elsewhere(path: Path) -> Store:
    """A store of Zarr's version 3, whose library needs a newer NumPy than some ParaViews have."""
    child = _Child("zarr", "version 3 of Zarr")

    def fetch(k: int, index: Index) -> NDArray[Any]:
        plain = tuple(at if isinstance(at, slice) else int(at) for at in index)
        return read_array(io.BytesIO(child.ask("values", str(path), k, plain)))

    try:
        is_anonymous, described = child.ask("variables", str(path))
    except CEDError:
        child.close()
        raise
    variables = [
        Variable(name, dims, shape, np.dtype(dtype), partial(fetch, k), attrs)
        for k, (name, dims, shape, dtype, attrs) in enumerate(described)
    ]
    return Store(variables, child.close, is_anonymous)


# The rest runs in the other Python.


@cache
def _open_solver(path: str, name: str) -> Solver:
    return Solver(Path(path), name)


@cache
def _open_store(path: str) -> Store:
    return open_zarr(Path(path))


def _answer_times(path: str, name: str) -> list[float]:
    return [float(time) for time in _open_solver(path, name).times()]


def _answer_step(path: str, name: str, time: float | None, folder: str) -> list[str]:
    files = []
    for k, (_, leaf) in enumerate(arrays.walk_leaves(_open_solver(path, name).read(time))):
        writer = vtk_class("vtkIOLegacy", "vtkDataSetWriter")()  # type: ignore[misc]
        files.append(str(Path(folder, f"{k}.vtk")))
        writer.SetFileName(files[-1])
        writer.SetFileVersion(_OLD_LEGACY_FORMAT)
        writer.SetFileTypeToBinary()
        writer.SetWriteArrayMetaData(False)
        writer.SetInputData(leaf)
        writer.Write()
    return files


def _answer_variables(path: str) -> tuple[bool, list[tuple[Any, ...]]]:
    described = []
    for v in _open_store(path).variables:
        attrs = {key: x.tolist() if hasattr(x, "tolist") else x for key, x in v.attrs.items()}
        described.append((v.path, v.dims, v.shape, "U" if _is_text(v) else v.dtype.str, attrs))
    return _open_store(path).is_anonymous, described


def _answer_values(path: str, k: int, index: Index) -> bytes:
    variable, stream = _open_store(path).variables[k], io.BytesIO()
    values = np.asarray(variable.fetch(index))
    np.save(stream, np.array(values.tolist(), str) if _is_text(variable) else values)
    return stream.getvalue()


def _is_text(variable: Variable) -> bool:
    return variable.dtype.kind in "OT"


_ANSWERS: dict[str, Any] = {
    "times": _answer_times,
    "step": _answer_step,
    "variables": _answer_variables,
    "values": _answer_values,
}


def _serve() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Readers print.
    while sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
        action, *arguments = pickle.load(sys.stdin.buffer)
        try:
            with as_damage():
                answer = _ANSWERS[action](*arguments)
        except CEDError as error:
            answer = error
        pickle.dump(answer, answers)
        answers.flush()


if __name__ == "__main__":
    _serve()
