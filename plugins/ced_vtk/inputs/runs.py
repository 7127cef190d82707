"""Where each time step of each member is, known before any of them is read."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from ced_core import TVPD, CEDError
from ced_core.runtime import Floats

from ..convert import arrays
from ..convert.arrays import Data
from ..model.clock import Clock
from ..model.ensemble import Member


class Unreadable(CEDError):
    """A file that is missing or damaged, which the user may choose to skip."""


@contextmanager
def as_damage() -> Iterator[None]:
    """Round a library's call: each has errors of its own for a damaged file, and leaks others."""
    try:
        yield
    except (CEDError, MemoryError, PermissionError):
        raise
    except Exception as error:
        said = str(error).strip().splitlines()[0][:200] if str(error).strip() else repr(error)
        raise Unreadable(f"It is damaged or cut short ({said}).") from error


class Source:
    """How to get one step's data. One that has files can be pickled, and its `repr` is whole."""

    is_masked: ClassVar[bool] = False  # whether it applies the user's mask by itself

    @property
    def files(self) -> tuple[Path, ...]:
        """What it reads: the file to name in messages, then any others."""
        return ()

    @property
    def is_cacheable(self) -> bool:
        """Whether its `repr` and the state of its `files` settle what it reads."""
        return bool(self.files)

    def estimate_points(self) -> float:
        """About how many points it has at most, if that is known unread."""
        return math.inf

    def read(self, array: str) -> Data:
        """A data set, or a composite of its partitions. Where it can, it reads `array` alone."""
        raise NotImplementedError

    def read_following(self, array: str, others: Sequence[Source]) -> list[NDArray[Any]] | None:
        """The values of `others` in one go, if they are plain numbers on this step's points."""
        return None


@dataclass(frozen=True)
class Joined(Source):
    """A step whose partitions are in files of their own."""

    parts: tuple[Source, ...]

    @property
    def files(self) -> tuple[Path, ...]:
        return tuple(file for part in self.parts for file in part.files)

    def read(self, array: str) -> Data:
        leaves = (leaf for part in self.parts for _, leaf in arrays.walk_leaves(part.read(array)))
        return arrays.make_partitions(leaves)


@dataclass(frozen=True)
class Listed(Source):
    """Files that an index names, and that have not been opened yet."""

    paths: tuple[Path, ...]

    @property
    def files(self) -> tuple[Path, ...]:
        return self.paths


def join_sources(parts: list[Source]) -> Source:
    return parts[0] if len(parts) == 1 else Joined(tuple(parts))


@dataclass(frozen=True, eq=False)
class Step:
    """One time step. `place` tells it from the others in its file."""

    time: float
    source: Source
    place: str = ""
    lead: float = 0.0  # For a mean over some time, how long before `time` the middle of that is.

    def __str__(self) -> str:
        file = self.source.files[0] if self.source.files else "The data"
        return f"{file} at {self.place}" if self.place else str(file)


@dataclass(eq=False)
class Run:
    """A member's steps in time order, or the member itself if it was saved whole."""

    name: str
    steps: list[Step] = field(default_factory=list)
    metadata: dict[str, str] = field(default_factory=dict)
    columns: dict[str, str] = field(default_factory=dict)  # those of its time and its name
    saved: Member | None = None
    clock: Clock = field(default_factory=Clock)
    is_timed: bool = True  # False if nothing gives its times, so that its steps are just counted
    is_roughly_timed: bool = False  # Its time is from a title, which may have too few digits.

    def __post_init__(self) -> None:
        self.steps.sort(key=lambda step: step.time)

    @property
    def times(self) -> Floats:
        """The time of each step; or of each subdivision, for a saved TVPD."""
        if self.saved is None:
            return np.array([step.time for step in self.steps])
        data = self.saved.data
        return data.starts if isinstance(data, TVPD) else data.times

    @property
    def middles(self) -> Floats:
        """The same, but a mean over some time is at the middle of that."""
        return np.asarray(self.times - np.array([step.lead for step in self.steps] or 0.0))

    def convert_steps(self, clock: Clock) -> list[Step]:
        """Its steps on another clock."""
        times, middles = (self.clock.convert(own, clock) for own in (self.times, self.middles))
        each = zip(self.steps, times.tolist(), (times - middles).tolist(), strict=True)
        return [replace(step, time=time, lead=lead) for step, time, lead in each]


def restore_decimal_times(times: list[float]) -> list[float]:
    """The times that VTK gives. If all were stored in single precision, its 0.1 means 0.1."""
    if any(float(np.float32(time)) != time for time in times):
        return times
    return [float(str(np.float32(time))) if time % 1 else time for time in times]


def make_single_step_run(
    source: Source, time: float | None = None, clock: Clock | None = None
) -> list[Run]:
    """The contents of a file that is one step, which may know its time."""
    step = Step(time or 0.0, source)
    return [Run("", [step], clock=clock or Clock(), is_timed=time is not None)]
