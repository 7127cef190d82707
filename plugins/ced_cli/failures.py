"""One clear message for a failure, and its exit status."""

from __future__ import annotations

import sys
import traceback


def explain_failure(error: BaseException) -> str | None:
    """What to say of an error that is the input's or the machine's; None for a defect of ours."""
    from ced_core import CEDError

    if isinstance(error, CEDError):
        return str(error)
    if isinstance(error, MemoryError):
        return "Memory ran out. Prune the diagrams, or use a larger --delta or fewer --threads."
    if isinstance(error, OSError):
        return f"{error.filename}: {error.strerror}." if error.filename else str(error)
    return None


def report_failure(error: BaseException) -> int:
    """Print what went wrong, with a traceback only for a defect. Return the exit status."""
    from ced_vtk.text.words import make_printable

    message = explain_failure(error)
    if message is None:
        traceback.print_exception(error)
        message = "This is a defect in paraview-ced; please report it."
    print(f"ced: error: {make_printable(message)}", file=sys.stderr)
    return 1


def signal_status(number: int) -> int:
    """The exit status that shells give to a program that this signal stopped."""
    return 128 + number
