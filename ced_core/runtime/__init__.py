"""What every step stands on: compiling, threads, array types and the checks of arguments."""

from .arrays import Flags, Floats, Ints
from .checks import check_choice, check_distance_matrix, check_numeric, check_real, check_whole
from .compiling import inlined, inner, kernel, on_compiling
from .interpreting import IS_INTERPRETED
from .memory import measure_memory
from .sharing import Shared
from .summaries import summarise
from .work import Progress, Work, count_threads

__all__ = [
    "IS_INTERPRETED",
    "Flags",
    "Floats",
    "Ints",
    "Progress",
    "Shared",
    "Work",
    "check_choice",
    "check_distance_matrix",
    "check_numeric",
    "check_real",
    "check_whole",
    "count_threads",
    "inlined",
    "inner",
    "kernel",
    "measure_memory",
    "on_compiling",
    "summarise",
]
