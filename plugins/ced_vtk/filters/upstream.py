"""What the pipeline above an input knows that the data does not say."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from ..convert.arrays import Data
from .their_readers import TheirReader


@dataclass(frozen=True)
class Upstream:
    """The time steps and the reader behind a connection; or, for Group Datasets, each input's.

    A group offers only its first input's steps, and a source repeats itself at the others' steps.
    """

    times: list[float]
    reader: TheirReader
    grouped: list[Upstream]

    @classmethod
    def of(cls, consumer: Data, connection: int) -> Upstream:
        offered = _time_steps(consumer.GetInputInformation(0, connection))
        *_, top = _chain(consumer.GetInputAlgorithm(0, connection))
        is_group = "Group" in top.GetClassName() and top.GetNumberOfInputPorts()
        if not is_group or _time_steps(top.GetOutputInformation(0)) != offered:
            # A filter in between that changes time has the last word.
            return cls(offered, TheirReader(top), [])
        inputs = [cls.of(top, k) for k in range(top.GetNumberOfInputConnections(0))]
        return cls(sorted({t for one in inputs for t in one.times}), TheirReader(top), inputs)

    def of_block(self, index: int, time: float | None) -> Upstream | None:
        """What is behind one block of the data; None if it has no step of its own at `time`."""
        if index >= len(self.grouped):
            return self
        inner = self.grouped[index]
        has_step = time is None or time in (inner.times or self.times[:1])
        return inner if has_step else None


def _time_steps(info: Data) -> list[float]:
    return list(info.Get(Pipeline.TIME_STEPS()) or ())


def _chain(algorithm: Data) -> Iterator[Data]:
    """`algorithm` and those above it, up to a source or to one with several inputs."""
    while algorithm is not None:
        yield algorithm
        single = algorithm.GetNumberOfInputPorts() and algorithm.GetNumberOfInputConnections(0) == 1
        algorithm = algorithm.GetInputAlgorithm(0, 0) if single else None
