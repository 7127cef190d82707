"""What every step stands on: compiling, threads, array types and the checks of arguments."""

from .arrays import Flags, Floats, Ints
from .checks import numeric, one_of, real, square, whole
from .compiling import inlined, inner, kernel, on_compiling
from .sharing import Shared
from .work import Progress, Work, thread_count

__all__ = [
    "Flags",
    "Floats",
    "Ints",
    "Progress",
    "Shared",
    "Work",
    "inlined",
    "inner",
    "kernel",
    "numeric",
    "on_compiling",
    "one_of",
    "real",
    "square",
    "thread_count",
    "whole",
]
