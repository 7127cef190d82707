"""The arguments of every command that reads members."""

from __future__ import annotations

from argparse import ArgumentParser

from ced_core.diagrams import PAIR_KINDS
from ced_vtk.model.options import NPY_LAYOUTS

_INPUT = (
    "Cinema databases, .pvd collections, numbered files, NumPy or NetCDF stacks, "
    "tables of diagrams, saved TVPDs, or folders of them"
)


def _words(text: str) -> list[str]:
    return [word.strip() for word in text.split(",")]


def add_reading(command: ArgumentParser) -> None:
    """The inputs, how to read them, which pairs to keep, and how to subdivide time."""
    command.usage = "%(prog)s INPUT... [options]"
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
