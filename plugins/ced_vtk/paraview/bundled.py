"""Keeping the C libraries that come inside wheels apart from ParaView's copies of them.

On Linux, a symbol is looked for in the program and its libraries first. A ParaView that is linked
to the system's HDF5, NetCDF or PROJ therefore answers the calls that h5py, netCDF4 and ecCodes
mean for the versions in their wheels, and they crash it. A library that was loaded with
RTLD_DEEPBIND looks among its own first. So we load each that way just before Python would, and
Python then finds it loaded.
"""

from __future__ import annotations

import ctypes
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib.machinery import ExtensionFileLoader, PathFinder
from pathlib import Path

# Packages whose extension modules are linked to libraries in the wheel's folder NAME.libs.
_WITH_EXTENSIONS = ("netCDF4", "h5py", "imagecodecs", "eccodes")
# Packages of nothing but libraries, which ecCodes opens by itself. The second needs the first.
_OF_ECCODES = ("eckitlib", "eccodeslib")


def keep_apart() -> None:
    """From now on, have these wheels use their own libraries. This imports none of them."""
    if hasattr(os, "RTLD_DEEPBIND") and _Preloader not in sys.meta_path:
        sys.meta_path.insert(0, _Preloader)


class _Preloader:
    """Is asked about every import. It finds nothing, and leaves that to Python's finders."""

    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None = None, target: object = None) -> None:
        if name == "eccodeslib":
            for package in _OF_ECCODES:
                _load_libraries_of(package)
        elif name.partition(".")[0] in _WITH_EXTENSIONS:
            _load_extension(name, path)


def _load_libraries_of(package: str) -> None:
    spec = PathFinder.find_spec(package)
    if spec and spec.origin:
        for library in sorted(Path(spec.origin).parent.glob("lib*/*.so")):
            _load(library)


def _load_extension(name: str, path: Sequence[str] | None) -> None:
    spec = PathFinder.find_spec(name, path)
    if spec is None or not isinstance(spec.loader, ExtensionFileLoader):
        return
    extension, parts = Path(spec.loader.path), name.split(".")
    site = extension.parents[len(parts) - 1]
    is_wheel = any((site / f"{case}.libs").is_dir() for case in (parts[0], parts[0].lower()))
    if is_wheel:  # Any other build shares ParaView's libraries, and should.
        _load(extension)


def _load(library: Path) -> None:
    with suppress(OSError):  # The import meets the same fault, and reports it.
        ctypes.CDLL(str(library), os.RTLD_DEEPBIND)
