"""Where each time step of each member is, known before any of them is read."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path

from ced_core import CEDError
from ced_core.runtime import Floats, Ints

from ..model.ensemble import Member


class Unreadable(CEDError):
    """A file that is missing or damaged, which the user may choose to skip."""


@dataclass(frozen=True, eq=False)
class Step:
    """One time step: its file, or the files of its pieces."""

    time: float
    paths: tuple[Path, ...]
    index: int | None = None  # which step of a file that holds several
    pairs: tuple[Floats, Ints] | None = None  # with their dimensions, if a table gave them

    def __str__(self) -> str:
        inside = self.index is not None or self.pairs is not None
        return f"{self.paths[0]}{f' at time {self.time:g}' if inside else ''}"


@dataclass(eq=False)
class Run:
    """A member's steps in time order, or the member itself if it was saved whole."""

    name: str
    steps: list[Step] = field(default_factory=list)
    metadata: dict[str, str] = field(default_factory=dict)
    columns: dict[str, str] = field(default_factory=dict)  # those of its time and its name
    saved: Member | None = None

    def __post_init__(self) -> None:
        self.steps.sort(key=lambda step: step.time)
