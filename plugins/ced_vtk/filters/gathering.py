"""Collecting the diagrams of the steps that a pipeline delivers, one after another."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import ced_core as ced

from ..convert import storage
from ..execution.diagrams import DiagramMaker
from ..fields.steps import Result, choose_array
from ..fields.summary import describe_absent_steps, describe_results, gather_member
from ..fields.values import AbsentField
from ..inputs.survey import Survey
from ..model.building import convert_clock
from ..model.clock import Clock, choose_shared_clock
from ..model.ensemble import Ensemble, Member, blame_errors_on
from ..model.options import Reading, list_changed, spell_option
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
    absent: dict[float, str] = field(default_factory=dict)  # why other steps have no diagram

    @contextmanager
    def bear_absence(self, time: float) -> Iterator[None]:
        """Round the work on one step."""
        try:
            with blame_errors_on(f"{self.name} at time {time:g}"):
                yield
        except AbsentField as error:
            self.absent[time] = str(error)


Share = tuple[dict[Place, _Gathered], list[str]]


class Loop:
    """Collects the diagrams of all time steps. Each thread holds one step's field at a time."""

    def __init__(self, maker: DiagramMaker, reading: Reading, threads: int) -> None:
        self._maker, self.survey, self.threads = maker, Survey(reading), threads
        self.round = 0
        self.steps = threads  # Threads that so many steps leave idle help with each.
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
        with member.bear_absence(sample.time):
            how = choose_array(self._maker.how, sample.data)
            self._maker = replace(self._maker, how=how)
            finish = self._maker.begin(sample.reader.restore_data(sample.data, how.array, notes))
            future = self._pool.submit(finish, max(self.threads // self.steps, 1))
            self._pending.append((member, sample.time, future))

    def drain(self, keep: int = 0) -> None:
        """Wait until no more than `keep` steps are being computed."""
        while len(self._pending) > keep:
            member, time, future = self._pending.popleft()
            with member.bear_absence(time):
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
                self._members[place].absent.update(part.absent)

    def start_again(self) -> bool:
        """Go back for the steps that the whole ensemble reads otherwise, if there are any."""
        if self._maker.conventions is not None:
            return False
        self._maker, outdated = self._maker.revise(self._list_results())
        for place, time in outdated:
            del self._members[place].steps[time]
        self._seen, self.round = set(self._list_results()), 0
        return bool(outdated)

    def ensemble(self) -> Ensemble:
        """The members, on the first one's clock."""
        parts, notes = [self._members[place] for place in self.list_places()], self.survey.notes
        if not parts:
            raise ced.CEDError("The input is empty; check the source or the filter that gives it.")
        members = []
        for part, name in zip(parts, make_distinct(part.name for part in parts), strict=True):
            if part.absent and not part.steps:
                raise ced.CEDError(part.absent[min(part.absent)])
            member = part.whole or gather_member(name, part.steps, part.metadata, part.clock)
            members.append(replace(member, name=name))
            notes += describe_absent_steps(members[-1], part.absent)
        clock = choose_shared_clock([member.clock for member in members], notes)
        results, how = list(self._list_results().values()), self._maker.how
        if any(result.evidence for result in results):
            notes.append(f"The field is the array {how.array}.")
        else:  # The panel fills in an array whatever its input holds; the user chose none.
            how = replace(how, array="")
        notes += describe_results(results, how)
        for name in list_changed(self.survey.reading):
            if not any(used == name for used, _ in self.survey.used):
                notes.append(
                    f"{spell_option(name)} has no effect, as the blocks hold no rows of an index."
                )
        on_it = tuple(convert_clock(member, clock) for member in members)
        return Ensemble(on_it, notes=tuple(dict.fromkeys(notes)))

    def list_places(self) -> list[Place]:
        """Those of the members, in their order."""
        return sorted(self._members)

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)

    def _list_results(self) -> dict[tuple[Place, float], Result]:
        members = self._members.items()
        return {(place, time): own for place, one in members for time, own in one.steps.items()}
