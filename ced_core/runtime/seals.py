"""Telling whole files in numba's cache from damaged ones, which could crash or answer wrongly.

A file's seal is an empty file beside it, named after it and its checksum. Seals are never
rewritten and numba's files are replaced at once, so processes need no lock: at worst, one finds a
file that another has yet to seal, and compiles that kernel too.
"""

from __future__ import annotations

import os
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core import event

_CACHED = (".nbi", ".nbc")  # numba's index of a kernel, and its code for one signature


def _list_files(compiled: Any) -> list[Path]:
    """A kernel's files in the cache, and their seals. What is still being written is left out."""
    folder, own = Path(compiled.stats.cache_path), f".{compiled.py_func.__qualname__}-"
    names = os.listdir(folder)  # noqa: PTH208 (a path for each of the others would cost time)
    return [folder / name for name in names if own in name and name.endswith((*_CACHED, ".seal"))]


def _name_seal(file: Path) -> Path:
    return file.with_name(f"{file.name}.{zlib.crc32(file.read_bytes()):08x}.seal")


def seal_files(compiled: Any) -> None:
    """Vouch for a kernel's files, which numba has just written."""
    with suppress(OSError):
        for file in _list_files(compiled):
            if file.suffix in _CACHED:
                _name_seal(file).touch()


def discard_damaged(compiled: Any) -> bool:
    """Delete a kernel's files unless all are as they were sealed; say if its cache may be used."""
    try:
        files = _list_files(compiled)
        with suppress(OSError):
            if all(_name_seal(file) in files for file in files if file.suffix in _CACHED):
                return True
        for file in files:
            file.unlink(missing_ok=True)
    except OSError as error:
        return isinstance(error, FileNotFoundError)  # numba makes the folder again.
    return True


class Sealer(event.Listener):
    """Seals what was compiled once numba's lock is free: no event tells that a file is saved."""

    def __init__(self) -> None:
        self._signatures: dict[Any, int] = {}  # how many each kernel had when it was last sealed
        self._holders: list[object] = []

    def watch(self, compiled: Any) -> None:
        """Seal the files of this kernel too."""
        if not self._signatures:
            event.register("numba:compiler_lock", self)
        self._signatures[compiled] = 0

    def on_start(self, holder: object) -> None:
        self._holders.append(holder)

    def on_end(self, _: object) -> None:
        del self._holders[-1:]
        for compiled, sealed in [] if self._holders else list(self._signatures.items()):
            if compiled.stats.cache_misses and len(compiled.signatures) > sealed:
                self._signatures[compiled] = len(compiled.signatures)
                seal_files(compiled)
