"""The commands that are no question: one module for each, named after it.

Each has `add_arguments(parser)`, and `run(args)`, which returns the exit status. Declaring
arguments must stay cheap, so whatever leads to VTK is imported where the work is done.
"""

from __future__ import annotations

import importlib
from types import ModuleType

from ced_vtk.analyses import QUESTIONS

SUMMARIES = {
    "demo": "generate an ensemble with known classes and shifts, and analyse it",
    **QUESTIONS,
    "watch": "follow the folder that a solver is writing, against finished runs",
    "paraview": "install the plugin, or start ParaView with it",
    "compile": "compile the kernels now, not at their first use",
}


def load(name: str) -> ModuleType:
    """The module of the command called `name`."""
    return importlib.import_module(f".{name}", __name__)
