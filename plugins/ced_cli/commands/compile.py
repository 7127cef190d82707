"""`ced compile`."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace


def add_arguments(command: ArgumentParser) -> None:
    """It takes none."""


def run(args: Namespace) -> int:
    """Compile every kernel that the disk cache lacks."""
    from ced_core.runtime import on_compiling
    from ced_core.warm_up import compile_kernels

    on_compiling(lambda: print("Compiling the kernels: up to a minute.", file=sys.stderr))
    compile_kernels()
    print("The kernels are compiled.")
    return 0
