"""Whether Esc is down in this process's window, as the X server sees it."""

from __future__ import annotations

import ctypes
import os
from ctypes import byref, c_int, c_long, c_ulong, c_void_p

_ESCAPE = 0xFF1B  # X's symbol for it
_FOLLOWS_THE_POINTER = 1  # in place of the focused window, where there is no window manager
_CARDINAL = 6  # X's type of a process number


class Escape:
    """The key, on a connection of its own."""

    def __init__(self, x: ctypes.CDLL, display: c_void_p) -> None:
        self._x, self._display = x, display
        self._code = x.XKeysymToKeycode(display, c_ulong(_ESCAPE)) & 0xFF
        self._owner = c_ulong(x.XInternAtom(display, b"_NET_WM_PID", False))

    @classmethod
    def find(cls) -> Escape | None:
        """None where there is no X server."""
        try:
            x = ctypes.CDLL("libX11.so.6")
        except OSError:
            return None
        x.XOpenDisplay.restype = c_void_p
        display = x.XOpenDisplay(None)
        return cls(x, c_void_p(display)) if display else None

    def is_down(self) -> bool:
        """An Esc that is meant for another program does not count."""
        keys = ctypes.create_string_buffer(32)
        self._x.XQueryKeymap(self._display, keys)
        byte, bit = divmod(self._code, 8)
        return bool(keys.raw[byte] >> bit & 1) and self._has_focus()

    def _has_focus(self) -> bool:
        window, ignored = c_ulong(), c_long()
        self._x.XGetInputFocus(self._display, byref(window), byref(ignored))
        if window.value <= _FOLLOWS_THE_POINTER:
            return window.value == _FOLLOWS_THE_POINTER
        count, process = c_ulong(), ctypes.POINTER(c_ulong)()
        which = window, self._owner, c_long(0), c_long(1), c_int(False), c_ulong(_CARDINAL)
        answers = byref(ignored), byref(ignored), byref(count), byref(ignored), byref(process)
        self._x.XGetWindowProperty(self._display, *which, *answers)
        is_ours = bool(count.value) and process[0] == os.getpid()
        if process:
            self._x.XFree(process)
        return is_ours
