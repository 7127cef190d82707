"""The cache that the filters use unasked, so that nothing finished is computed twice.

It lies in the plugin's installation, or in the folder that $CED_CACHE names. Nobody chose to have
it, so it stays small, and a failure to write to it is no error.
"""

from __future__ import annotations

import hashlib
import os
from contextlib import suppress
from functools import cache
from pathlib import Path

import ced_core

from .cache import DiskCache

MOST_BYTES = 2 * 2**30
_LARGEST_ENTRY = 1 / 4  # of that
_BETWEEN_TRIMS = 1 / 32  # of that, written since the folder was last measured
_KINDS = ("outputs", "diagrams", "distances")
_PACKAGE = Path(__file__).resolve().parents[1]
_INSTALLATION = _PACKAGE.parents[1]


class OwnCache(DiskCache):
    """Keeps whole outputs too, and drops what has gone unused for longest."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder.expanduser().resolve()
        self._unmeasured = float(MOST_BYTES)

    def outputs(self, key: str) -> bytes | None:
        """What `keep_outputs` was given."""
        return self._read("outputs", key)

    def keep_outputs(self, key: str, payload: bytes) -> None:
        """Keep a filter's outputs, unless they would crowd out all else."""
        if len(payload) <= _LARGEST_ENTRY * MOST_BYTES:
            self._write("outputs", key, payload)
        if self._unmeasured > _BETWEEN_TRIMS * MOST_BYTES:
            self._unmeasured = 0.0
            with suppress(OSError):  # Another ParaView is at it.
                self._trim()

    def _path(self, kind: str, key: str) -> Path:
        return super()._path(kind, f"{_hash_sources()} {key}")

    def _read(self, kind: str, key: str) -> bytes | None:
        if (payload := super()._read(kind, key)) is not None:
            with suppress(OSError):
                self._path(kind, key).touch()
        return payload

    def _write(self, kind: str, key: str, payload: bytes) -> None:
        self._unmeasured += len(payload)
        with suppress(ced_core.CEDError):
            super()._write(kind, key, payload)

    def _trim(self) -> None:
        entries = [path for kind in _KINDS for path in (self.folder / kind).glob("??/*")]
        states, total = {path: path.stat() for path in entries}, 0
        for path in sorted(entries, key=lambda path: -states[path].st_mtime_ns):
            total += states[path].st_size
            if total > MOST_BYTES:
                path.unlink()


def find_own_cache() -> OwnCache | None:
    """None outside an installation, or if $CED_CACHE is `none`."""
    is_installed = (_INSTALLATION / "installed.json").is_file()
    folder = os.environ.get("CED_CACHE") or (_INSTALLATION / "cache" if is_installed else "none")
    return None if folder == "none" else _at(Path(folder))


_at = cache(OwnCache)


@cache
def _hash_sources() -> str:
    """A hash of our sources, since an entry holds what this very code computed and drew."""
    hashed = hashlib.sha256()
    for package in (Path(ced_core.__file__).parent, _PACKAGE):
        for path in sorted(package.rglob("*.py")):
            hashed.update(path.read_bytes())
    return hashed.hexdigest()
