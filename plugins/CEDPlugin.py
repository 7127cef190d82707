"""The file that ParaView loads. `ced paraview install` puts it beside the packages it needs."""

import importlib.util
import sys
from pathlib import Path

paraview_plugin_name = "CED"

_here = Path(__file__).resolve().parent
for _folder in (_here.parent / "packages", _here, _here.parent):  # Installed, then in a checkout.
    _is_ours = (_folder / "ced_core").is_dir() or (_folder / "ced_vtk").is_dir()
    if _is_ours and str(_folder) not in sys.path:
        sys.path.insert(0, str(_folder))

for _name in ("ced_vtk", "numba", "scipy"):
    if importlib.util.find_spec(_name) is None:
        raise RuntimeError(
            f"The CED plugin needs {_name}, which this ParaView's Python lacks. "
            "Run `ced paraview install` in a terminal, and load the file that it names."
        )

from ced_core import __version__ as paraview_plugin_version  # noqa: E402, F401
from ced_vtk.paraview import bundled, registration, window  # noqa: E402

bundled.keep_apart()
globals().update(registration.make_proxy_classes())
registration.add_colours()
window.watch()
