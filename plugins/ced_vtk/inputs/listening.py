"""VTK's readers complain and go on. Here their complaints become errors."""

from __future__ import annotations

import ctypes
import importlib
import os
import re
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from vtkmodules.vtkCommonCore import VTK_STRING, vtkOutputWindow

from ..convert.arrays import Data
from .runs import Unreadable


def vtk_class(module: str, name: str) -> Data | None:
    """A class of VTK's, or None if this build lacks it."""
    try:
        return getattr(importlib.import_module(f"vtkmodules.{module}"), name, None)
    except ImportError:
        return None


@contextmanager
def listen_for_errors(reader: Data, window_events: Sequence[str] = ()) -> Iterator[None]:
    """Raise `Unreadable` afterwards if `reader` reported an error.

    A reader that delegates complains only to the output window, and some only by a warning.
    """
    complaints: list[str] = []
    thread = threading.get_ident()

    def listen(_: Data, __: str, message: str) -> None:
        # An information key is a cached range, which VTK may write as a NaN that it cannot read.
        if threading.get_ident() == thread and "InformationKey" not in message:
            complaints.append(message)

    listen.CallDataType = VTK_STRING  # type: ignore[attr-defined]
    watched = [(reader, "ErrorEvent"), (reader.GetExecutive(), "ErrorEvent")]
    watched += [(vtkOutputWindow.GetInstance(), event) for event in window_events]
    tags = [subject.AddObserver(event, listen) for subject, event in watched]
    try:
        yield
    finally:
        for (subject, _), tag in zip(watched, tags, strict=True):
            subject.RemoveObserver(tag)
    if complaints:
        said = re.sub(r"^\w+ \(0x\w+\): ", "", complaints[0].strip().splitlines()[-1])
        raise Unreadable(f"It is damaged or cut short ({said.rstrip('.')[:200]}).")


@contextmanager
def divert_printing() -> Iterator[None]:
    """Some readers print on standard output, where a command's JSON goes. Drop that."""
    if sys.platform == "win32":
        yield
        return
    flush = partial(ctypes.CDLL(None).fflush, None)
    flush()
    with Path(os.devnull).open("wb") as nowhere:
        kept = os.dup(1)
        os.dup2(nowhere.fileno(), 1)
    try:
        yield
    finally:
        flush()
        os.dup2(kept, 1)
        os.close(kept)
