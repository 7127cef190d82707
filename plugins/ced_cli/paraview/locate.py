"""Finding a ParaView, and asking its Python what it is."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

from ced_core import CEDError

_USUAL_PLACES = (
    ("/Applications", "ParaView*.app"),
    (os.environ.get("PROGRAMFILES", "/opt"), "ParaView*"),
    ("~", "ParaView*"),
)
_PROBE = """
import importlib.util, json, platform, sys
def version(name):
    return __import__(name).__version__ if importlib.util.find_spec(name) else None
import inspect, paraview
from pathlib import Path
loader = Path(paraview.__file__).parent / "detail" / "pythonalgorithm.py"
stale = loader.is_file() and "import getargspec" in loader.read_text()
print("\\nCED", json.dumps([
    paraview.__version__, "%d.%d" % sys.version_info[:2], platform.machine(),
    {name: version(name) for name in ("numpy", "scipy", "numba")},
    stale and not hasattr(inspect, "getargspec"),
]))
"""


@dataclass(frozen=True)
class Interpreter:
    """ParaView's Python, before we add anything."""

    paraview: str
    python: str
    machine: str
    packages: dict[str, str | None]
    needs_shim: bool  # Debian's build loads no Python plugin without one


def program(pvpython: Path, name: str) -> Path:
    """Another program of the same ParaView."""
    for folder in (pvpython.parent, pvpython.parent.parent / "MacOS"):
        if found := shutil.which(name, path=str(folder)):
            return Path(found)
    raise CEDError(f"There is no {name} beside {pvpython}; install all of ParaView.")


def find_pvpython(given: str | None) -> Path:
    """The pvpython in or beside `given`; else on PATH, or where ParaView is usually unpacked."""
    if given:
        start = Path(shutil.which(given) or given).expanduser().absolute()
        roots = [start.parent, start.parent.parent] if start.is_file() else [start]
    elif found := shutil.which("pvpython"):
        return Path(found).absolute()
    else:
        roots = [
            root
            for at, name in _USUAL_PLACES
            for root in sorted(Path(at).expanduser().glob(name))[::-1]
        ]
    for root in roots:
        for folder in (root, root / "bin", root / "Contents" / "bin"):
            if found := shutil.which("pvpython", path=str(folder)):
                return Path(found)
    where = f"in {given}" if given else "on PATH or in the usual places"
    raise CEDError(
        f"There is no pvpython {where}. Install ParaView with its Python (on Debian, paraview and "
        "python3-paraview), or give its folder: ced paraview install PATH"
    )


def plain_environment() -> dict[str, str]:
    """This environment without what would show ParaView our `vtk` wheel, which crashes it."""
    environment = {k: v for k, v in os.environ.items() if k not in ("PYTHONHOME", "VIRTUAL_ENV")}
    entries = environment.pop("PYTHONPATH", "").split(os.pathsep)
    kept = [entry for entry in entries if entry and not any(Path(entry).glob("vtk-*.dist-info"))]
    return environment | ({"PYTHONPATH": os.pathsep.join(kept)} if kept else {})


def ask(pvpython: Path, script: str, environment: dict[str, str]) -> object:
    """Run `script`, and return the JSON that it prints after the word CED."""
    done = subprocess.run(
        [pvpython, "--disable-registry", "-c", script],
        env=environment,
        capture_output=True,
        text=True,
        check=False,
    )
    for line in done.stdout.splitlines():
        if line.startswith("CED "):
            return json.loads(line[4:])
    said = "\n".join((done.stderr or done.stdout).strip().splitlines()[-12:])
    raise CEDError(f"{pvpython} failed with exit status {done.returncode}:\n{said}")


def probe(pvpython: Path) -> Interpreter:
    """What `pvpython` is, and has."""
    environment = plain_environment()
    for name in ("PYTHONPATH", "PV_PLUGIN_PATH"):
        environment.pop(name, None)
    found = Interpreter(*ask(pvpython, _PROBE, environment))  # type: ignore[misc]
    if tuple(map(int, found.python.split("."))) < (3, 10):
        raise CEDError(
            f"ParaView {found.paraview} has Python {found.python}, and the plugin needs 3.10. "
            "Use a newer ParaView."
        )
    return found
