"""Open files, kept between steps and lent to one thread at a time."""

from __future__ import annotations

import hashlib
import importlib
import os
import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Protocol, TypeVar

from ced_core import CEDError

from ..fields.sharing import forget_mesh

_MOST_IDLE = 8
_IDLE_SECONDS = 1.0

# HDF5 locks a file that it reads, so that a running solver's next write would fail. Every copy of
# that library, in h5py, netCDF4 and VTK, asks the environment.
os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")

native_lock = threading.RLock()
"""Held round NetCDF, ecCodes and VTK's readers other than XML, none of which is thread-safe."""


class Handle(Protocol):
    def close(self) -> None: ...


_H = TypeVar("_H", bound=Handle)

_idle: list[tuple[Hashable, Any]] = []
_idle_lock = threading.Lock()
_timer: threading.Timer | None = None


def stamp_file(path: Path) -> tuple[Any, ...]:
    """What changes when a file or a folder does, as in make: a hash would read it all."""
    if not path.is_dir():
        return path.resolve(), (
            (state := path.stat()).st_size,
            state.st_mtime_ns,
            state.st_ctime_ns,
        )
    walked = os.walk(path, followlinks=True)
    files = sorted(Path(parent, name) for parent, _, names in walked for name in names)
    stamps = repr([stamp_file(file) for file in files if file.exists()])
    return path.resolve(), hashlib.sha256(stamps.encode(errors="replace")).hexdigest()


@contextmanager
def borrow_handle(path: Path, how: Hashable, opener: Callable[[], _H]) -> Iterator[_H]:
    """A handle of `path` that no other thread has: an idle one opened `how`, or a new one."""
    state = path.stat()
    identity = path, how, state.st_size, state.st_mtime_ns, state.st_ctime_ns
    with _idle_lock:
        at = next((k for k, (own, _) in enumerate(_idle) if own == identity), None)
        handle = None if at is None else _idle.pop(at)[1]
    handle = handle or opener()
    try:
        yield handle
    except BaseException:
        _close([handle])
        raise
    with _idle_lock:
        _idle.append((identity, handle))
        surplus = [_idle.pop(0)[1] for _ in range(len(_idle) - _MOST_IDLE)]
    _close(surplus)


def close_idle() -> None:
    """Let go of every file, so that others may write it."""
    with _idle_lock:
        handles = [handle for _, handle in _idle]
        _idle.clear()
    forget_mesh()
    _close(handles)


def close_idle_soon() -> None:
    """The same, unless this is called again within a moment, as it is while steps are played."""
    global _timer
    if _timer is not None:
        _timer.cancel()
    _timer = threading.Timer(_IDLE_SECONDS, close_idle)
    _timer.daemon = True
    _timer.start()


def _close(handles: list[Any]) -> None:
    for handle in handles:
        with native_lock:
            handle.close()


def import_library(name: str, extra: str, purpose: str) -> Any:
    """Import a library that a format needs, or say how to install it."""
    try:
        return importlib.import_module(name)
    except (ImportError, RuntimeError) as error:  # ecCodes without its C library is the second.
        raise explain_missing_library(f"{purpose} needs {name} ({error}).", extra) from None


def explain_missing_library(cause: str, extra: str) -> CEDError:
    package = f"'paraview-ced[{extra}]'" if extra else "--upgrade paraview-ced"
    return CEDError(
        f"{cause} Run `pip install {package}`; for ParaView, run `ced paraview install`."
    )
