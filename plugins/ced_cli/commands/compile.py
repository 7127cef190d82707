"""`ced compile`."""

from __future__ import annotations

import os
import subprocess
import sys
from argparse import ArgumentParser, Namespace


def add_arguments(command: ArgumentParser) -> None:
    """It takes none."""


def start_compiling(function: str) -> subprocess.Popen[bytes]:
    """Another process, which calls a function of `ced_core.warm_up`."""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    command = [sys.executable, "-c", f"from ced_core import warm_up; warm_up.{function}()"]
    return subprocess.Popen(command, env=environment, stderr=subprocess.DEVNULL)


def run(args: Namespace) -> int:
    """Compile every kernel that the disk cache lacks, in two processes."""
    if os.environ.get("NUMBA_DISABLE_JIT", "0") != "0":
        print("NUMBA_DISABLE_JIT is set, so there is nothing to compile.")
        return 0
    with start_compiling("compile_distances"):
        from ced_core.runtime import on_compiling
        from ced_core.warm_up import compile_analyses, compile_diagrams, compile_distances

        on_compiling(lambda: print("Compiling the kernels: about 20 seconds.", file=sys.stderr))
        compile_diagrams()
        compile_analyses()
    compile_distances()  # This loads what the other process left, or meets its failure again.
    print("The kernels are compiled.")
    return 0
