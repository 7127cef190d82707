"""NumPy's `.npy` and `.npz` files, read one step at a time and never unpickled."""

from __future__ import annotations

import math
import threading
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray
from vtkmodules.vtkCommonDataModel import vtkImageData

from ced_core import CEDError
from ced_core.series import as_times

from ..convert import arrays
from ..convert.arrays import Data
from .columns import TIME_NAMES
from .runs import Unreadable
from .text import key

NUMPY_SUFFIXES = (".npy", ".npz")

_UNNAMED = "values"
_open = threading.local()  # A compressed stack cannot seek back, so each thread keeps its place.


@dataclass(frozen=True)
class _Stored:
    """An array in an open file."""

    stream: IO[bytes]
    start: int
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    fortran: bool

    def read(self, index: int | None) -> NDArray[Any]:
        direct = index is not None and not self.fortran
        shape = self.shape[1:] if direct else self.shape
        size = math.prod(shape) * self.dtype.itemsize
        self.stream.seek(self.start + (size * (index or 0) if direct else 0))
        values = np.frombuffer(self.stream.read(size), self.dtype)
        values = values.reshape(shape, order="F" if self.fortran else "C")
        return values if direct or index is None else values[index]


def _header(stream: IO[bytes], size: int) -> _Stored:
    formats: Any = np.lib.format
    old = formats.read_magic(stream) == (1, 0)
    read = formats.read_array_header_1_0 if old else formats.read_array_header_2_0
    shape, fortran, dtype = read(stream)
    if not dtype.hasobject and size < stream.tell() + math.prod(shape) * dtype.itemsize:
        raise Unreadable("It is cut short.")
    return _Stored(stream, stream.tell(), shape, dtype, fortran)


class _File:
    """The arrays of one file."""

    def __init__(self, path: Path) -> None:
        self.stream = path.open("rb")
        try:
            if path.suffix.lower() == ".npy":
                stored = {_UNNAMED: _header(self.stream, path.stat().st_size)}
            else:
                archive = zipfile.ZipFile(self.stream)
                stored = {
                    entry.filename.removesuffix(".npy"): _header(
                        archive.open(entry), entry.file_size
                    )
                    for entry in archive.infolist()
                }
        except CEDError:
            raise
        except (ValueError, EOFError, zipfile.BadZipFile):
            raise Unreadable("It is cut short, or is not a NumPy file.") from None
        timed = [name for name in stored if key(name).removesuffix("s") in TIME_NAMES]
        timed.sort(key=lambda name: TIME_NAMES.index(key(name).removesuffix("s")))
        self.clock = next((stored[n] for n in timed if stored[n].dtype.kind in "iufM"), None)
        numeric = {n: a for n, a in stored.items() if n not in timed and a.dtype.kind in "biuf"}
        if not numeric:
            raise CEDError("It holds no array of real numbers; pickled objects are never loaded.")
        self.shape = max((a.shape for a in numeric.values()), key=math.prod)
        self.fields = numeric

    def __del__(self) -> None:
        if hasattr(self, "stream"):
            self.stream.close()


def _file(path: Path) -> _File:
    status = path.stat()
    identity = (path, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    if getattr(_open, "identity", None) != identity:
        _open.file, _open.identity = _File(path), identity
    file: _File = _open.file
    return file


def shape_of(path: Path) -> tuple[int, ...]:
    """The shape of a file's fields."""
    return _file(path).shape


def times_in(path: Path) -> list[float] | None:
    """The times stored beside the fields of an `.npz`; dates count in days since 1970."""
    if (clock := _file(path).clock) is None:
        return None
    times = clock.read(None).ravel()
    if times.dtype.kind == "M":
        times = (times - np.datetime64("1970-01-01")) / np.timedelta64(1, "D")
    return list(as_times(times).tolist())


def read_numpy(path: Path, index: int | None, array: str) -> Data:
    """A step of a stack, or a whole file, as an image of `array` or of all the largest."""
    file, image = _file(path), vtkImageData()
    fields = {name: a for name, a in file.fields.items() if a.shape == file.shape}
    if array in file.fields and (index is None or file.fields[array].shape[:1] == file.shape[:1]):
        fields = {array: file.fields[array]}
    whole = next(iter(fields.values())).shape
    shape = [size for size in whole[index is not None :] if size != 1]
    if len(shape) > 3:
        raise CEDError(f"One step has the shape {tuple(shape)}; a field has at most 3 axes.")
    image.SetDimensions([*shape[::-1], 1, 1, 1][:3])
    for name, stored in fields.items():
        try:
            values = stored.read(index).ravel()
        except (ValueError, EOFError, zipfile.BadZipFile, zlib.error):
            raise Unreadable("It is damaged.") from None
        odd = values.dtype.kind == "f" and values.itemsize not in (4, 8)
        arrays.put(image.GetPointData(), {name: values.astype(np.float64) if odd else values})
    return image
