"""How kernels are compiled.

numba checks only a kernel's own file before it trusts its cache. So a kernel's name in the cache
also holds a digest of its folder, and it may call the kernels of that folder. `fastmath` stays off:
infinity is a sentinel, and sums must not be reordered.
"""

from __future__ import annotations

import zlib
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

_F = TypeVar("_F", bound=Callable[..., Any])
_njit: Any = partial(numba.njit, nogil=True, error_model="numpy", no_cfunc_wrapper=True)


@cache
def _digest(folder: Path) -> int:
    """A checksum of the modules of a folder that have a part in compiled code."""
    sources = [path.read_bytes() for path in sorted(folder.glob("*.py"))]
    marks = (b"@kernel", b"@inner", b"@inlined", b"@intrinsic")
    return zlib.crc32(b"".join(text for text in sources if any(mark in text for mark in marks)))


def kernel(function: _F) -> _F:
    """Compile `function` at its first call; it is cached on disk and releases the GIL."""
    function.__qualname__ += f"_{_digest(Path(function.__code__.co_filename).parent):x}"
    try:
        return cast(_F, _njit(cache=True)(function))
    except RuntimeError:  # No folder can hold the cache: compile in each process.
        return cast(_F, _njit()(function))


def inner(function: _F) -> _F:
    """A function for kernels to call. It allocates nothing, so it need not count references."""
    return _for_kernels(function, forceinline=False)


def inlined(function: _F) -> _F:
    """An `inner` function that is copied into its callers, as a call would cost more than it."""
    return _for_kernels(function, forceinline=True)


def _for_kernels(function: _F, forceinline: bool) -> _F:
    compiled = _njit(_nrt=False, no_cpython_wrapper=True, forceinline=forceinline)(function)
    template_for = compiled.get_call_template

    def for_plain_types(arguments: Any, keywords: Any) -> Any:
        """numba would compile it again for each constant that is passed."""
        return template_for(tuple(map(numba.types.unliteral, arguments)), keywords)

    compiled.get_call_template = for_plain_types
    return cast(_F, compiled)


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
