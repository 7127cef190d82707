"""The entry point: parse the command line, run the command, and turn a failure into a message."""

from __future__ import annotations

import gc
import io
import os
import signal
import sys
from argparse import Namespace
from collections.abc import Sequence

from ced_vtk.analyses import QUESTIONS

from . import commands
from .failures import report_failure, signal_status
from .paraview.layout import is_for_paraview
from .parsing import parse

# Importing numba and VTK makes many objects and no garbage, so the collector can wait this long.
_OBJECTS_BETWEEN_COLLECTIONS = 50_000


def main(argv: Sequence[str] | None = None) -> int:
    """Run `ced`, and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # A name may not fit the terminal's encoding.
        sys.stdout.reconfigure(errors="backslashreplace")
    # After `ced paraview env`, the path may lead to packages that were made for ParaView's Python.
    sys.path[:] = [entry for entry in sys.path if not is_for_paraview(entry)]
    os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")  # for a ParaView that it starts, too
    # Our matrices are small, and BLAS's own threads would only spin beside those of --threads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        return _dispatch(sys.argv[1:] if argv is None else argv)
    except KeyboardInterrupt:
        return signal_status(signal.SIGINT)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except Exception as error:
        return report_failure(error)


def _dispatch(words: Sequence[str]) -> int:
    args = parse(words)
    if getattr(args, "gui", False):
        from .paraview.opening import open_gui_after

        return open_gui_after(args, lambda: _run(args))
    return _run(args)


def _run(args: Namespace) -> int:
    if args.command in QUESTIONS:
        from .invocation import ask_question

        return ask_question(args)
    status: int = commands.load(args.command).run(args)
    return status
