"""Reading, in a ParaView, a format that its own VTK is too old for.

The Python that installed the plugin has a newer VTK. It runs this module, which answers each
request with files: the two VTKs must never meet in one process.
"""

from __future__ import annotations

import json
import os
import pickle
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from ced_core import CEDError

from ..convert import arrays
from ..convert.arrays import Data
from .listening import vtk_class
from .solvers import Solver

_RECORD = Path(__file__).resolve().parents[3] / "installed.json"
_PARAVIEWS_OWN = ("PYTHONPATH", "PYTHONHOME", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH")
_OLD_LEGACY_FORMAT = 42  # which every VTK reads


class Delegate:
    """What a `Solver` does, done by a child process."""

    def __init__(self, path: Path, name: str) -> None:
        python = json.loads(_RECORD.read_text()).get("python") if _RECORD.is_file() else None
        if not python or not Path(python).exists():
            raise CEDError(
                f"This VTK is too old to read {name}. Run `pip install --upgrade vtk`; for "
                "ParaView, run `ced paraview install` and keep the environment that holds ced."
            )
        self._child = subprocess.Popen(
            [python, "-m", __name__, str(path), name],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={key: value for key, value in os.environ.items() if key not in _PARAVIEWS_OWN},
        )

    def times(self) -> list[float]:
        return list(self._ask("times"))

    def read(self, time: float | None) -> Data:
        with tempfile.TemporaryDirectory() as folder:
            parts = []
            for file in self._ask("read", time, folder):
                reader = vtk_class("vtkIOLegacy", "vtkDataSetReader")()  # type: ignore[misc]
                reader.SetFileName(file)
                for kind in ("Scalars", "Vectors", "Fields"):
                    getattr(reader, f"ReadAll{kind}On")()
                reader.Update()
                parts.append(reader.GetOutput())
        return parts[0] if len(parts) == 1 else arrays.make_partitions(parts)

    def close(self) -> None:
        self._child.communicate()

    def _ask(self, *request: Any) -> Any:
        assert self._child.stdin and self._child.stdout
        try:
            pickle.dump(request, self._child.stdin)
            self._child.stdin.flush()
            answer = pickle.load(self._child.stdout)
        except (EOFError, OSError):
            raise CEDError("Its reader stopped; try the file with `ced inspect`.") from None
        if isinstance(answer, CEDError):
            raise answer
        return answer


def _serve(path: Path, name: str) -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Readers print.
    solver = None
    while sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
        action, *arguments = pickle.load(sys.stdin.buffer)
        try:
            solver = solver or Solver(path, name)
            answer: Any = solver.times() if action == "times" else _written(solver, *arguments)
        except CEDError as error:
            answer = error
        pickle.dump(answer, answers)
        answers.flush()


def _written(solver: Solver, time: float | None, folder: str) -> list[str]:
    files = []
    for k, (_, leaf) in enumerate(arrays.leaves(solver.read(time))):
        writer = vtk_class("vtkIOLegacy", "vtkDataSetWriter")()  # type: ignore[misc]
        files.append(str(Path(folder, f"{k}.vtk")))
        writer.SetFileName(files[-1])
        writer.SetFileVersion(_OLD_LEGACY_FORMAT)
        writer.SetFileTypeToBinary()
        writer.SetWriteArrayMetaData(False)
        writer.SetInputData(leaf)
        writer.Write()
    return files


if __name__ == "__main__":
    _serve(Path(sys.argv[1]), sys.argv[2])
