"""Collecting the diagrams of the steps that a pipeline delivers, one after another."""

from __future__ import annotations

from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field, replace

import ced_core as ced

from ..convert import storage
from ..execution.cache import DiskCache, through
from ..fields.pieces import Piece
from ..fields.steps import Result, snapshot, with_array
from ..model.ensemble import Ensemble, Member, blaming, distinct
from ..model.options import Extraction
from .blocks import Sample


@dataclass
class _Gathered:
    """One member, as far as the loop over time has come."""

    name: str
    metadata: dict[str, str]
    steps: dict[float, Result] = field(default_factory=dict)
    whole: Member | None = None


Share = tuple[dict[tuple[int, ...], _Gathered], list[str]]


class Loop:
    """Collects the diagrams of all time steps. Each thread holds one step's field at a time."""

    def __init__(self, how: Extraction, threads: int, cache: DiskCache | None) -> None:
        self.how, self.threads, self.cache = how, threads, cache
        self.round = 0
        self.notes: list[str] = []
        self.members: dict[tuple[int, ...], _Gathered] = {}
        self._seen: set[tuple[tuple[int, ...], float]] = set()
        self._pool = ThreadPoolExecutor(threads, "ced")
        self._pending: deque[tuple[_Gathered, float, Future[Result]]] = deque()

    def add(self, sample: Sample) -> None:
        member = self.members.setdefault(sample.place, _Gathered(sample.name, sample.metadata))
        if (sample.place, sample.time) in self._seen:
            return
        self._seen.add((sample.place, sample.time))
        if storage.is_stored(sample.data):
            member.whole = member.whole or storage.member_of(sample.data)
            return
        self.drain(self.threads - 1)
        with blaming(f"{member.name} at time {sample.time:g}"):
            self.how = with_array(self.how, sample.data)
            copy = snapshot(sample.data, self.how)
        if isinstance(copy.content, Piece):
            self.notes.append(f"The field is the array {self.how.array}.")
        future = self._pool.submit(through, self.cache, copy.digest, copy.finish)
        self._pending.append((member, sample.time, future))

    def drain(self, keep: int = 0) -> None:
        while len(self._pending) > keep:
            member, time, future = self._pending.popleft()
            with blaming(f"{member.name} at time {time:g}"):
                member.steps[time] = future.result()

    def share(self) -> Share:
        return self.members, self.notes

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)


def assembled(shares: list[Share]) -> Ensemble:
    """The members that the ranks gathered between them."""
    merged: dict[tuple[int, ...], _Gathered] = {}
    notes = []
    for members, said in shares:
        notes += said
        for place, part in members.items():
            merged.setdefault(place, part).steps.update(part.steps)
    parts = [merged[place] for place in sorted(merged)]
    if not parts:
        raise ced.CEDError("The input is empty; check the source or the filter that gives it.")
    out = []
    for part, name in zip(parts, distinct(part.name for part in parts), strict=True):
        notes += [note for result in part.steps.values() for note in result.notes]
        series = ced.Series([result.diagram for result in part.steps.values()], list(part.steps))
        out.append(replace(part.whole or Member(name, series, part.metadata), name=name))
    return Ensemble(tuple(out), notes=tuple(dict.fromkeys(notes)))
