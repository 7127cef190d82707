"""One module for each command, named after it, with its arguments and its work.

A command's module has `add_arguments(parser)`, and one of:

- `analyse(job) -> Outcome`, if it reads members and has a result to print and save;
- `run(args) -> int`, if it does something else and returns the exit status.

Declaring arguments must stay cheap, so these modules import whatever leads to VTK inside the
functions that do the work. They share `arguments`, `reading`, `members` and `against`.
"""

from __future__ import annotations

import importlib
from types import ModuleType

SUMMARIES = {
    "demo": "generate an ensemble with known classes and shifts, and analyse it",
    "inspect": "say what is understood of the input and what it will cost, before any long work",
    "diagrams": "compute the persistence diagram of every time step",
    "distance": "compute the distances between all members",
    "align": "align two members in time",
    "search": "find where a short run occurs in longer ones",
    "geodesic": "compute the TVPD part of the way between two members",
    "barycenter": "average the members",
    "cluster": "find which members behave alike",
    "compare": "test whether groups of runs differ, and from when",
    "check": "test whether a run still belongs with the accepted ones",
    "modes": "find the few ways in which the members vary most, and what drives each",
    "forecast": "say what a run is likely to do next, from finished ones",
    "watch": "follow the folder that a solver is writing, against finished runs",
    "paraview": "install the plugin, or start ParaView with it",
    "compile": "compile the kernels now, not at their first use",
}


def load(name: str) -> ModuleType:
    """The module of the command called `name`."""
    return importlib.import_module(f".{name}", __name__)
