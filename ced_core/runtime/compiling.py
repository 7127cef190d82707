"""How kernels are compiled.

numba checks only a kernel's own file before it trusts its cache. So a kernel's name in the cache
also holds a digest of its folder, and it may call the kernels of that folder. `fastmath` stays off:
infinity is a sentinel, and sums must not be reordered.

numba's private parts make kernels faster to compile, load and run. They are used only up to the
newest version on which they were tried; later ones get the same answers from its public API.
"""

from __future__ import annotations

import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from .interpreting import IS_INTERPRETED, interpret_kernel
from .seals import Sealer, discard_damaged, seal_files

_F = TypeVar("_F", bound=Callable[..., Any])
_NEWEST_TRIED = (0, 68)
_IS_TRIED = None not in numba.version_info.short and numba.version_info.short <= _NEWEST_TRIED
_njit: Any = partial(numba.njit, nogil=True, error_model="numpy")
if _IS_TRIED:
    _njit = partial(_njit, no_cfunc_wrapper=True)
_sealer = Sealer()


@cache
def _digest(folder: Path) -> int:
    """A checksum of the modules of a folder that have a part in compiled code, and of the way."""
    sources = [path.read_bytes() for path in sorted(folder.glob("*.py"))]
    marks = (b"@kernel", b"@inner", b"@inlined", b"@intrinsic")
    code = b"".join(text for text in sources if any(mark in text for mark in marks))
    return zlib.crc32(code + f"{numba.__version__} {_IS_TRIED}".encode())


def kernel(function: _F) -> _F:
    """Compile `function` at its first call; it is cached on disk and releases the GIL."""
    if IS_INTERPRETED:
        return cast(_F, interpret_kernel(function))
    function.__qualname__ += f"_{_digest(Path(function.__code__.co_filename).parent):x}"
    try:
        compiled = _njit(cache=True)(function)
    except RuntimeError:  # No folder can hold the cache: compile in each process.
        return cast(_F, _njit()(function))
    if _IS_TRIED:
        _take_over_cache(compiled)
    elif discard_damaged(compiled):  # Nothing public tells when a kernel is about to be loaded.
        _sealer.watch(compiled)
    else:
        compiled = _njit()(function)
    return cast(_F, compiled)


def _take_over_cache(compiled: Any) -> None:
    """Check a kernel's files as it is loaded, and seal them as it is saved.

    numba would first import its whole compiler, and SciPy. That takes half a second, and compiled
    code needs only numba's runtime. A cache that cannot be read or written is done without.
    """
    from numba.core.runtime import rtsys

    disk = compiled._cache

    def load_overload(signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        if not discard_damaged(compiled):
            disk.disable()
        with suppress(OSError):
            return disk._load_overload(signature, context)

    def save_overload(signature: Any, result: Any) -> None:
        with suppress(OSError):
            if disk._enabled:
                disk._save_overload(signature, result)
                seal_files(compiled)

    disk.load_overload, disk.save_overload = load_overload, save_overload


def inner(function: _F) -> _F:
    """A function for kernels to call. It allocates nothing, so it need not count references."""
    return _for_kernels(function, forceinline=False)


def inlined(function: _F) -> _F:
    """An `inner` function that is copied into its callers, as a call would cost more than it."""
    return _for_kernels(function, forceinline=True)


def _for_kernels(function: _F, forceinline: bool) -> _F:
    if IS_INTERPRETED or not _IS_TRIED:
        return cast(_F, _njit()(function))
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
