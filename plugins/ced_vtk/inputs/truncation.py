"""Files that a library would read past their end, giving zeros or whatever its memory held."""

from __future__ import annotations

import math
import re
import warnings
from pathlib import Path

from .runs import Unreadable, as_damage

_CLASSIC = (b"CDF\x01", b"CDF\x02")
_NEK_HEADER = 132 + 4  # its text, and a number that shows the byte order


def check_classic_netcdf(path: Path) -> None:
    """Refuse a classic NetCDF file, as Exodus files mostly are too, that is cut short."""
    with warnings.catch_warnings(), path.open("rb") as stream:
        warnings.simplefilter("ignore")
        if stream.read(4) in _CLASSIC:
            from scipy.io import netcdf_file

            stream.seek(0)
            try:
                netcdf_file(stream, mmap=True).close()
            except (ValueError, TypeError, IndexError, KeyError):
                raise Unreadable("It is cut short.") from None


def check_nek5000(path: Path) -> None:
    """Refuse a Nek5000 run of which a step's file is missing or shorter than its header says."""
    with as_damage():
        stated = dict(re.findall(r"(?m)^\s*(\w+):\s*(.*?)\s*$", path.read_text()))
        first, template = int(stated["firsttimestep"]), stated["filetemplate"]
        steps = range(first, first + int(stated["numtimesteps"]))
        before = (0,) * (template.count("%") - 1)  # the number of the folder, and of the writer
        files = [path.parent / (template % (*before, step)) for step in steps]
    for file in files:
        if not file.is_file() or file.stat().st_size < _nek5000_size(file):
            raise Unreadable(f"Its part {file.name} is missing or cut short.")


def _nek5000_size(file: Path) -> int:
    with as_damage(), file.open("rb") as stream:
        words = stream.read(_NEK_HEADER - 4).decode().split()
        word_size, *nodes, elements = map(int, words[1:6])
        contents, dimension = words[11], 2 if nodes[2] == 1 else 3
    vectors = sum(letter in contents for letter in "XU")
    scalars = sum(letter in contents for letter in "PT") + int(contents.partition("S")[2] or 0)
    values = math.prod(nodes) * (dimension * vectors + scalars)
    return _NEK_HEADER + elements * (4 + word_size * values)
