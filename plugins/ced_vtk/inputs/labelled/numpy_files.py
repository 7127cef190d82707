"""NumPy's arrays and its `.npy` and `.npz` files, read one step at a time and never unpickled."""

from __future__ import annotations

import math
import zipfile
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from ced_core import CEDError

from ...convert.npy import read_header
from ..runs import Unreadable
from .stores import Index, Store, Variable, convert_numpy_dates

_NO_NUMBERS = "It holds no array of real numbers; pickled objects are never loaded."


class _Entry:
    """An array in an open stream, which is cheap to read only from front to back."""

    def __init__(self, stream: IO[bytes], length: int) -> None:
        try:
            self.shape, self.fortran, self.dtype = read_header(stream)
        except (ValueError, EOFError):
            raise Unreadable("It is cut short, or is not a NumPy file.") from None
        self.stream, self.start = stream, stream.tell()
        needed = self.start + math.prod(self.shape) * self.dtype.itemsize
        if not self.dtype.hasobject and length < needed:
            raise Unreadable("It is cut short.")

    def __getitem__(self, index: Index) -> NDArray[Any]:
        leading = [at for at in index if isinstance(at, int)]
        if self.fortran or list(index[: len(leading)]) != leading:
            return np.asarray(self._whole[index])
        shape, rest = self.shape[len(leading) :], index[len(leading) :]
        before = np.ravel_multi_index(leading, self.shape[: len(leading)]) if leading else 0
        first = int(before) * math.prod(shape)
        if rest and isinstance(rest[0], slice) and rest[0].step is None:  # Read only those rows.
            rows = range(shape[0])[rest[0]]
            first += rows.start * math.prod(shape[1:])
            shape, rest = (len(rows), *shape[1:]), (slice(None), *rest[1:])
        return np.asarray(self._read(first, math.prod(shape)).reshape(shape)[rest])

    @cached_property
    def _whole(self) -> NDArray[Any]:
        """Where a step is strewn over the array, it is all read, and once."""
        order: Any = "F" if self.fortran else "C"
        return self._read(0, math.prod(self.shape)).reshape(self.shape, order=order)

    def _read(self, first: int, count: int) -> NDArray[Any]:
        self.stream.seek(self.start + first * self.dtype.itemsize)
        return np.frombuffer(self.stream.read(count * self.dtype.itemsize), self.dtype)


def open_npy(path: Path) -> Store:
    with path.open("rb") as stream:
        header = _Entry(stream, path.stat().st_size)
    if header.dtype.kind not in "biuf":
        raise CEDError(_NO_NUMBERS)
    order: Any = "F" if header.fortran else "C"
    return open_array(np.memmap(path, header.dtype, "r", header.start, header.shape, order))


def open_array(array: NDArray[Any]) -> Store:
    """An array of real numbers, which is not copied. Its masked values are read as NaN."""
    values, mask = np.asarray(array), np.ma.getmask(array)
    variable = Variable.of("values", values)
    if isinstance(mask, np.ndarray):
        variable = replace(variable, fetch=lambda at: np.where(mask[at], np.nan, values[at]))
    return Store([variable], is_anonymous=True, is_numpy=True)


def open_npz(path: Path) -> Store:
    try:
        archive = zipfile.ZipFile(path)
    except zipfile.BadZipFile:
        raise Unreadable("It is cut short, or is not a NumPy file.") from None
    variables = []
    for item in archive.infolist():
        name, entry = item.filename.removesuffix(".npy"), _Entry(archive.open(item), item.file_size)
        if entry.dtype.kind in "mM":
            variables.append(convert_numpy_dates(name, entry[()]))
        elif entry.dtype.kind in "biufSU":
            variables.append(Variable.of(name, entry))
    if not variables:
        raise CEDError(_NO_NUMBERS)
    return Store(variables, archive.close, is_numpy=True)
