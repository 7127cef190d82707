"""Filters that ask their inputs for several time steps, one in each round."""

from __future__ import annotations

from collections.abc import Sequence

from vtkmodules.vtkCommonExecutionModel import vtkAlgorithm
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from ..convert.arrays import Data
from .base import Filter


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

    def _advance(self) -> bool:
        """Take in this round's steps, and say whether another round is needed."""
        raise NotImplementedError

    def _finish(self) -> Sequence[Data]:
        return self._execute()

    def _reset(self) -> None:
        """Let go of what the rounds held, so that the next run starts with the first."""
        raise NotImplementedError
