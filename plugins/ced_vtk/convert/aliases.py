"""Paths that are not UTF-8, which VTK and netCDF cannot open, by links that are."""

from __future__ import annotations

import tempfile
from functools import cache
from pathlib import Path

from ..text.words import make_printable


def reach_path(path: Path) -> Path:
    """The path itself, or another way to it for as long as this process lasts."""
    try:
        str(path).encode()
    except UnicodeEncodeError:
        own = reach_path(path.parent) / path.name
        return own if make_printable(path.name) == path.name else _link_path(own)
    return path


def _link_path(path: Path) -> Path:
    # Each bad byte keeps a name of its own, as the letter that it is in Latin-1.
    link = Path(_make_home(path.parent).name, bytes(Path(path.name)).decode("latin-1"))
    if not link.is_symlink():
        link.symlink_to(path)
    return link


@cache
def _make_home(parent: Path) -> tempfile.TemporaryDirectory[str]:
    """The links to the things of one folder stay side by side."""
    return tempfile.TemporaryDirectory(prefix="ced-")
