"""Keeping an installation's copy of our own files the same as this environment's."""

from __future__ import annotations

import os
from contextlib import suppress
from pathlib import Path

import ced_core
import ced_vtk
from ced_vtk.filters.definitions import XML_FOLDER

from .layout import PACKAGES, PLUGIN, SITE


def copy_ours(folder: Path) -> None:
    """Copy the files that differ, and delete those that are gone. The rest keep their kernels.

    Several processes may do this at once, as under mpirun.
    """
    sources = {folder / place: source for place, source in _sources().items()}
    for target, source in sources.items():
        update(target, source.read_bytes())
    for package in ("ced_core", "ced_vtk", "paraview_ced"):
        _delete_all_but(set(sources), folder / PACKAGES / package)


def update(target: Path, content: bytes) -> None:
    """Give a file this content, all at once, unless it has it."""
    if target.exists() and target.read_bytes() == content:
        return
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{target.name}.{os.getpid()}")
    draft.write_bytes(content)
    draft.replace(target)


def _sources() -> dict[Path, Path]:
    """Each of our files, by its place in an installation."""
    core, adapters = (Path(str(package.__file__)).parent for package in (ced_core, ced_vtk))
    trees = {
        "ced_core": core,
        "ced_vtk": adapters,
        "ced_vtk/xml": XML_FOLDER,
        "paraview_ced": adapters.with_name("paraview_ced"),
    }
    files = {
        Path(PACKAGES, name, file.relative_to(root)): file
        for name, root in trees.items()
        for file in sorted(root.rglob("*"))
        if file.suffix in (".py", ".xml", ".css", ".js")
    }
    in_a_wheel, in_a_checkout = Path(PACKAGES, "ced_vtk", PLUGIN), adapters.parent / PLUGIN.name
    files[PLUGIN] = files.pop(in_a_wheel, in_a_checkout)
    files[Path(SITE, "sitecustomize.py")] = Path(__file__).with_name("sitecustomize.py.txt")
    return files


def _delete_all_but(kept: set[Path], package: Path) -> None:
    """Delete other files, what was compiled from them, and the folders that this empties."""
    for parent, _, names in os.walk(package, topdown=False):
        folder = Path(parent)
        for name in names:
            is_draft = name.startswith(".")
            if not is_draft and _origin(folder / name) not in kept:
                (folder / name).unlink(missing_ok=True)
        with suppress(OSError):  # It is not empty.
            folder.rmdir()


def _origin(file: Path) -> Path:
    """The module that Python or numba compiled into `file`, or else `file` itself."""
    if file.parent.name != "__pycache__":
        return file
    module = file.name.partition(".")[0]
    return file.parent.parent / f"{module}.py"
