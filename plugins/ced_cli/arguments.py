"""The command line."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import NoReturn

import ced_core as ced
from ced_core.alignment import ALPHA, BASELINES
from ced_core.barycenters import METHODS, SHED
from ced_core.clustering import LINKAGES, MATRIX_METHODS, RESTARTS
from ced_core.diagrams import PAIR_KINDS
from ced_vtk.model.options import NPY_LAYOUTS

_INPUT = (
    "Cinema databases, .pvd collections, numbered files, NumPy or NetCDF stacks, "
    "tables of diagrams, saved TVPDs, or folders of them"
)

Parser = argparse.ArgumentParser


class _Parser(Parser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message}. See {self.prog} --help.\n")


def _or_auto(kind: Callable[[str], float]) -> Callable[[str], float | str]:
    def parse(text: str) -> float | str:
        try:
            return text if text == "auto" else kind(text)
        except ValueError:
            wanted = "a whole number" if kind is int else "a number"
            raise argparse.ArgumentTypeError(f"{text!r} is neither {wanted} nor auto") from None

    return parse


def _words(text: str) -> list[str]:
    return [word.strip() for word in text.split(",")]


def _reading(command: Parser) -> None:
    command.add_argument("inputs", nargs="+", metavar="INPUT", help=_INPUT)
    add = command.add_argument_group("reading").add_argument
    add(
        "--array",
        default="",
        metavar="NAME",
        help="the scalar field (default: the only or the active one)",
    )
    add(
        "--component",
        type=int,
        metavar="N",
        help="a component of a vector (default: the magnitude)",
    )
    add("--time", default="", metavar="COLUMN", help="the time column (default: by its name)")
    add(
        "--member",
        default="",
        metavar="COLUMN",
        help="the member column, or several with commas (default: by its name)",
    )
    add(
        "--only",
        type=_words,
        default=[],
        metavar="A,B",
        help="take these members alone, in this order",
    )
    add(
        "--fill-value",
        default="auto",
        metavar="V",
        help="a value to leave out of the domain, or none (default: the usual ones)",
    )
    add(
        "--cap",
        type=float,
        metavar="D",
        help="the death for pairs of infinite death (default: drop them)",
    )
    add("--superlevel", action="store_true", help="input diagrams have death below birth")
    add(
        "--encoding",
        default="",
        metavar="NAME",
        help="of tables (default: by their mark, UTF-8, or Windows-1252)",
    )
    add("--decimal", default="", metavar="MARK", help="the decimal mark of tables: . or ,")
    add(
        "--npy",
        default="auto",
        choices=NPY_LAYOUTS,
        help="whether a NumPy file is a stack over time or one step",
    )
    add("--skip-missing", action="store_true", help="go on without missing or damaged files")
    add = command.add_argument_group("pairs").add_argument
    add(
        "--pairs",
        type=_words,
        default=list(PAIR_KINDS),
        metavar="KINDS",
        help=f"some of {','.join(PAIR_KINDS)} (default: all)",
    )
    add(
        "--min-persistence",
        type=float,
        default=0.0,
        metavar="P",
        help="drop pairs of less persistence",
    )
    add(
        "--min-relative-persistence",
        type=float,
        default=0.0,
        metavar="R",
        help="drop pairs below this share of the largest",
    )
    add(
        "--max-pairs",
        type=int,
        metavar="N",
        help="keep the N most persistent pairs of each diagram",
    )
    add = command.add_argument_group("subdivisions").add_argument
    add(
        "--delta", type=float, metavar="D", help="their length (default: about 100 for each member)"
    )
    add(
        "--eta",
        type=float,
        metavar="E",
        help="the length of their constant pieces (default: delta)",
    )
    add(
        "--epsilon",
        type=float,
        metavar="E",
        help="choose eta, and delta if not given, for an error of at most 2E",
    )
    add("--start-at-zero", action="store_true", help="shift each member to start at time 0")


def _distance(command: Parser, *without: str) -> None:
    group = command.add_argument_group("distance")
    for name, kind, default, metavar, text in (
        (
            "alpha",
            _or_auto(float),
            ALPHA,
            "A",
            f"the weight of time, in [0, 1), or auto (default: {ALPHA})",
        ),
        ("beta", float, 1.0, "B", "the price of a gap, in (0, 1] (default: 1)"),
        (
            "band",
            int,
            None,
            "W",
            "match only within W subdivisions, beyond the difference in length",
        ),
        (
            "tolerance",
            float,
            0.0,
            "T",
            "accept up to 1 + T times the exact distance (default: exact)",
        ),
        (
            "reference",
            str,
            None,
            "PATH",
            "diagrams for the set A that gaps pay to reach (default: the empty one)",
        ),
    ):
        if name not in without:
            group.add_argument(f"--{name}", type=kind, default=default, metavar=metavar, help=text)


def _baselines(command: Parser) -> None:
    add = command.add_argument_group("baselines").add_argument
    add("--metric", default="ced", choices=("ced", *BASELINES), help="the distance (default: ced)")
    add(
        "--penalty",
        type=float,
        default=0.0,
        metavar="L",
        help="TWED's price for a deletion (default: 0)",
    )


def _solver(command: Parser, methods: tuple[str, ...]) -> None:
    add = command.add_argument_group("solver").add_argument
    add("--method", default="alternating", choices=methods, help="(default: alternating)")
    add("--seed", type=int, default=0, metavar="S", help="fixes the random choices (default: 0)")
    add(
        "--weights",
        default="",
        metavar="W",
        help="one for each member, with commas, or an index column",
    )
    add(
        "--iterations",
        type=int,
        metavar="N",
        help="the most (default: 100 for stochastic, else 50)",
    )
    add(
        "--shed",
        type=float,
        default=SHED,
        metavar="S",
        help=f"the share of its norm that a diagram may shed in a step (default: {SHED})",
    )


def _running(command: Parser, spread: bool = True) -> None:
    add = command.add_argument_group("running and output").add_argument
    add("--threads", type=int, metavar="N", help="(default: every core)")
    if spread:
        add(
            "--cache",
            type=Path,
            metavar="DIR",
            help="keep diagrams and distances here, and resume from them",
        )
        add("--mpi", action="store_true", help="share the work between the ranks of mpirun")
        add("--scheduler", metavar="ADDRESS", help="give the work to this Dask scheduler")
    add(
        "--out",
        type=Path,
        metavar="DIR",
        help="write VTK files, tables, a ParaView state and report.html",
    )
    add("--json", action="store_true", help="print one JSON object in place of the summary")


def parser() -> Parser:
    """The parser of every command but `paraview`, which passes its arguments on."""
    top = _Parser(
        prog="ced",
        description="Compare time-varying simulations by their topology.",
        allow_abbrev=False,
    )
    top.add_argument("--version", action="version", version=f"paraview-ced {ced.__version__}")
    commands = top.add_subparsers(dest="command", metavar="COMMAND", required=True)

    def add(name: str, text: str, reads: bool = True) -> Parser:
        command = commands.add_parser(
            name, help=text, description=text.capitalize()[0] + text[1:] + ".", allow_abbrev=False
        )
        if reads:
            command.usage = "%(prog)s INPUT... [options]"
            _reading(command)
        return command

    demo = add("demo", "generate an ensemble with known classes and shifts, and analyse it", False)
    demo.add_argument(
        "--seed", type=int, default=0, metavar="S", help="of the generated fields (default: 0)"
    )
    _running(demo, spread=False)
    _running(add("diagrams", "compute the persistence diagram of every time step"))
    distance = add("distance", "compute the distances between all members")
    align = add("align", "align two members in time")
    search = add("search", "find where a short run occurs in longer ones")
    geodesic = add("geodesic", "compute the TVPD part of the way between two members")
    barycenter = add("barycenter", "average the members")
    cluster = add("cluster", "find which members behave alike")
    search.add_argument(
        "--pattern",
        default="",
        metavar="NAME",
        help="a member or a path (default: the first member)",
    )
    search.add_argument(
        "--window",
        type=float,
        nargs=2,
        metavar=("START", "END"),
        help="take this span of the pattern, and search its own member too",
    )
    search.add_argument("-k", type=int, default=3, help="how many occurrences (default: 3)")
    geodesic.add_argument(
        "--fraction", type=float, default=0.5, metavar="S", help="from 0 to 1 (default: 0.5)"
    )
    group = cluster.add_argument_group("clusters").add_argument
    group(
        "-k",
        type=_or_auto(int),
        default=2,
        help="how many, or auto for the best silhouette (default: 2)",
    )
    group(
        "--restarts",
        type=int,
        default=RESTARTS,
        metavar="N",
        help=f"of k-means (default: {RESTARTS})",
    )
    group(
        "--linkage",
        default="average",
        choices=LINKAGES,
        help="of hierarchical clustering (default: average)",
    )
    group(
        "--labels",
        default="",
        metavar="COLUMN",
        help="an index column of true classes, to compare with",
    )
    group(
        "--skip-matrix",
        action="store_true",
        help="run k-means without the full matrix, and so without scores",
    )
    _solver(barycenter, METHODS)
    _solver(cluster, METHODS + MATRIX_METHODS)
    for command in (distance, align, barycenter, cluster):
        _distance(command)
    _distance(search, "alpha", "band")
    _distance(geodesic, "beta", "band", "tolerance")
    for command in (distance, cluster):
        _baselines(command)
    for command in (distance, align, search, geodesic, barycenter, cluster):
        _running(command)
    add("paraview", "install the plugin, or start ParaView with it", False)
    add("compile", "compile the kernels now, not at their first use", False)
    return top
