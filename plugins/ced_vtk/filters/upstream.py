"""What the pipeline above an input knows that the data does not say."""

from __future__ import annotations

import importlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from ..convert.arrays import Data
from ..inputs.file_series import Name

# VTK wraps an object with the methods of the modules that were loaded when it first met its class.
with suppress(ImportError):
    importlib.import_module("vtkmodules.vtkIOIOSS")


@dataclass(frozen=True)
class Timeline:
    """The time steps behind a connection, and those of each input if it comes from Group Datasets.

    A group offers only its first input's steps, and a source repeats itself at the others' steps.
    """

    times: list[float]
    grouped: list[Timeline]

    @classmethod
    def of(cls, consumer: Data, connection: int) -> Timeline:
        offered = _time_steps(consumer.GetInputInformation(0, connection))
        *_, top = _chain(consumer.GetInputAlgorithm(0, connection))
        is_group = "Group" in top.GetClassName() and top.GetNumberOfInputPorts()
        if not is_group or _time_steps(top.GetOutputInformation(0)) != offered:
            return cls(offered, [])  # A filter in between that changes time has the last word.
        inputs = [cls.of(top, k) for k in range(top.GetNumberOfInputConnections(0))]
        return cls(sorted({time for one in inputs for time in one.times}), inputs)

    def has(self, place: Sequence[int], time: float) -> bool:
        """Whether the block at `place` has a step of its own at `time`."""
        if not place or place[0] >= len(self.grouped):
            return time in self.times
        inner = self.grouped[place[0]]
        return inner.has(place[1:], time) if inner.times else time == self.times[0]


def _time_steps(info: Data) -> list[float]:
    return list(info.Get(Pipeline.TIME_STEPS()) or ())


def _chain(algorithm: Data) -> Iterator[Data]:
    """`algorithm` and those above it, up to a source or to one with several inputs."""
    while algorithm is not None:
        yield algorithm
        single = algorithm.GetNumberOfInputPorts() and algorithm.GetNumberOfInputConnections(0) == 1
        algorithm = algorithm.GetInputAlgorithm(0, 0) if single else None


def source_name(algorithm: Data) -> str:
    """The name of the file or the file series that a connection starts from, if it has one."""
    *_, top = _chain(algorithm)
    if hasattr(top, "GetNumberOfFileNames") and top.GetNumberOfFileNames() > 1:
        count = top.GetNumberOfFileNames()
        first, last = (Name.of(Path(top.GetFileName(k))) for k in (0, count - 1))
        pairs = enumerate(zip(first.numbers, last.numbers, strict=False))
        return first.without([k for k, (a, b) in pairs if a != b])
    for arguments in ((), (0,)):
        try:
            return Path(top.GetFileName(*arguments) or "").stem
        except (AttributeError, TypeError):
            continue
    return ""
