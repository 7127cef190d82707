"""Open files, kept between steps and lent to one thread at a time."""

from __future__ import annotations

import importlib
import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Protocol, TypeVar

from ced_core import CEDError

_MOST_IDLE = 8

native_lock = threading.RLock()
"""Held round NetCDF, ecCodes and VTK's readers other than XML, none of which is thread-safe."""


class Handle(Protocol):
    def close(self) -> None: ...


_H = TypeVar("_H", bound=Handle)

_idle: list[tuple[Hashable, Any]] = []
_idle_lock = threading.Lock()


def stamp_file(path: Path) -> tuple[Any, ...]:
    """What changes when a file or a folder does, as in make: a hash would read it all."""
    files = sorted(file for file in path.rglob("*") if file.is_file()) if path.is_dir() else [path]
    states = (file.stat() for file in files)
    return path.resolve(), *((s.st_size, s.st_mtime_ns, s.st_ctime_ns) for s in states)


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
    _close(handles)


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
