"""The groups of arguments that several analyses share."""

from __future__ import annotations

from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import Any

from ced_core.alignment import ALPHA, BASELINES
from ced_core.barycenters import SHED


def or_auto(kind: Callable[[str], float]) -> Callable[[str], float | str]:
    """An argument type that takes the word auto as well as a number of this `kind`."""

    def parse(text: str) -> float | str:
        try:
            return text if text == "auto" else kind(text)
        except ValueError:
            wanted = "a whole number" if kind is int else "a number"
            raise ArgumentTypeError(f"{text!r} is neither {wanted} nor auto") from None

    return parse


_DISTANCE: dict[str, dict[str, Any]] = {
    "alpha": {
        "type": or_auto(float),
        "default": ALPHA,
        "metavar": "A",
        "help": "the weight of time, in [0, 1), or auto (default: %(default)s)",
    },
    "beta": {
        "type": float,
        "default": 1.0,
        "metavar": "B",
        "help": "the price of a gap, in (0, 1] (default: %(default)g)",
    },
    "band": {
        "type": int,
        "metavar": "W",
        "help": "match only within W subdivisions, beyond the difference in length",
    },
    "tolerance": {
        "type": float,
        "default": 0.0,
        "metavar": "T",
        "help": "accept up to 1 + T times the exact distance (default: exact)",
    },
    "reference": {
        "metavar": "PATH",
        "help": "diagrams for the set A that gaps pay to reach (default: the empty diagram)",
    },
}


def add_distance(command: ArgumentParser, without: Collection[str] = ()) -> None:
    """The parameters of CED, `without` those that the command has no use for."""
    group = command.add_argument_group("distance")
    for name, declaration in _DISTANCE.items():
        if name not in without:
            group.add_argument(f"--{name}", **declaration)


def add_baselines(command: ArgumentParser) -> None:
    """The choice of another distance than CED."""
    add = command.add_argument_group("baselines").add_argument
    add(
        "--metric",
        default="ced",
        choices=("ced", *BASELINES),
        help="the distance between members (default: %(default)s)",
    )
    add(
        "--penalty",
        type=float,
        default=0.0,
        metavar="L",
        help="the price of a deletion under --metric twed (default: %(default)g)",
    )


def add_solver(command: ArgumentParser, methods: Sequence[str], purpose: str) -> None:
    """The choice among `methods`, whose help is `purpose`, and a barycenter solver's options."""
    group = command.add_argument_group("solver")
    add = group.add_argument
    add(
        "--method", default="alternating", choices=methods, help=f"{purpose} (default: %(default)s)"
    )
    add_seed(group)
    add(
        "--weights",
        default="",
        metavar="W",
        help="a weight for each member, with commas, or the index column that holds them",
    )
    add(
        "--iterations",
        type=int,
        metavar="N",
        help="stop the solver after N iterations (default: 100 for stochastic, else 50)",
    )
    add(
        "--shed",
        type=float,
        default=SHED,
        metavar="S",
        help="the share of its norm that a diagram may shed in a step (default: %(default)s)",
    )


def add_seed(group: Any) -> None:
    group.add_argument(
        "--seed",
        type=int,
        default=0,
        metavar="S",
        help="the seed of the random choices (default: %(default)s)",
    )


def add_level(group: Any) -> None:
    group.add_argument(
        "--level",
        type=float,
        default=0.05,
        metavar="L",
        help="the rate of false alarms to allow (default: %(default)s)",
    )


def add_running(command: ArgumentParser, distributed: bool = True, saved: bool = True) -> None:
    """Threads and output; for a `distributed` command, also the cache, MPI and Dask."""
    add = command.add_argument_group("running and output").add_argument
    add(
        "--threads",
        type=int,
        metavar="N",
        help="the number of threads (default: one for each core)",
    )
    if distributed:
        add(
            "--cache",
            type=Path,
            metavar="DIR",
            help="keep diagrams and distances here, and resume from them",
        )
        add("--mpi", action="store_true", help="share the work between the ranks of mpirun")
        add("--scheduler", metavar="ADDRESS", help="give the work to this Dask scheduler")
    else:
        command.set_defaults(cache=None, mpi=False, scheduler=None)
    if saved:
        add(
            "--out",
            type=Path,
            metavar="DIR",
            help="write VTK files, tables, a ParaView state and report.html into this folder",
        )
        add("--gui", action="store_true", help="show the result in ParaView")
    else:
        command.set_defaults(out=None)
    add("--json", action="store_true", help="print one JSON object in place of the summary")
