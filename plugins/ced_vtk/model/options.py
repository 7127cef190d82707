"""How files are read and how fields become diagrams, for the filters and the command alike.

Each option is declared here once. The command makes its flag from the declaration, and a filter
takes it from the property of the same name.
"""

from __future__ import annotations

import codecs
import math
from collections.abc import Mapping
from dataclasses import Field, dataclass, field, fields
from typing import Any, TypeVar

from ced_core import CEDError, Diagram
from ced_core.diagrams import EMPTY, PAIR_KINDS, check_pair_kinds
from ced_core.runtime import check_choice, check_whole

NPY_LAYOUTS = ("auto", "stack", "step")
CALENDAR_SPANS = ("month", "year")

_T = TypeVar("_T")
_Options = TypeVar("_Options", "Reading", "Extraction", "Pruning")


def split_commas(text: str) -> list[str]:
    """The words of a list with commas."""
    return [word.strip() for word in text.split(",")] if text.strip() else []


def _declare_option(default: _T, label: str, text: str, **flag: Any) -> _T:
    """An option with its label in ParaView, its help, and what else argparse needs."""
    return field(default=default, metadata={"label": label, "flag": {"help": text, **flag}})


@dataclass(frozen=True)
class Reading:
    """What the files do not settle by themselves, and which part of them to take."""

    time: str = _declare_option(
        "",
        "Time Column",
        "the column, axis or variable that holds time (default: by its attributes or name)",
        metavar="NAME",
    )
    member: str = _declare_option(
        "",
        "Member Column",
        "the column or axis that tells members apart, or several with commas",
        metavar="NAME",
    )
    axes: str = _declare_option(
        "",
        "Axes",
        "what each axis of an array is, in stored order: member, time, z, y, x or component",
        metavar="ROLES",
    )
    select: tuple[str, ...] = _declare_option(
        (),
        "Select",
        "take one value of an axis or a column, such as lev=850; may be repeated",
        metavar="NAME=VALUE",
        type=split_commas,
        action="extend",
    )
    between: tuple[str, ...] = _declare_option(
        (),
        "Between",
        "take the steps from START to END, as numbers or dates",
        metavar=("START", "END"),
        nargs=2,
    )
    split: str = _declare_option(
        "",
        "Split",
        "cut each run into members of this length: a number, month or year",
        metavar="SPAN",
    )
    encoding: str = _declare_option(
        "",
        "Encoding",
        "the encoding of tables (default: by their mark, UTF-8, or Windows-1252)",
        metavar="NAME",
    )
    decimal: str = _declare_option(
        "", "Decimal Mark", "the decimal mark of tables: . or ,", metavar="MARK"
    )
    npy: str = _declare_option(
        "auto",
        "NumPy Layout",
        "whether a NumPy file is a stack over time or one step",
        choices=NPY_LAYOUTS,
    )
    skip_missing: bool = _declare_option(
        False, "Skip Missing Files", "go on without missing or damaged files", action="store_true"
    )

    def __post_init__(self) -> None:
        check_choice("The NumPy layout", self.npy, NPY_LAYOUTS)
        if self.decimal not in ("", ".", ","):
            raise CEDError(f"The decimal mark is {self.decimal!r}; give '.' or ','.")
        try:
            codecs.lookup(self.encoding or "utf-8")
            "".encode(self.encoding or "utf-8")
        except LookupError:
            raise CEDError(
                f"There is no encoding {self.encoding!r}; give one such as utf-8 or cp1252."
            ) from None
        if len(self.selection) < len(self.select) or not all(self.selection.values()):
            raise CEDError(
                f"{spell_option('select')} is {', '.join(self.select)}; give NAME=VALUE, once for "
                "a name."
            )
        if len(self.between) not in (0, 2):
            raise CEDError(f"{spell_option('between')} takes two times, a start and an end.")
        if self.split not in ("", *CALENDAR_SPANS):
            span = parse_option_number("The span to split by", self.split, "month or year")
            if not 0 < span < math.inf:
                raise CEDError(f"The span to split by is {self.split}; give a number above 0.")

    @property
    def selection(self) -> dict[str, str]:
        """The value that `select` gives for each name."""
        parts = (text.partition("=") for text in self.select)
        return {name.strip(): value.strip() for name, _, value in parts}


@dataclass(frozen=True)
class Extraction:
    """Which field to take from a data set, and how to read one that holds a diagram."""

    array: str = _declare_option(
        "", "Array", "the scalar field (default: the only or the active one)", metavar="NAME"
    )
    component: int | None = _declare_option(
        None, "Component", "a component of a vector (default: the magnitude)", metavar="N", type=int
    )
    fill_value: str = _declare_option(
        "auto",
        "Fill Value",
        "a value to leave out of the domain, or none (default: the usual ones)",
        metavar="V",
    )
    periodic: str = _declare_option(
        "auto",
        "Periodic",
        "the axes that wrap round, such as x,y, or none (default: a longitude that closes)",
        metavar="AXES",
    )
    pairs: tuple[str, ...] = _declare_option(
        PAIR_KINDS,
        "Pairs",
        f"some of {','.join(PAIR_KINDS)} (default: all)",
        metavar="KINDS",
        type=split_commas,
    )
    cap: float | None = _declare_option(
        None,
        "Cap",
        "the death for pairs of infinite death (default: drop them)",
        metavar="D",
        type=float,
    )
    superlevel: bool = _declare_option(
        False, "Superlevel", "input diagrams have death below birth", action="store_true"
    )

    def __post_init__(self) -> None:
        check_pair_kinds(self.pairs)
        if self.component is not None:
            check_whole("The component", self.component, 0)
        if self.fill_value not in ("auto", "none"):
            parse_option_number("The fill value", self.fill_value, "auto or none")

    @property
    def takes_all_pairs(self) -> bool:
        return set(self.pairs) == set(PAIR_KINDS)

    @property
    def periodic_axes(self) -> list[str]:
        """The axes that the user named. "xy" is x and y."""
        if self.periodic in ("auto", "none"):
            return []
        return (
            list(self.periodic) if set(self.periodic) <= set("xyz") else split_commas(self.periodic)
        )


@dataclass(frozen=True)
class Pruning:
    """Which small pairs to drop."""

    min_persistence: float = _declare_option(
        0.0, "Minimum Persistence", "drop pairs of less persistence", metavar="P", type=float
    )
    min_relative_persistence: float = _declare_option(
        0.0,
        "Minimum Relative Persistence",
        "drop pairs below this share of the largest",
        metavar="R",
        type=float,
    )
    max_pairs: int | None = _declare_option(
        None,
        "Maximum Pairs",
        "keep the N most persistent pairs of each diagram",
        metavar="N",
        type=int,
    )

    def __post_init__(self) -> None:
        self(EMPTY)

    def __call__(self, x: Diagram) -> Diagram:
        if not list_changed(self):
            return x
        return x.prune(
            absolute=self.min_persistence,
            relative=self.min_relative_persistence,
            count=self.max_pairs,
        )


DECLARATIONS: dict[str, Field[Any]] = {
    declaration.name: declaration
    for kind in (Reading, Extraction, Pruning)
    for declaration in fields(kind)
}


def spell_flag(name: str) -> str:
    """An option's name on the command line."""
    return "--" + name.replace("_", "-")


def spell_option(name: str) -> str:
    """An option's name on the command line and in ParaView, for a message."""
    return f"{spell_flag(name)} ({DECLARATIONS[name].metadata['label']} in ParaView)"


def make_options(kind: type[_Options], values: Mapping[str, Any]) -> _Options:
    """Options from the values that have their names. Others are passed over."""
    taken = {one.name: values[one.name] for one in fields(kind) if one.name in values}
    frozen: dict[str, Any] = {k: tuple(v) if isinstance(v, list) else v for k, v in taken.items()}
    return kind(**frozen)


def list_changed(options: Reading | Extraction | Pruning) -> list[str]:
    """The names of the options that are not at their defaults."""
    return [one.name for one in fields(options) if getattr(options, one.name) != one.default]


def parse_option_number(name: str, text: str, otherwise: str) -> float:
    """The number in an option that also takes words."""
    try:
        return float(text)
    except ValueError:
        raise CEDError(f"{name} is {text!r}; give a number, or {otherwise}.") from None
