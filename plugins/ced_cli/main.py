"""The entry point: one clear message for bad input, and a prompt stop on Ctrl-C."""

from __future__ import annotations

import gc
import io
import os
import signal
import sys
import threading
import traceback
from argparse import Namespace
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

_INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run `ced`, and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv) or ["--help"]
    if isinstance(sys.stdout, io.TextIOWrapper):  # A name may not fit the terminal's encoding.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        return _dispatch(words)
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except Exception as error:
        return _report(error)


def _dispatch(words: list[str]) -> int:
    if words[0] == "paraview":
        from .paraview.command import run

        return run(words[1:])
    gc.set_threshold(50_000)  # Importing numba and VTK makes many objects and no garbage.
    from .arguments import parser

    args = parser().parse_args(words)
    if args.command != "compile":
        return _analyse(args)
    from ced_core.warm_up import compile_kernels, on_compiling

    on_compiling(lambda: print("Compiling the kernels: up to a minute.", file=sys.stderr))
    compile_kernels()
    print("The kernels are compiled.")
    return 0


def _message(error: BaseException) -> str | None:
    """What to say of an error that is the input's or the machine's; None for a defect of ours."""
    from ced_core import CEDError

    if isinstance(error, CEDError):
        return str(error)
    if isinstance(error, MemoryError):
        return "Memory ran out. Prune the diagrams, or use a larger --delta or fewer --threads."
    if isinstance(error, OSError):
        return f"{error.filename}: {error.strerror}." if error.filename else str(error)
    return None


def _report(error: BaseException) -> int:
    from .outcome import printable

    if (message := _message(error)) is None:
        traceback.print_exception(error)
        message = "This is a defect in paraview-ced; please report it."
    print(f"ced: error: {printable(message)}", file=sys.stderr)
    return 1


def _analyse(args: Namespace) -> int:
    """Work on another thread, so that this one hears Ctrl-C even while a kernel runs."""
    from .running import Run

    gc.freeze()  # What was imported lives on; scanning it again, and at exit, is time lost.
    run, failures, finished = Run(args), [], threading.Event()

    def work() -> None:
        try:
            run()
        except BaseException as error:
            failures.append(error)
        finally:
            finished.set()

    def stop(number: int, _: object) -> NoReturn:
        for name in (signal.SIGINT, signal.SIGTERM):
            signal.signal(name, signal.SIG_IGN)
        run.publishing.acquire()
        with suppress(Exception):
            run.cleanup.close()
        os.write(2, b"ced: stopped.\n")
        os._exit(128 + number)

    before = {number: signal.signal(number, stop) for number in (signal.SIGINT, signal.SIGTERM)}
    with run.cleanup:
        threading.Thread(target=work, daemon=True).start()
        while not finished.wait(0.1):
            pass
    for number, handler in before.items():
        signal.signal(number, handler)
    gc.freeze()
    if not failures:
        return 0
    if run.world is not None and _message(failures[0]) is None:  # The other ranks may be waiting.
        run.world.abort(_report(failures[0]))
    if run.reporter.silent:
        return 1
    raise failures[0]
