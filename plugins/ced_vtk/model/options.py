"""How files are read and how fields become diagrams, for the filters and the command alike."""

from __future__ import annotations

import codecs
from dataclasses import dataclass

from ced_core import CEDError, Diagram
from ced_core.diagrams import EMPTY, PAIR_KINDS, pair_kinds
from ced_core.errors import one_of, whole

NPY_LAYOUTS = ("auto", "stack", "step")

_PANEL_LABELS = {
    "array": "Array",
    "component": "Component",
    "decimal": "Decimal Mark",
    "encoding": "Encoding",
    "fill-value": "Fill Value",
    "cap": "Cap",
    "member": "Member Column",
    "npy": "NumPy Layout",
    "skip-missing": "Skip Missing Files",
    "time": "Time Column",
}


def option(flag: str) -> str:
    """An option's name on the command line and in ParaView, for a message."""
    return f"--{flag} ({_PANEL_LABELS[flag]} in ParaView)"


@dataclass(frozen=True)
class Reading:
    """What an index or a file does not settle by itself. Empty text means automatic."""

    time: str = ""
    member: str = ""
    encoding: str = ""
    decimal: str = ""
    npy: str = "auto"
    skip_missing: bool = False

    def __post_init__(self) -> None:
        one_of("The NumPy layout", self.npy, NPY_LAYOUTS)
        if self.decimal not in ("", ".", ","):
            raise CEDError(f"The decimal mark is {self.decimal!r}; give '.' or ','.")
        try:
            codecs.lookup(self.encoding or "utf-8")
            "".encode(self.encoding or "utf-8")
        except LookupError:
            raise CEDError(
                f"There is no encoding {self.encoding!r}; give one such as utf-8 or cp1252."
            ) from None


@dataclass(frozen=True)
class Extraction:
    """Which field to take from a data set, and how to read one that holds a diagram."""

    array: str = ""
    component: int | None = None
    fill_value: str = "auto"
    pairs: tuple[str, ...] = PAIR_KINDS
    cap: float | None = None
    superlevel: bool = False

    def __post_init__(self) -> None:
        pair_kinds(self.pairs)
        if self.component is not None:
            whole("The component", self.component, 0)
        if self.fill_value not in ("auto", "none"):
            number("The fill value", self.fill_value, "auto or none")


@dataclass(frozen=True)
class Pruning:
    """The arguments of `Diagram.prune`."""

    absolute: float = 0.0
    relative: float = 0.0
    count: int | None = None

    def __post_init__(self) -> None:
        self(EMPTY)

    def __call__(self, x: Diagram) -> Diagram:
        if not (self.absolute or self.relative or self.count is not None):
            return x
        return x.prune(absolute=self.absolute, relative=self.relative, count=self.count)


def number(name: str, text: str, otherwise: str) -> float:
    """The number in an option that also takes words."""
    try:
        return float(text)
    except ValueError:
        raise CEDError(f"{name} is {text!r}; give a number, or {otherwise}.") from None
