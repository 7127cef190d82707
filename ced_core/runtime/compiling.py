"""How kernels are compiled.

numba checks only a kernel's own file before it trusts its cache. So a kernel's name in the cache
also holds a digest of its folder, and it may call the kernels of that folder. `fastmath` stays off:
infinity is a sentinel, and sums must not be reordered.
"""

from __future__ import annotations

import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

_F = TypeVar("_F", bound=Callable[..., Any])


@cache
def _digest(folder: Path) -> int:
    """A checksum of the modules of a folder that have a part in compiled code."""
    sources = [path.read_bytes() for path in sorted(folder.glob("*.py"))]
    marks = (b"@kernel", b"@inner", b"@intrinsic")
    return zlib.crc32(b"".join(text for text in sources if any(mark in text for mark in marks)))


def _compile(function: _F, **options: bool) -> _F:
    function.__qualname__ += f"_{_digest(Path(function.__code__.co_filename).parent):x}"
    decorate: Any = numba.njit
    try:
        return cast(_F, decorate(cache=True, nogil=True, error_model="numpy", **options)(function))
    except RuntimeError:  # No folder can hold the cache: compile in each process.
        return cast(_F, decorate(nogil=True, error_model="numpy", **options)(function))


def kernel(function: _F) -> _F:
    """Compile `function` at its first call; it is cached on disk and releases the GIL."""
    return _compile(function, no_cfunc_wrapper=True)


def inner(function: _F) -> _F:
    """A kernel for kernels to call. It allocates nothing, so it need not count references."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True)


def inlined(function: _F) -> _F:
    """An `inner` kernel that is copied into its callers, as a call would cost more than its work."""
    return _compile(
        function, _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=True
    )


class _Listener(event.Listener):
    def __init__(self, notify: Callable[[], None]) -> None:
        self._notify, self._told = notify, False

    def on_start(self, _: object) -> None:
        if not self._told:
            self._told = True
            self._notify()

    def on_end(self, _: object) -> None:
        pass


def on_compiling(notify: Callable[[], None]) -> None:
    """Call `notify` once, if this process has to compile a kernel that the disk cache lacks."""
    event.register("numba:compile", _Listener(notify))
