"""What an analysis is asked to do, in the form that the core's functions take."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import TypedDict

from ced_core.alignment import Cache, Metric, Reference
from ced_core.runtime import Progress


class InProcess(TypedDict):
    """How work on one pair of TVPDs runs."""

    threads: int | None
    progress: Progress | None


class Shared(InProcess):
    """How work on many pairs runs."""

    executor: Executor | None
    cache: Cache | None


class OpenEnded(TypedDict):
    """The parameters of CED that a run which is still going can have."""

    alpha: float
    beta: float
    reference: Reference


@dataclass(frozen=True)
class Settings:
    """The parameters of CED, and what to compute it with."""

    metric: Metric = field(default_factory=Metric.of)
    threads: int | None = None
    progress: Progress | None = None
    executor: Executor | None = None
    cache: Cache | None = None

    @property
    def in_process(self) -> InProcess:
        return {"threads": self.threads, "progress": self.progress}

    @property
    def open_ended(self) -> OpenEnded:
        metric = self.metric
        return {"alpha": metric.alpha, "beta": metric.beta, "reference": metric.reference}

    @property
    def shared(self) -> Shared:
        return {**self.in_process, "executor": self.executor, "cache": self.cache}
