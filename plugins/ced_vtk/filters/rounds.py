"""Filters that ask their inputs for several time steps, one in each round."""

from __future__ import annotations

from collections.abc import Generator, Hashable, Sequence
from dataclasses import replace
from typing import Any

from vtkmodules.vtkCommonExecutionModel import vtkAlgorithm
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from ced_core import CEDError

from ..convert.arrays import Data
from ..inputs.survey import Survey
from ..model.options import Reading
from ..text.words import make_distinct
from .base import Filter
from .blocks import Sample, find_samples
from .properties import EVERY
from .upstream import Upstream

Rounds = Generator[Any, None, Any]
"""Each value is what to ask the inputs for: a time, or None for any. The rounds then go on."""


class InRounds(Filter):
    """Takes any number of sources on its first port. However it fails, the rounds end."""

    def FillInputPortInformation(self, port: int, info: Data) -> int:
        info.Set(vtkAlgorithm.INPUT_IS_REPEATABLE(), int(port == 0))
        return super().FillInputPortInformation(port, info)

    def RequestData(self, request: Data, inputs: Data, outputs: Data) -> int:
        self._begin()
        if self._report_failure_of(self._advance):
            request.Set(Pipeline.CONTINUE_EXECUTING(), 1)
            return 1
        request.Remove(Pipeline.CONTINUE_EXECUTING())
        self._deliver(None if self._error else self._report_failure_of(self._finish), outputs)
        self._reset()
        return 1

    def GetMemberChoices(self) -> list[str]:
        """For the drop-down. They are known before the first run, or Apply would light up after."""
        upstreams = self._list_upstreams()
        if any(self.GetInputDataObject(0, k) is None for k in range(len(upstreams))):
            return [EVERY]
        try:
            return [EVERY, *self._gather_members(upstreams, [None] * len(upstreams))]
        except CEDError:
            return [EVERY]

    def _list_upstreams(self) -> list[Upstream]:
        return [Upstream.of(self, k) for k in range(self.GetNumberOfInputConnections(0))]

    def _identify_sources(self) -> Hashable:
        """It changes whenever anything above the first port does."""
        above = [self.GetInputExecutive(0, k) for k in range(self.GetNumberOfInputConnections(0))]
        return tuple((one.GetAddressAsString(""), one.GetPipelineMTime()) for one in above)

    def _gather_members(
        self, upstreams: list[Upstream], asked: Sequence[float | None]
    ) -> dict[str, list[Sample]]:
        """The steps that have arrived, under the names that CED Persistence Diagrams gives."""
        members: dict[tuple[int, ...], list[Sample]] = {}
        for k, (upstream, time) in enumerate(zip(upstreams, asked, strict=True)):
            for sample in find_samples(self._data(0, k), time, "auto", Survey(Reading()), upstream):
                place = k, *sample.place
                members.setdefault(place, []).append(replace(sample, place=place))
        if not members:
            raise CEDError("The input is empty; check the source or the filter that gives it.")
        names = make_distinct(steps[0].name for steps in members.values())
        return dict(zip(names, members.values(), strict=True))

    def _advance(self) -> bool:
        """Take in this round's steps, and say whether another round is needed."""
        raise NotImplementedError

    def _finish(self) -> Sequence[Data]:
        return self._execute()

    def _reset(self) -> None:
        """Let go of what the rounds held, so that the next run starts with the first."""
        raise NotImplementedError


class InYieldedRounds(InRounds):
    """Its rounds are written as one generator, which returns the outputs."""

    def __init__(self) -> None:
        super().__init__()
        self._upstreams: list[Upstream] = []
        self._asked: list[float | None] = []  # of each connection
        self._rounds: Rounds | None = None
        self._wanted: Any = None
        self._results: Sequence[Data] = ()

    def RequestUpdateExtent(self, request: Data, inputs: Data, outputs: Data) -> int:
        if self._rounds is None:
            self._note_time(request, outputs)
            self._upstreams, self._wanted = self._list_upstreams(), self._time
        self._asked = self._choose_steps()
        for info, time in zip(self._connections(inputs), self._asked, strict=False):
            if time is not None:
                info.Set(Pipeline.UPDATE_TIME_STEP(), time)
        return super().RequestUpdateExtent(request, inputs, outputs)

    def _choose_steps(self) -> list[float | None]:
        """Each source's step for what is wanted."""
        return [upstream.choose_step(self._wanted) for upstream in self._upstreams]

    def _take_rounds(self) -> Rounds:
        raise NotImplementedError

    def _advance(self) -> bool:
        self._rounds = self._rounds or self._take_rounds()
        try:
            self._wanted = next(self._rounds)
        except StopIteration as end:
            self._results = end.value
            return False
        return True

    def _execute(self) -> Sequence[Data]:
        return self._results

    def _reset(self) -> None:
        if self._rounds is not None:
            self._rounds.close()
        self._rounds, self._results = None, ()
