"""Finding a ParaView's programs."""

from __future__ import annotations

import os
import re
import shutil
from pathlib import Path

from ced_core import CEDError


def program(pvpython: Path, name: str) -> Path:
    """Another program of the same ParaView."""
    for folder in (pvpython.resolve().parent, pvpython.parent):
        if found := _find_program([folder, folder.parent / "MacOS"], name):
            return found
    raise CEDError(f"There is no {name} beside {pvpython}; install all of ParaView.")


def find_pvpython(given: str | None) -> Path:
    """The pvpython in or beside `given`; else on PATH, or the newest in the usual places."""
    if given:
        roots = _list_roots(Path(shutil.which(given) or given).expanduser().absolute())
    elif on_path := shutil.which("pvpython"):
        return Path(on_path).absolute()
    else:
        gui = shutil.which("paraview")
        roots = _list_roots(Path(gui).absolute()) if gui else []
        roots += sorted(_list_usual_folders(), key=_parse_folder_version, reverse=True)
    for root in roots:
        if found := _find_program([root, root / "bin", root / "Contents" / "bin"], "pvpython"):
            return found
    where = f"in {given}" if given else "on PATH or in the usual places"
    raise CEDError(
        f"There is no pvpython {where}. Install ParaView with its Python (on Debian, paraview and "
        "python3-paraview), or give its folder: ced paraview install PATH"
    )


def _find_program(folders: list[Path], name: str) -> Path | None:
    found = shutil.which(name, path=os.pathsep.join(map(str, folders)))
    return Path(found) if found else None


def _list_roots(path: Path) -> list[Path]:
    """Where the ParaView of this folder or program may be. A link's target comes first."""
    if not path.is_file():
        return [path]
    target = path.resolve()
    return [target.parent, target.parent.parent, path.parent, path.parent.parent]


def _list_usual_folders() -> list[Path]:
    """The folders where Kitware's builds usually are."""
    return [
        *Path("/Applications").glob("ParaView*.app"),
        *Path(os.environ.get("PROGRAMFILES", "/opt")).glob("ParaView*"),
        *Path.home().glob("ParaView*"),
    ]


def _parse_folder_version(folder: Path) -> list[int]:
    """[5, 13, 3] for ParaView-5.13.3-MPI-Linux-Python3.10."""
    version = re.search(r"\d+(\.\d+)+", folder.name)
    return [int(number) for number in version[0].split(".")] if version else []
