"""Collecting the diagrams of the steps that a pipeline delivers, one after another."""

from __future__ import annotations

from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import partial

import ced_core as ced

from ..convert import storage
from ..execution.cache import DiskCache, through
from ..fields.conventions import Conventions
from ..fields.steps import FieldCopy, Result, choose_array, copy_step
from ..fields.summary import conventions_of, describe_results, is_outdated
from ..inputs.survey import Survey
from ..model.building import convert_clock
from ..model.clock import Clock, choose_shared_clock
from ..model.ensemble import Ensemble, Member, blame_errors_on
from ..model.options import Extraction, Reading, list_changed, spell_option
from ..text.words import make_distinct
from .blocks import Sample

Place = tuple[int, ...]


@dataclass
class _Gathered:
    """One member, as far as the loop over time has come."""

    name: str
    metadata: dict[str, str]
    clock: Clock
    steps: dict[float, Result] = field(default_factory=dict)
    whole: Member | None = None


Share = tuple[dict[Place, _Gathered], list[str]]


class Loop:
    """Collects the diagrams of all time steps. Each thread holds one step's field at a time."""

    def __init__(
        self, how: Extraction, reading: Reading, threads: int, cache: DiskCache | None
    ) -> None:
        self.how, self.survey, self.threads, self.cache = how, Survey(reading), threads, cache
        self.round = 0
        self.steps = threads  # Threads that so many steps leave idle help with each.
        self._conventions: Conventions | None = None
        self._members: dict[Place, _Gathered] = {}
        self._seen: set[tuple[Place, float]] = set()
        self._pool = ThreadPoolExecutor(threads, "ced")
        self._pending: deque[tuple[_Gathered, float, Future[Result]]] = deque()

    def add(self, sample: Sample) -> None:
        """Start on a step's diagram, unless it has one."""
        if (sample.place, sample.time) in self._seen:
            return
        self._seen.add((sample.place, sample.time))
        new = _Gathered(sample.name, sample.metadata, sample.clock)
        member, notes = self._members.setdefault(sample.place, new), self.survey.notes
        if storage.is_stored(sample.data):
            member.whole = member.whole or storage.read_member(sample.data)
            return
        self.drain(self.threads - 1)
        with blame_errors_on(f"{member.name} at time {sample.time:g}"):
            self.how = choose_array(self.how, sample.data)
            data = sample.reader.restored(sample.data, self.how.array, notes)
            copy = copy_step(data, self.how, self._conventions)
        if isinstance(copy, FieldCopy):
            notes.append(f"The field is the array {self.how.array}.")
        finish = partial(copy.finish, max(self.threads // self.steps, 1))
        future = self._pool.submit(through, self.cache, copy.digest, finish)
        self._pending.append((member, sample.time, future))

    def drain(self, keep: int = 0) -> None:
        """Wait until no more than `keep` steps are being computed."""
        while len(self._pending) > keep:
            member, time, future = self._pending.popleft()
            with blame_errors_on(f"{member.name} at time {time:g}"):
                member.steps[time] = future.result()

    def share(self) -> Share:
        """What this rank has found."""
        return self._members, list(dict.fromkeys(self.survey.notes))

    def gather(self, shares: list[Share]) -> None:
        """Take in what all ranks have found."""
        self._members = {}
        for members, notes in shares:
            self.survey.notes.extend(notes)
            for place, part in members.items():
                self._members.setdefault(place, part).steps.update(part.steps)

    def start_again(self) -> bool:
        """Go back for the steps that the whole ensemble reads otherwise, if there are any."""
        if self._conventions is not None:
            return False
        self._conventions = conventions_of(self._results(), self.how)
        count = len(self._results())
        for member in self._members.values():
            steps = member.steps.items()
            member.steps = {
                t: r for t, r in steps if not is_outdated(r, self._conventions, self.how)
            }
        self._seen = {(place, t) for place, one in self._members.items() for t in one.steps}
        self.round = 0
        return len(self._results()) < count

    def ensemble(self) -> Ensemble:
        """The members, on the first one's clock."""
        parts, notes = [self._members[place] for place in sorted(self._members)], self.survey.notes
        if not parts:
            raise ced.CEDError("The input is empty; check the source or the filter that gives it.")
        members = []
        for part, name in zip(parts, make_distinct(part.name for part in parts), strict=True):
            series = ced.Series([one.diagram for one in part.steps.values()], list(part.steps))
            unit = next((one.unit for one in part.steps.values()), "")
            member = part.whole or Member(name, series, part.metadata, clock=part.clock, unit=unit)
            members.append(replace(member, name=name))
        clock = choose_shared_clock([member.clock for member in members], notes)
        # The panel fills in an array whatever its input holds, so that is no choice of the user's.
        has_fields = any(result.evidence for result in self._results())
        notes += describe_results(
            self._results(), self.how if has_fields else replace(self.how, array="")
        )
        for name in list_changed(self.survey.reading):
            if not any(used == name for used, _ in self.survey.used):
                notes.append(
                    f"{spell_option(name)} has no effect, as the blocks hold no rows of an index."
                )
        on_it = tuple(convert_clock(member, clock) for member in members)
        return Ensemble(on_it, notes=tuple(dict.fromkeys(notes)))

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)

    def _results(self) -> list[Result]:
        return [result for member in self._members.values() for result in member.steps.values()]
