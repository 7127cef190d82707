"""Compare time-varying simulations by their topology.

    import paraview_ced as ced

    runs = ced.open("my-runs/")
    finding = runs.compare("solver")

`open` gives `Runs`, which has a method for each analysing command, and each gives a `Finding`. All
the names of `ced_core` are here too. Nothing is imported until it is first used.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ced_core import *  # noqa: F403
    from ced_core import __version__ as __version__
    from ced_vtk.execution.executors import DaskExecutor as DaskExecutor
    from ced_vtk.execution.executors import MPIExecutor as MPIExecutor
    from ced_vtk.model.ensemble import Member as Member

    from .findings import Finding as Finding
    from .runs import Runs as Runs
    from .runs import plot as plot
    from .signatures import open as open
else:
    _HOMES = {
        **dict.fromkeys(("open", "Runs", "plot"), ".runs"),
        "Finding": ".findings",
        **dict.fromkeys(("Member", "DaskExecutor", "MPIExecutor"), "ced_vtk"),
    }

    def __getattr__(name: str) -> object:
        if name in _HOMES:
            return getattr(importlib.import_module(_HOMES[name], __name__), name)
        if name == "__all__":
            return __dir__()
        if name == "__version__" or (not name.startswith("_") and name in __dir__()):
            return getattr(importlib.import_module("ced_core"), name)
        raise AttributeError(f"module 'paraview_ced' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*_HOMES, *importlib.import_module("ced_core").__all__]
