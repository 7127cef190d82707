"""What every step stands on: compiling, threads and array types."""

from .jit import Flags, Floats, Ints, inner, kernel
from .work import Progress, Work, thread_count

__all__ = ["Flags", "Floats", "Ints", "Progress", "Work", "inner", "kernel", "thread_count"]
