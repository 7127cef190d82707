"""Running a script in ParaView's Python, and asking that Python what it is."""

from __future__ import annotations

import json
import os
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from packaging.utils import canonicalize_name
from packaging.version import Version

from ced_core import CEDError

_OLDEST_PYTHON = "3.10"
_LINES_OF_A_FAILURE = 12
_ANSWER = "CED "  # starts the line that a script answers with

# Versions are read from metadata, since importing a wheel may crash ParaView. Some builds leave
# out the metadata of the three packages that are imported.
_PROBE = """
import importlib.metadata, importlib.util, inspect, json, os, platform, sys
from pathlib import Path
import paraview

packages = {}
for distribution in importlib.metadata.distributions():
    if distribution.metadata["Name"]:
        packages.setdefault(distribution.metadata["Name"], distribution.version)
for name in ("numpy", "scipy", "numba"):
    if name not in packages and importlib.util.find_spec(name):
        packages[name] = __import__(name).__version__
loader = Path(paraview.__file__).parent / "detail" / "pythonalgorithm.py"
uses_getargspec = loader.is_file() and "import getargspec" in loader.read_text()
print("\\nCED", json.dumps({
    "paraview": paraview.__version__,
    "python": "%d.%d" % sys.version_info[:2],
    "prefix": os.path.realpath(sys.prefix),
    "machine": platform.machine(),
    "packages": packages,
    "needs_shim": uses_getargspec and not hasattr(inspect, "getargspec"),
}))
"""


@dataclass(frozen=True)
class Interpreter:
    """ParaView's Python, before we add anything."""

    paraview: str
    python: str
    prefix: str
    machine: str
    packages: dict[str, str]  # versions, by canonical name
    needs_shim: bool  # Debian's build loads no Python plugin without one.


def plain_environment() -> dict[str, str]:
    """This environment without what would show ParaView our `vtk` wheel, which crashes it."""
    environment = {k: v for k, v in os.environ.items() if k not in ("PYTHONHOME", "VIRTUAL_ENV")}
    entries = environment.pop("PYTHONPATH", "").split(os.pathsep)
    kept = [entry for entry in entries if entry and not any(Path(entry).glob("vtk-*.dist-info"))]
    if kept:
        environment["PYTHONPATH"] = os.pathsep.join(kept)
    return environment


def ask(
    pvpython: Path, script: str, environment: dict[str, str], seconds: float | None = None
) -> Any:
    """The JSON that `script` prints after the word CED. It must also end well, within `seconds`."""
    try:
        done = subprocess.run(
            [pvpython, "--disable-registry", "-c", script],
            env=environment,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=seconds,
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise CEDError(f"{pvpython} did not end within {seconds:g} seconds.") from None
    answers = [line for line in done.stdout.splitlines() if line.startswith(_ANSWER)]
    if answers and done.returncode == 0:
        return json.loads(answers[0].removeprefix(_ANSWER))
    said = "\n".join((done.stderr or done.stdout).strip().splitlines()[-_LINES_OF_A_FAILURE:])
    raise CEDError(f"{pvpython} failed with exit status {done.returncode}:\n{said}")


def probe(pvpython: Path) -> Interpreter:
    """What `pvpython` is, and has."""
    environment = plain_environment()
    for name in ("PYTHONPATH", "PV_PLUGIN_PATH"):
        environment.pop(name, None)
    answer = ask(pvpython, _PROBE, environment)
    answer["packages"] = {canonicalize_name(k): v for k, v in answer["packages"].items()}
    found = Interpreter(**answer)
    if Version(found.python) < Version(_OLDEST_PYTHON):
        raise CEDError(
            f"ParaView {found.paraview} has Python {found.python}, and the plugin needs "
            f"{_OLDEST_PYTHON}. Use a newer ParaView."
        )
    return found
