"""Finding missing, truncated and oversized files before any long work."""

from __future__ import annotations

import math
import os
import re
from dataclasses import replace
from pathlib import Path
from xml.sax.saxutils import unescape

from ced_core import CEDError
from ced_core.diagrams import check_size

from ..model.ensemble import blaming
from ..model.options import Reading, option
from .netcdf import NETCDF_SUFFIXES, check_netcdf
from .readers import XML_SUFFIXES, read_file
from .runs import Run, Unreadable
from .stacks import NUMPY_SUFFIXES, shape_of
from .tables import TABLE_SUFFIXES

_ENDINGS = {
    **dict.fromkeys(XML_SUFFIXES, b"</VTKFile>"),
    ".png": b"IEND",
    ".jpg": b"\xff\xd9",
    ".jpeg": b"\xff\xd9",
}
_HEAD = 1 << 16


def head(path: Path) -> bytes:
    """The first bytes of a file, which hold the field data's names in VTK's XML."""
    with path.open("rb") as stream:
        return stream.read(_HEAD)


def parts_of(path: Path) -> list[Path]:
    """The files that a multiblock or a parallel file refers to, at any depth."""
    suffix = path.suffix.lower()
    if suffix not in (".vtm", ".vtpd") and not suffix.startswith(".pvt"):
        return []
    text = path.read_text("utf-8", "replace")
    listed = re.findall(r'\b(?:file|Source)="([^"]+)"', text)
    parts = [path.parent / unescape(name, {"&quot;": '"', "&apos;": "'"}) for name in listed]
    deeper = [
        part
        for part in parts
        if part.is_file() and part.suffix.lower().startswith(".pvt") and suffix[1] == "v"
    ]
    return parts + [inner for part in deeper for inner in parts_of(part)]


def defect(path: Path, reading: Reading) -> str | None:
    """What is wrong with a file, if anything. A grid too large for memory is refused outright."""
    try:
        if not path.is_file():
            return "It does not exist."
        if not path.stat().st_size:
            return "It is empty."
        for part in parts_of(path):
            if not part.is_file() or _cut_short(part):
                return f"Its part {part.name} is missing or cut short."
        return _content_defect(path, reading)
    except OSError as error:
        return f"{error.strerror}."


def _cut_short(path: Path) -> bool:
    with path.open("rb") as stream:
        stream.seek(max(stream.seek(0, os.SEEK_END) - 4096, 0))
        return _ENDINGS.get(path.suffix.lower(), b"") not in stream.read()


def _content_defect(path: Path, reading: Reading) -> str | None:
    suffix = path.suffix.lower()
    if _cut_short(path):
        return "It is cut short."
    try:
        with blaming(path, but=Unreadable):
            if suffix in NUMPY_SUFFIXES:
                shape_of(path)
            elif suffix in NETCDF_SUFFIXES:
                check_netcdf(path)
            elif suffix not in TABLE_SUFFIXES:
                _check_extent(head(path))
                if suffix not in _ENDINGS:
                    read_file(path, reading)  # These formats have no mark at their end.
    except Unreadable as error:
        return str(error)
    return None


def _check_extent(header: bytes) -> None:
    if found := re.search(rb'WholeExtent="((?:\s*-?\d+){6})', header):
        bounds = [int(word) for word in found[1].split()]
        check_size(math.prod(bounds[a + 1] - bounds[a] + 1 for a in (0, 2, 4)))
    elif found := re.search(rb"\nDIMENSIONS((?: +\d+){3})", header):
        check_size(math.prod(int(word) for word in found[1].split()))


def without_defects(
    runs: list[Run], defects: dict[Path, str], reading: Reading, notes: list[str]
) -> list[Run]:
    """Refuse the files of `defects` by name, or drop their steps if that is allowed."""
    if not defects:
        return runs
    named = "".join(f"\n  {path}: {why}" for path, why in defects.items())
    count = f"{len(defects)} file{'s' * (len(defects) > 1)}"
    if not reading.skip_missing:
        raise CEDError(
            f"{count} cannot be read:{named}\nRestore them, "
            f"or go on without with {option('skip-missing')}."
        )
    notes.append(f"{count} skipped:{named}")
    kept = []
    for run in runs:
        steps = [step for step in run.steps if not defects.keys() & set(step.paths)]
        if steps or run.saved:
            kept.append(replace(run, steps=steps))
        else:
            notes.append(f"{run.name} has no step left, and is skipped.")
    if not kept:
        raise CEDError(f"No file can be read:{named}")
    return kept
