"""How kernels are compiled.

numba checks only a kernel's own file before it trusts its cache, so a kernel calls kernels of its
own module alone. `fastmath` stays off: infinity is a sentinel, and sums must not be reordered.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

_F = TypeVar("_F", bound=Callable[..., Any])


def _compile(function: _F, **options: bool) -> _F:
    decorate: Any = numba.njit
    try:
        return cast(_F, decorate(cache=True, nogil=True, error_model="numpy", **options)(function))
    except RuntimeError:  # No folder can hold the cache: compile in each process.
        return cast(_F, decorate(nogil=True, error_model="numpy", **options)(function))


def kernel(function: _F) -> _F:
    """Compile `function` at its first call; it is cached on disk and releases the GIL."""
    return _compile(function)


def inner(function: _F) -> _F:
    """A kernel for kernels to call. It allocates nothing, so it need not count references."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True)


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
