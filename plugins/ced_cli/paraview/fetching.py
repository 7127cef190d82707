"""Fetching what ParaView's Python lacks, with this environment's pip.

pip chooses versions for ParaView's Python and NumPy, but knows nothing else of that Python: it
fetches packages that ParaView has, and judges conditions such as `python_version < "3.12"` by the
Python that it runs in. So we follow the wheels' requirements ourselves, and unpack only those that
ParaView's own packages do not meet.
"""

from __future__ import annotations

import importlib.util
import platform
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib.metadata import PathDistribution
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import InvalidVersion, Version

from ced_core import CEDError

from .interpreter import Interpreter
from .libraries import Library, requirements

_LINES_OF_A_FAILURE = 6


@dataclass(frozen=True)
class _Wheel:
    path: Path
    name: str
    version: str
    requires: list[str]

    @classmethod
    def at(cls, path: Path) -> _Wheel:
        with zipfile.ZipFile(path) as archive:
            (info,) = (f for f in zipfile.Path(archive).iterdir() if f.name.endswith(".dist-info"))
            found = PathDistribution(info)
            return cls(path, canonicalize_name(found.name), found.version, found.requires or [])


def fetch(
    libraries: Sequence[Library], found: Interpreter, target: Path, say: Callable[[str], None]
) -> list[Library]:
    """Put what ParaView lacks of `libraries` into `target`. Return the optional ones not found."""
    lacking = [
        library
        for library in libraries
        if not all(_has(found, Requirement(text)) for text in library.requirements)
    ]
    if not lacking:
        return []
    _check_pip(found)
    say(f"Fetching {', '.join(library.module for library in lacking)} for it.")
    with tempfile.TemporaryDirectory(dir=target.parent) as scratch:
        wheels, unavailable = _most_that_can_be_had(lacking, found, Path(scratch))
        for wheel in wheels:
            if wheel.name in found.packages:
                say(
                    f"Its {wheel.name} {found.packages[wheel.name]} is too old, so "
                    f"{wheel.version} takes its place when the plugin is loaded."
                )
        if wheels:
            options = ["--no-deps", "--no-index", "--no-compile", "--target", str(target)]
            options.append("--ignore-requires-python")  # Here pip would go by its own Python.
            files = [str(wheel.path) for wheel in wheels]
            _pip("install", found, [*options, *files], "pip could not unpack the libraries.")
    shutil.rmtree(target / "bin", ignore_errors=True)
    return unavailable


def _has(found: Interpreter, requirement: Requirement) -> bool:
    """Whether ParaView's own package meets `requirement`."""
    try:
        version = Version(found.packages[canonicalize_name(requirement.name)])
    except (KeyError, InvalidVersion):
        return False
    return requirement.specifier.contains(version, prereleases=True)


def _check_pip(found: Interpreter) -> None:
    if platform.machine() != found.machine:
        raise CEDError(
            f"This ParaView is built for {found.machine} and this Python for {platform.machine()}. "
            "Use a ParaView and a Python for the same processor."
        )
    if importlib.util.find_spec("pip") is None:
        raise CEDError(
            "ParaView's libraries are fetched by pip, which this environment lacks. "
            f"Run `{sys.executable} -m ensurepip`, or `uv pip install pip`, and try again."
        )


def _most_that_can_be_had(
    libraries: list[Library], found: Interpreter, scratch: Path
) -> tuple[list[_Wheel], list[Library]]:
    """The wheels for all `libraries`; else for as many as there are, and those left out."""
    try:
        return _wheels(requirements(libraries), found, scratch), []
    except CEDError:
        pass  # Find out whose fault it is.
    taken = [library for library in libraries if not library.is_optional]
    optional = [library for library in libraries if library.is_optional]
    wheels, unavailable = _wheels(requirements(taken), found, scratch), []
    for library in optional:
        try:
            wheels = _wheels(requirements([*taken, library]), found, scratch)
            taken.append(library)
        except CEDError:
            unavailable.append(library)
    return wheels, unavailable


def _wheels(wanted: list[str], found: Interpreter, scratch: Path) -> list[_Wheel]:
    """The wheels that ParaView needs to meet `wanted`."""
    asked = list(wanted)
    while asked:
        needed, overlooked = _follow(wanted, found, _download(asked, found, scratch))
        if not overlooked:
            return needed
        asked += overlooked
    return []


def _download(asked: list[str], found: Interpreter, scratch: Path) -> dict[str, _Wheel]:
    folder = Path(tempfile.mkdtemp(dir=scratch))
    pins = [f"numpy=={found.packages['numpy']}"] if "numpy" in found.packages else []
    failure = (
        f"pip could not fetch {', '.join(asked)} for ParaView's Python {found.python}. Check that "
        "it reaches its index, and that the index has wheels for that Python."
    )
    _pip("download", found, ["--dest", str(folder), *asked, *pins], failure)
    return {wheel.name: wheel for wheel in map(_Wheel.at, folder.glob("*.whl"))}


def _follow(
    wanted: list[str], found: Interpreter, fetched: dict[str, _Wheel]
) -> tuple[list[_Wheel], list[str]]:
    """The wheels that `wanted` leads to in ParaView, and the requirements that pip overlooked."""
    needed: dict[str, _Wheel] = {}
    overlooked, followed = [], set()
    pending = [Requirement(text) for text in wanted]
    while pending:
        requirement = pending.pop()
        if str(requirement) in followed or _has(found, requirement):
            continue
        followed.add(str(requirement))
        wheel = fetched.get(canonicalize_name(requirement.name))
        if wheel is None or not requirement.specifier.contains(wheel.version, prereleases=True):
            overlooked.append(str(requirement).partition(";")[0])  # without its condition
            continue
        needed[wheel.name] = wheel
        further = map(Requirement, wheel.requires)
        pending += [one for one in further if _applies(one, found, requirement.extras)]
    return list(needed.values()), overlooked


def _applies(requirement: Requirement, found: Interpreter, extras: set[str]) -> bool:
    """Whether a wheel's `requirement` holds in ParaView's Python, given the wheel's `extras`."""
    if requirement.marker is None:
        return True
    python = {"python_version": found.python, "python_full_version": f"{found.python}.0"}
    return any(requirement.marker.evaluate({**python, "extra": extra}) for extra in ("", *extras))


def _pip(action: str, found: Interpreter, arguments: list[str], failure: str) -> None:
    command = [sys.executable, "-m", "pip", action, "--quiet", "--disable-pip-version-check"]
    command += ["--python-version", found.python, "--only-binary", ":all:", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
    if done.returncode:
        said = done.stderr.strip().splitlines()[-_LINES_OF_A_FAILURE:]
        raise CEDError("\n".join([failure, *said]))
