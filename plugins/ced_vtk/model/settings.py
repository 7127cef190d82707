"""What an analysis is asked to do, in the form that the core's functions take."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import TypedDict

import ced_core as ced
from ced_core.alignment import Cache, Metric, Reference
from ced_core.barycenters import check_weights
from ced_core.runtime import Progress

from ..text.numbers import parse_number
from .columns import get_metadata_column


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


class Averaging(TypedDict):
    """How a barycenter is found."""

    method: str
    seed: int
    weights: list[float] | None
    iterations: int | None
    shed: float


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


def parse_weights(metadata: Sequence[dict[str, str]], text: str) -> list[float] | None:
    """The members' weights: numbers separated by commas, the name of an index column, or none."""
    if not text.strip():
        return None
    given = [parse_number(word.strip(), ".") for word in text.split(",")]
    if given == [None]:
        column = get_metadata_column(metadata, text)
        given = [parse_number(word.replace(",", "."), ".") for word in column]
    numbers = [weight for weight in given if weight is not None]
    if len(numbers) < len(given):
        raise ced.CEDError(f"The weights {text!r} are not all numbers; give one for each member.")
    return list(check_weights(numbers, len(metadata)).tolist())
