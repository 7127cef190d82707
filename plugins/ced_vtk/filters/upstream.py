"""What the pipeline above an input knows that the data does not say."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from ..arrays import Data
from ..inputs.file_series import Name


def time_steps(info: Data) -> list[float]:
    """The time steps that a connection offers."""
    return list(info.Get(Pipeline.TIME_STEPS()) or ())


def _chain(algorithm: Data) -> Iterator[Data]:
    """`algorithm` and those above it, up to a source or to one with several inputs."""
    while algorithm is not None:
        yield algorithm
        single = algorithm.GetNumberOfInputPorts() and algorithm.GetNumberOfInputConnections(0) == 1
        algorithm = algorithm.GetInputAlgorithm(0, 0) if single else None


def grouped_times(algorithm: Data) -> list[list[float]]:
    """Each input's time steps, if the data comes from Group Datasets; else nothing.

    A group offers all of their steps, and a source repeats itself at those of the others.
    """
    *_, top = _chain(algorithm)
    if "Group" not in top.GetClassName() or not top.GetNumberOfInputPorts():
        return []
    return [
        time_steps(top.GetInputInformation(0, k)) for k in range(top.GetNumberOfInputConnections(0))
    ]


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
