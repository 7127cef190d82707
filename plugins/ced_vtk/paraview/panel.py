"""Having the panel's Summary wrap its lines at its own width.

No hint in the XML does that: the one text box that wraps gets only what its label leaves of the
row. ParaView's Python has no Qt either, so the box is reached by three of Qt's functions, under the
names that GCC and Clang give them. Where those are not found, the box scrolls.
"""

from __future__ import annotations

import ctypes
from contextlib import suppress
from ctypes import c_char, c_ssize_t, c_void_p

_MAIN_WINDOW = "_ZN15pqCoreUtilities14findMainWindowEv"
_FIND_CHILD = (
    "_Z20qt_qFindChild_helperPK7QObjectRK7QStringRK11QMetaObject6QFlagsIN2Qt15FindChildOptionEE"
)
_SET_WRAPPING = "_ZN9QTextEdit15setLineWrapModeENS_12LineWrapModeE"
_NEW_STRING = "_ZN7QStringC1EPK5QCharx", "_ZN7QStringC1EPK5QChari"  # in Qt 6, and in Qt 5
_ANY_OBJECT, _TEXT_BOX = "_ZN7QObject16staticMetaObjectE", "_ZN9QTextEdit16staticMetaObjectE"
_AT_ANY_DEPTH = _AT_THE_WIDTH = 1
_WORDS_OF_A_STRING = 3

_strings: dict[str, ctypes.Array[c_void_p]] = {}  # They are made once, and never freed.


def wrap_summary() -> None:
    """That of the filter which the panel shows now."""
    with suppress(AttributeError, OSError, TypeError, ValueError):
        qt = ctypes.CDLL(None)
        main_window = getattr(qt, _MAIN_WINDOW)
        main_window.restype = c_void_p
        panel = _child(qt, main_window(), "ProxyPanel", _ANY_OBJECT)
        if box := _child(qt, panel, "Summary", _TEXT_BOX):
            getattr(qt, _SET_WRAPPING)(c_void_p(box), _AT_THE_WIDTH)


def _child(qt: ctypes.CDLL, parent: int | None, name: str, kind: str) -> int | None:
    if not parent:
        return None
    if name not in _strings:
        string = (c_void_p * _WORDS_OF_A_STRING)()
        construct = getattr(qt, _NEW_STRING[0], None) or getattr(qt, _NEW_STRING[1])
        construct(string, name.encode("utf-16-le"), c_ssize_t(len(name)))
        _strings[name] = string
    find, of_kind = getattr(qt, _FIND_CHILD), ctypes.byref(c_char.in_dll(qt, kind))
    find.restype = c_void_p
    found: int | None = find(c_void_p(parent), _strings[name], of_kind, _AT_ANY_DEPTH)
    return found
