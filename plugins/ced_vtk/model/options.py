"""How files are read and how fields become diagrams, for every front end alike.

Each option is declared here once. The command makes its flag from the declaration and Python its
keyword, and a filter takes it from the property that has its label.
"""

from __future__ import annotations

import codecs
import math
import shlex
from argparse import ArgumentTypeError
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import Field, dataclass, field, fields
from typing import Any, TypeVar

from ced_core import CEDError, Diagram
from ced_core.diagrams import EMPTY, PAIR_KINDS, check_pair_kinds
from ced_core.runtime import check_choice, check_real, check_whole

from ..text.words import format_series

NPY_LAYOUTS = ("auto", "stack", "step")
WELDING = ("auto", "yes", "no")
CALENDAR_SPANS = ("month", "year")
CYCLES = ("day", "month", "year")

STEP = "step"  # as Δ, the sampling step

_T = TypeVar("_T")
_Options = TypeVar("_Options", "Reading", "Extraction", "Pruning", "Subdividing")


def split_commas(text: str) -> list[str]:
    """The words of a list with commas."""
    return [word.strip() for word in text.split(",")] if text.strip() else []


def or_auto(kind: Callable[[str], float], word: str = "auto") -> Callable[[str], float | str]:
    """A flag's type that takes a `word` as well as a number of this `kind`."""

    def parse(text: str) -> float | str:
        try:
            return text if text == word else kind(text)
        except ValueError:
            wanted = "a whole number" if kind is int else "a number"
            raise ArgumentTypeError(f"{text!r} is neither {wanted} nor {word}") from None

    return parse


def declare_option(
    default: _T,
    label: str,
    text: str,
    *,
    group: str = "",
    flags: Sequence[str] | None = None,
    accepts: str = "",
    **parsing: Any,
) -> _T:
    """A field of a dataclass, from which each front end makes its own form of the option.

    `label` is that of its property in ParaView, and `text` is its help. The command lists it under
    `group`, spells it after the field or as `flags` (not at all if those are none), and hands
    `parsing` to argparse. Python takes what it `accepts`, if that is more than the field's type.
    """
    facts = {"label": label, "help": text, "group": group, "flags": flags, "accepts": accepts}
    return field(default=default, metadata={**facts, "parsing": parsing})


@dataclass(frozen=True)
class Reading:
    """What the files do not settle by themselves, and which part of them to take."""

    time: str = declare_option(
        "",
        "Time Column",
        "the column, axis or variable that holds time (default: by its attributes or name)",
        metavar="NAME",
    )
    member: str = declare_option(
        "",
        "Member Column",
        "the column or axis that tells members apart, or several with commas",
        metavar="NAME",
    )
    axes: str = declare_option(
        "",
        "Axes",
        "what each axis of an array is, in stored order: member, time, z, y, x or component",
        accepts="str | Sequence[str]",
        metavar="ROLES",
    )
    select: tuple[str, ...] = declare_option(
        (),
        "Select",
        "take one value of an axis or a column, such as lev=850; may be repeated",
        accepts="Mapping[str, object] | Sequence[str]",
        metavar="NAME=VALUE",
        type=split_commas,
        action="extend",
    )
    between: tuple[str, ...] = declare_option(
        (),
        "Between",
        "take the steps from START to END, as numbers or dates",
        accepts="Sequence[float | str]",
        metavar=("START", "END"),
        nargs=2,
    )
    split: str = declare_option(
        "",
        "Split",
        "cut each run into members of this length: a number, month or year",
        accepts="float | str",
        metavar="SPAN",
    )
    anomaly: str = declare_option(
        "",
        "Anomaly",
        "first take from each run its mean cycle of this length: a number, day, month or year",
        accepts="float | str",
        metavar="SPAN",
    )
    pattern: str = declare_option(
        "",
        "File Pattern",
        "what the names of the files say, as in {member}/u_t{time}_z{z}.tif, with * for any text",
        flags=("--pattern", "--file-pattern"),
        metavar="TEMPLATE",
    )
    mask: str = declare_option(
        "",
        "Mask",
        "keep where the array NAME is not 0, or with NAME=V where it is V; or none (default: a "
        "mask that the field agrees with)",
        metavar="NAME",
    )
    encoding: str = declare_option(
        "",
        "Encoding",
        "the encoding of tables (default: by their mark, UTF-8, or Windows-1252)",
        metavar="NAME",
    )
    decimal: str = declare_option(
        "", "Decimal Mark", "the decimal mark of tables: . or ,", metavar="MARK"
    )
    npy: str = declare_option(
        "auto",
        "NumPy Layout",
        "whether a NumPy file is a stack over time or one step",
        choices=NPY_LAYOUTS,
    )
    skip_missing: bool = declare_option(
        False, "Skip Missing Files", "go on without missing or damaged files"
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
        if "=" in self.mask:
            parse_option_number("The mask's value", self.mask.partition("=")[2], "its name alone")
        if len(self.between) not in (0, 2):
            raise CEDError(f"{spell_option('between')} takes two times, a start and an end.")
        _check_span("The span to split by", self.split, CALENDAR_SPANS)
        _check_span("The anomaly's cycle", self.anomaly, CYCLES)

    @property
    def selection(self) -> dict[str, str]:
        """The value that `select` gives for each name."""
        parts = (text.partition("=") for text in self.select)
        return {name.strip(): value.strip() for name, _, value in parts}


@dataclass(frozen=True)
class Extraction:
    """Which field to take from a data set, and how to read one that holds a diagram."""

    array: str = declare_option(
        "",
        "Array",
        "the scalar field (default: the only or the active one); compare and check take several "
        "with commas, or all",
        accepts="str | Sequence[str]",
        metavar="NAME",
    )
    component: int | None = declare_option(
        None, "Component", "a component of a vector (default: the magnitude)", metavar="N", type=int
    )
    fill_value: str = declare_option(
        "auto",
        "Fill Value",
        "a value to leave out of the domain, or none (default: the usual ones)",
        accepts="float | str",
        metavar="V",
    )
    periodic: str = declare_option(
        "auto",
        "Periodic",
        "the axes that wrap round, such as x,y, or none (default: a longitude that closes)",
        accepts="str | Sequence[str]",
        metavar="AXES",
    )
    weld: str = declare_option(
        "auto",
        "Weld",
        "whether a mesh's points that coincide are one; no keeps a slit open (default: they are, "
        "with a warning if their values differ)",
        choices=WELDING,
    )
    normalise: bool = declare_option(
        False, "Normalise", "scale each member's field to run from 0 to 1 over all its steps"
    )
    pairs: tuple[str, ...] = declare_option(
        PAIR_KINDS,
        "Pairs",
        f"some of {','.join(PAIR_KINDS)} (default: all)",
        accepts="Sequence[str]",
        metavar="KINDS",
        type=split_commas,
    )
    cap: float | None = declare_option(
        None,
        "Cap",
        "the death for pairs of infinite death (default: drop them)",
        metavar="D",
        type=float,
    )
    superlevel: bool = declare_option(False, "Superlevel", "input diagrams have death below birth")

    def __post_init__(self) -> None:
        check_pair_kinds(self.pairs)
        check_choice("Weld", self.weld, WELDING)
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

    min_persistence: float | str = declare_option(
        0.0,
        "Minimum Persistence",
        "drop pairs of less persistence, or with auto those under the ensemble's noise floor",
        metavar="P",
        type=or_auto(float),
    )
    min_relative_persistence: float = declare_option(
        0.0,
        "Minimum Relative Persistence",
        "drop pairs below this share of the largest",
        metavar="R",
        type=float,
    )
    max_pairs: int | None = declare_option(
        None,
        "Maximum Pairs",
        "keep the N most persistent pairs of each diagram",
        metavar="N",
        type=int,
    )

    def __post_init__(self) -> None:
        if isinstance(self.min_persistence, str):
            check_choice("A minimum persistence that is no number", self.min_persistence, ("auto",))
        least = 0.0 if isinstance(self.min_persistence, str) else self.min_persistence
        EMPTY.prune(absolute=least, relative=self.min_relative_persistence, count=self.max_pairs)

    @property
    def is_automatic(self) -> bool:
        """Then the noise floor must take the place of the word before anything is pruned."""
        return self.min_persistence == "auto"

    def __call__(self, x: Diagram) -> Diagram:
        if not list_changed(self):
            return x
        assert not isinstance(self.min_persistence, str)
        return x.prune(
            absolute=self.min_persistence,
            relative=self.min_relative_persistence,
            count=self.max_pairs,
        )


@dataclass(frozen=True)
class Subdividing:
    """How time is cut into subdivisions. These are the arguments of `build_tvpds`."""

    delta: float | str | None = declare_option(
        None,
        "Delta",
        "the length of a subdivision, or step for the sampling step (default: about 100 for each "
        "member)",
        metavar="D",
        type=or_auto(float, STEP),
    )
    eta: float | None = declare_option(
        None,
        "Eta",
        "the length of its constant pieces (default: a given delta, or to suit the samples)",
        metavar="E",
        type=float,
    )
    epsilon: float | None = declare_option(
        None,
        "Error Budget",
        "choose eta, and delta if not given, for an error of at most twice this",
        metavar="E",
        type=float,
    )
    start_at_zero: bool = declare_option(
        False, "Start At Zero", "shift each member to start at time 0"
    )
    common_span: bool = declare_option(
        False, "Common Span", "take only the time that all the members share"
    )

    def __post_init__(self) -> None:
        for name in ("delta", "eta", "epsilon"):
            if (value := getattr(self, name)) is not None and (name, value) != ("delta", STEP):
                check_real(name, value, "()", 0)


@dataclass(frozen=True)
class Recipe:
    """The record of how runs are read, from their files to their TVPDs."""

    reading: Reading = field(default_factory=Reading)
    extraction: Extraction = field(default_factory=Extraction)
    pruning: Pruning = field(default_factory=Pruning)
    subdividing: Subdividing = field(default_factory=Subdividing)

    @property
    def options(self) -> dict[str, Any]:
        """Every option by its name."""
        return {name: value for part in vars(self).values() for name, value in vars(part).items()}

    def update(self, values: Mapping[str, Any]) -> Recipe:
        """A recipe with those of the `values` that are its options."""
        merged = {**self.options, **values}
        return Recipe(*(make_options(type(part), merged) for part in vars(self).values()))


GROUPS = {
    "reading": Reading,
    "the field": Extraction,
    "pruning": Pruning,
    "subdivisions": Subdividing,
}
DECLARATIONS: dict[str, Field[Any]] = {
    declaration.name: declaration for kind in GROUPS.values() for declaration in fields(kind)
}


def spell_flag(name: str) -> str:
    """An option's name on the command line."""
    return "--" + name.replace("_", "-")


def spell_option(name: str) -> str:
    """An option's name on the command line and in ParaView, for a message."""
    return f"{spell_flag(name)} ({DECLARATIONS[name].metadata['label']} in ParaView)"


def spell_settings(**values: object) -> str:
    """The same for options with their values, ready to paste."""
    texts = {spell_flag(name): shlex.quote(str(value)) for name, value in values.items()}
    flags = (f"{flag}{'=' if text[0] == '-' else ' '}{text}" for flag, text in texts.items())
    labels = " and ".join(DECLARATIONS[name].metadata["label"] for name in values)
    return f"{' '.join(flags)} ({labels} in ParaView)"


def make_options(kind: type[_Options], values: Mapping[str, Any]) -> _Options:
    """Options from the values that have their names. Others, and None, are passed over."""
    given = [one for one in fields(kind) if values.get(one.name) is not None]
    return kind(**{one.name: _as_declared(values[one.name], one.default) for one in given})


def _as_declared(value: Any, default: object) -> Any:
    """Python's form of a value, such as a dict or a number, as the words that the command gets."""
    if not isinstance(default, str | tuple):
        return value
    if isinstance(value, Mapping):
        value = [f"{name}={own}" for name, own in value.items()]
    if isinstance(value, str) or not isinstance(value, Iterable):
        return str(value) if isinstance(default, str) else tuple(split_commas(str(value)))
    words = tuple(map(str, value))
    return ",".join(words) if isinstance(default, str) else words


def list_changed(options: Any) -> list[str]:
    """The names of a dataclass's options that are not at their defaults."""
    return [one.name for one in fields(options) if getattr(options, one.name) != one.default]


def parse_option_number(name: str, text: str, otherwise: str) -> float:
    """The number in an option that also takes words."""
    try:
        return float(text)
    except ValueError:
        raise CEDError(f"{name} is {text!r}; give a number, or {otherwise}.") from None


def _check_span(name: str, text: str, words: tuple[str, ...]) -> None:
    if text not in ("", *words):
        span = parse_option_number(name, text, format_series(words, "or"))
        if not 0 < span < math.inf:
            raise CEDError(f"{name} is {text}; give a number above 0.")
