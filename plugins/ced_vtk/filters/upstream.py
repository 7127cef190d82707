"""What the pipeline above an input knows that the data does not say."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from ..convert import arrays
from ..convert.arrays import Data
from .sources import CEDEnsembleReader
from .their_readers import TheirReader

_BY_TIME = re.compile("Tempor|Time|Programmable")  # Filters that may ask for times of their own.


@dataclass(frozen=True)
class Upstream:
    """The time steps and the reader behind a connection; or, for Group Datasets, each input's.

    A group offers only its first input's steps, and a source repeats itself at the others' steps.
    """

    times: list[float]
    reader: TheirReader
    grouped: list[Upstream]
    ours: CEDEnsembleReader | None = None  # the reader, if its times come through unchanged
    has_filters: bool = False  # whether any lies between

    @classmethod
    def of(cls, consumer: Data, connection: int) -> Upstream:
        offered = _get_time_steps(consumer.GetInputInformation(0, connection))
        *between, top = _walk_upstream(consumer.GetInputAlgorithm(0, connection))
        if isinstance(top, CEDEnsembleReader):
            is_direct = not any(_BY_TIME.search(one.GetClassName()) for one in between)
            is_direct &= _get_time_steps(top.GetOutputInformation(0)) == offered
            return cls(offered, TheirReader(top), [], top if is_direct else None, bool(between))
        is_group = "Group" in top.GetClassName() and top.GetNumberOfInputPorts()
        if not is_group or _get_time_steps(top.GetOutputInformation(0)) != offered:
            # A filter in between that changes time has the last word.
            return cls(offered, TheirReader(top), [])
        inputs = [cls.of(top, k) for k in range(top.GetNumberOfInputConnections(0))]
        return cls(sorted({t for one in inputs for t in one.times}), TheirReader(top), inputs)

    def shorten_times(self, first: Data) -> Upstream:
        """The same with fewer times to ask for, if the data at its `first` time allows that.

        Members whose times differ offer many, at most of which they only repeat themselves. Our
        reader also gives steps by their number, as times that no other filter must see.
        """
        if self.ours is None or self.has_filters or len(self.times) < 2:
            return self
        numbers, members = self.ours._steps_by_number()
        arrived = {
            arrays.get_field_value(leaf, "CEDMember") for _, leaf in arrays.walk_leaves(first)
        }
        is_shorter = len(numbers) < len(self.times) and arrived == set(members)
        return replace(self, times=[self.times[0], *numbers[1:]]) if is_shorter else self

    def choose_step(self, time: float | None) -> float | None:
        """The last that is not after `time`, or else the first; None if there are none."""
        passed = [own for own in self.times if time is not None and own <= time]
        return max(passed, default=self.times[0]) if self.times else None

    def list_member_times(self, member: str) -> list[float]:
        """A member's own steps, where our reader knows them; else those of all."""
        runs = self.ours._catalog().runs if self.ours else []
        return next((run.times.tolist() for run in runs if run.name == member), self.times)

    def select_block(self, index: int, time: float | None) -> Upstream | None:
        """What is behind one block of the data; None if it has no step of its own at `time`."""
        if index >= len(self.grouped):
            return self
        inner = self.grouped[index]
        has_step = time is None or time in (inner.times or self.times[:1])
        return inner if has_step else None


def _get_time_steps(info: Data) -> list[float]:
    return list(info.Get(Pipeline.TIME_STEPS()) or ())


def _walk_upstream(algorithm: Data) -> Iterator[Data]:
    """`algorithm` and those above it, up to a source or to one with several inputs."""
    while algorithm is not None:
        yield algorithm
        single = algorithm.GetNumberOfInputPorts() and algorithm.GetNumberOfInputConnections(0) == 1
        algorithm = algorithm.GetInputAlgorithm(0, 0) if single else None


def list_all_times(upstreams: list[Upstream]) -> list[float]:
    """Each time that any of them offers, in order."""
    return sorted({time for upstream in upstreams for time in upstream.times})
