"""Arrays in NumPy's format, which any number of threads may read at once.

NumPy parses a header as Python code. Python 3.11 raises a SystemError if two threads parse code
while garbage is collected, so `np.load` is not used.
"""

from __future__ import annotations

import io
import math
import threading
from functools import lru_cache
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

_START = 8  # bytes: the magic string and the version
_parsing = threading.Lock()


class Header(NamedTuple):
    shape: tuple[int, ...]
    is_fortran: bool
    dtype: np.dtype[Any]


def read_header(stream: IO[bytes]) -> Header:
    """Leave `stream` at the array's values. Raise ValueError or EOFError if it holds no array."""
    start = stream.read(_START)
    if not start.startswith(np.lib.format.MAGIC_PREFIX):
        raise ValueError("This is not NumPy's format.")
    length = stream.read(2 if start.endswith(b"\1\0") else 4)
    return _parse_header(start + length + stream.read(int.from_bytes(length, "little")))


@lru_cache(maxsize=1024)  # Parsing takes longer than reading a small array.
def _parse_header(text: bytes) -> Header:
    formats: Any = np.lib.format
    stream = io.BytesIO(text)
    is_old = formats.read_magic(stream) == (1, 0)
    read = formats.read_array_header_1_0 if is_old else formats.read_array_header_2_0
    with _parsing:
        return Header(*read(stream))


def read_array(stream: IO[bytes]) -> NDArray[Any]:
    """The next array that `np.save` wrote. None of objects is loaded."""
    shape, is_fortran, dtype = read_header(stream)
    values = np.frombuffer(bytearray(stream.read(math.prod(shape) * dtype.itemsize)), dtype)
    return values.reshape(shape, order="F" if is_fortran else "C")
