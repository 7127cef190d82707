"""Files that a library would read past their end, giving zeros or whatever its memory held."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from .runs import Unreadable, as_damage

_CLASSIC = (b"CDF\x01", b"CDF\x02", b"CDF\x05")
_BYTES = dict(enumerate((1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8), 1))  # of each of its types
_NEK_HEADER = 132 + 4  # its text, and a number that shows the byte order


def check_classic_netcdf(path: Path) -> None:
    """Refuse a classic NetCDF file, as Exodus files mostly are too, that is cut short."""
    with path.open("rb") as stream:
        if (magic := stream.read(4)) in _CLASSIC:
            with as_damage():
                needed = _ClassicHeader(stream, magic[3]).measure_file()
            if path.stat().st_size < needed:
                raise Unreadable("It is cut short.")


class _ClassicHeader:
    """That of the format's versions 1, 2 and 5, which differ in the widths of their numbers."""

    def __init__(self, stream: BinaryIO, version: int) -> None:
        self._stream, self._count, self._offset = (
            stream,
            4 + 4 * (version == 5),
            4 + 4 * (version > 1),
        )

    def measure_file(self) -> int:
        """Where the last value ends."""
        records, lengths, end, in_records = self._read(), [], 0, []
        for _ in self._walk_list():
            lengths.append(self._read())
        self._skip_attributes()
        for _ in self._walk_list():
            shape = [lengths[self._read()] for _ in range(self._read())]
            self._skip_attributes()
            size = _BYTES[self._read(4)] * math.prod(filter(None, shape))
            self._read()  # its size again, which overflows for a large variable
            begin = self._read(self._offset)
            if 0 in shape:
                in_records.append((begin, size))
            else:
                end = max(end, begin + size)
        if not in_records or records in (0, 256**self._count - 1):  # The second is for a stream.
            return end
        stride = sum(size + -size % 4 * (len(in_records) > 1) for _, size in in_records)
        return max(begin + size for begin, size in in_records) + (records - 1) * stride

    def _read(self, width: int = 0) -> int:
        data = self._stream.read(width := width or self._count)
        if len(data) < width:
            raise Unreadable("It is cut short.")
        return int.from_bytes(data, "big")

    def _skip(self, size: int) -> None:
        self._stream.seek(size + -size % 4, os.SEEK_CUR)

    def _walk_list(self) -> Iterator[None]:
        """Stop after the name of each of a list's entries."""
        self._read(4)
        for _ in range(self._read()):
            self._skip(self._read())
            yield

    def _skip_attributes(self) -> None:
        for _ in self._walk_list():
            self._skip(_BYTES[self._read(4)] * self._read())


def check_exodus_files(files: list[Path]) -> None:
    """Refuse the files of some ranks, if any is missing or cut short."""
    for file in files:
        if not file.is_file():
            raise Unreadable(f"Its part {file.name} is missing.")
        check_classic_netcdf(file)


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
