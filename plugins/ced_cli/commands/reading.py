"""The arguments of every command that reads members."""

from __future__ import annotations

from argparse import ArgumentParser
from dataclasses import fields

from ced_vtk.model.options import Extraction, Pruning, Reading, spell_flag, split_commas

_INPUT = (
    "files of fields in any usual format, indexes of them (Cinema, .pvd, .series), "
    "tables of diagrams, saved TVPDs, or folders of them"
)


def add_reading(command: ArgumentParser, usage: str = "INPUT...", needed: bool = True) -> None:
    """The inputs, how to read them, which pairs to keep, and how to subdivide time."""
    command.usage = f"%(prog)s {usage} [options]"
    command.add_argument("inputs", nargs="+" if needed else "*", metavar="INPUT", help=_INPUT)
    command.add_argument(
        "--only",
        type=split_commas,
        default=[],
        metavar="A,B",
        help="take these members alone, in this order",
    )
    for title, kind in (("reading", Reading), ("the field", Extraction), ("pruning", Pruning)):
        group = command.add_argument_group(title)
        for declaration in fields(kind):
            default = declaration.default
            default = list(default) if isinstance(default, tuple) else default
            group.add_argument(
                spell_flag(declaration.name), default=default, **declaration.metadata["flag"]
            )
    add = command.add_argument_group("subdivisions").add_argument
    add(
        "--delta", type=float, metavar="D", help="their length (default: about 100 for each member)"
    )
    add(
        "--eta",
        type=float,
        metavar="E",
        help="that of their constant pieces (default: a given delta, or to suit the samples)",
    )
    add(
        "--epsilon",
        type=float,
        metavar="E",
        help="choose eta, and delta if not given, for an error of at most 2E",
    )
    add("--start-at-zero", action="store_true", help="shift each member to start at time 0")
