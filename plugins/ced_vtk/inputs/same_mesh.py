"""Reading a .vtu file's fields without its mesh, if that is the last file's to the byte.

Most of such a file is its mesh, and unpacking that takes longer than a diagram. VTK cannot skip it.
So the fields are handed to VTK as those of an image with as many points, or cells, in one row.
"""

from __future__ import annotations

import hashlib
import mmap
import re
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ..convert.arrays import Data
from ..fields.sharing import forget_mesh, keep_mesh, recall_mesh
from .handles import stamp_file
from .runs import Unreadable

_WORTH_IT = 500_000  # bytes
_OFFSET = re.compile(rb"""\boffset\s*=\s*["']\s*(\d+)\s*["']\s*""")
_PIECE = re.compile(rb"<Piece\b[^>]*>")


class _Stored(NamedTuple):
    """A file of one piece."""

    key: str  # a hash of its mesh
    markup: bytes  # all before its appended data, without the mesh
    appended: bytes  # as much of that as the fields need, with its tags


def read_mesh_step(path: Path, read_file: Callable[[Path], Data]) -> Data:
    """What `read_file` gives for a .vtu file."""
    stamp = stamp_file(path)
    stored = _split_off_mesh(path) if path.stat().st_size > _WORTH_IT else None
    if stored is None:
        return read_file(path)
    if (data := recall_mesh(stored.key)) is not None:
        with suppress(OSError, Unreadable):  # Reading it whole says what is wrong, if anything is.
            return _add_fields(data, stored, read_file)
    forget_mesh()
    data = read_file(path)
    if data.GetNumberOfCells() and stamp_file(path) == stamp:
        keep_mesh(stored.key, data)
    return data


def _split_off_mesh(path: Path) -> _Stored | None:
    """None for a file that has several pieces, several times or an unusual form."""
    with path.open("rb") as stream, mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as whole:
        tag = whole.find(b"<AppendedData", 0)
        start = whole.find(b"_", whole.find(b">", tag)) + 1 if tag >= 0 else len(whole)
        markup, mesh = whole[: tag if tag >= 0 else start], b""
        if not start or markup.count(b"<Piece") != 1 or b"TimeStep" in markup:
            return None
        offsets = sorted(map(int, _OFFSET.findall(markup)))
        ends = dict(zip(offsets, [*offsets[1:], len(whole) - start], strict=False))
        for name in (b"Points", b"Cells"):
            markup, element = _cut_element(markup, name)
            if not element:
                return None
            mesh += element
        heads = re.findall(rb"<(?:VTKFile|Piece)\b[^>]*>", markup)
        hashed = hashlib.sha256(b"".join([*heads, whole[tag:start], _OFFSET.sub(b"", mesh)]))
        for offset in map(int, _OFFSET.findall(mesh)):
            hashed.update(whole[start + offset : start + ends[offset]])
        needed = max((ends[int(own)] for own in _OFFSET.findall(markup)), default=0)
        appended = whole[tag : start + needed] + b"\n</AppendedData></VTKFile>" if tag >= 0 else b""
    return _Stored(hashed.hexdigest(), markup, appended)


def _cut_element(markup: bytes, name: bytes) -> tuple[bytes, bytes]:
    """`markup` without an element, and that; which is empty unless there is just one."""
    opening, closing = b"<" + name, b"</" + name + b">"
    start, end = markup.find(opening), markup.find(closing) + len(closing)
    if markup.count(opening) != 1 or end < start + len(closing):
        return markup, b""
    return markup[:start] + markup[end:], markup[start:end]


def _add_fields(data: Data, stored: _Stored, read_file: Callable[[Path], Data]) -> Data:
    without_cells, on_cells = _cut_element(stored.markup, b"CellData")
    with tempfile.TemporaryDirectory(prefix="ced-") as folder:

        def read_row(markup: bytes, last: int) -> Data:
            extent = b'Extent="0 %d 0 0 0 0"' % last
            markup = _PIECE.sub(b"<Piece " + extent + b">", markup)
            markup = markup.replace(b"<UnstructuredGrid", b"<ImageData Whole" + extent)
            markup = re.sub(rb"""(</|type\s*=\s*["'])UnstructuredGrid""", rb"\1ImageData", markup)
            Path(folder, "fields.vti").write_bytes(markup + stored.appended)
            return read_file(Path(folder, "fields.vti"))

        image = read_row(without_cells, data.GetNumberOfPoints() - 1)
        data.GetPointData().ShallowCopy(image.GetPointData())
        data.GetFieldData().ShallowCopy(image.GetFieldData())
        if b"Array" in on_cells:
            image = read_row(_cut_element(stored.markup, b"PointData")[0], data.GetNumberOfCells())
            data.GetCellData().ShallowCopy(image.GetCellData())
    return data
