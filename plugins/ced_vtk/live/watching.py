"""Following the folder that a solver writes.

A half-written file is kept out in three ways. One whose format shows that it is cut short is waited
for. The newest is also left alone until it has been still for a while, since not every format shows
it. And should a file change after all, its step is read again and replaces the old one.
"""

from __future__ import annotations

import math
import os
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ced_core import CEDError
from ced_core.matchings import hash_diagrams

from ..fields.steps import Result
from ..inputs.catalog import Catalog, find_runs
from ..inputs.handles import close_idle, stamp_file
from ..inputs.runs import Step, Unreadable
from ..inputs.vocabulary import natural_order
from ..model.ensemble import blame_errors_on
from ..model.options import Reading
from ..text.words import format_list
from .following import Follower, describe_rule
from .journal import Entry
from .status import Record


class Watcher:
    """Each `look` gives the follower the steps that have become ready.

    Attributes
    ----------
    waiting : str
        What keeps a step from being read, if anything does.
    """

    def __init__(
        self, folder: Path, follower: Follower, reading: Reading, only: Sequence[str], settle: float
    ) -> None:
        self.folder, self.follower, self.waiting = folder, follower, ""
        self._reading, self._only, self._settle = reading, only, settle
        self._files: dict[Path, tuple[tuple[int, int], float]] = {}  # each state, and since when
        self._changed = self._looked = time.monotonic()
        self._is_done = False  # with the folder as it is
        self._memory: dict[Any, Any] = {}

    @property
    def still_for(self) -> float:
        """For how long nothing had changed at the last look; 0 while a file may yet settle."""
        return self._looked - self._changed if self._is_done else 0.0

    def look(self) -> Iterator[Record]:
        """The records of the steps that are new, or have changed."""
        self._scan()
        if self._is_done:
            return
        self.waiting, self._is_done = "", self._looked - self._changed >= self._settle
        try:
            found = self._catalog()
            if found is not None:
                yield from self._take(found)
        finally:
            close_idle()

    def _scan(self) -> None:
        self._looked, states = time.monotonic(), {}
        for parent, folders, names in os.walk(self.folder):
            folders[:] = [name for name in folders if not name.startswith(".")]
            for path in (Path(parent, name) for name in names if not name.startswith(".")):
                with suppress(OSError):  # It was renamed just now.
                    states[path] = (state := path.stat()).st_size, state.st_mtime_ns
        old = self._files
        self._files = {
            path: old[path] if path in old and old[path][0] == state else (state, self._looked)
            for path, state in states.items()
        }
        if self._files != old:
            self._changed, self._is_done = self._looked, False

    def _catalog(self) -> Catalog | None:
        """The one run in the folder. While it is written, any fault may be a passing one."""
        reading, array = (
            replace(self._reading, skip_missing=True),
            self.follower.library.recipe.extraction.array,
        )
        try:
            found = find_runs(
                [self.folder],
                reading,
                array,
                self._only,
                uses_all_options=False,
                memory=self._memory,
            )
        except (CEDError, OSError) as error:
            self.waiting = str(error)
            return None
        if len(found.runs) > 1:
            names = format_list(run.name for run in found.runs)
            self.waiting = f"{self.folder} holds several runs, {names}; choose one with --only."
        elif found.runs[0].saved:
            raise CEDError(
                f"{self.folder} holds a saved TVPD; give the folder that a solver writes."
            )
        elif len(found.runs[0].steps) < 2:  # One name alone does not show which number is time.
            self.waiting = f"{self.folder} holds one whole step, and a run needs two."
        return None if self.waiting else found

    def _take(self, found: Catalog) -> Iterator[Record]:
        follower, (run,) = self.follower, found.runs
        clock = follower.library.ensemble.clock
        times = dict(zip(run.steps, run.clock.convert(run.times, clock).tolist(), strict=True))
        now = {repr(step.source): own for step, own in times.items()}
        entries = follower.journal.entries
        # A step whose file is gone stays, as solvers clear old files away. One with a new time
        # goes.
        follower.forget([t for t, entry in entries.items() if now.get(entry.source, t) != t])
        conventions, held_back = follower.conventions(), self._first_damaged(found)
        for step, own in times.items():
            if held_back and natural_order(str(step.source.files[0])) > natural_order(
                str(held_back)
            ):
                return
            try:
                state, old = self._state(step), entries.get(own)
                if old and (old.state, old.rule) == (state, describe_rule(old.result, conventions)):
                    continue
                if not self._is_ready(step, is_last=step is run.steps[-1]):
                    return
                with blame_errors_on(step):
                    result, rule = follower.read(
                        step.source.read(follower.library.recipe.extraction.array)
                    )
                if self._state(step) != state:
                    return
            except (CEDError, FileNotFoundError) as error:
                is_passing = isinstance(error, Unreadable | FileNotFoundError)
                if not is_passing and step is not run.steps[-1]:
                    raise
                self.waiting = str(error)
                return
            if own <= max(entries, default=-math.inf) and _is_changed(old, result, rule):
                self._drop_other_run(times, own)
            record = follower.put(Entry(own, repr(step.source), state, rule, result))
            if follower.conventions() != conventions:  # Earlier steps may be read otherwise now.
                conventions, self._is_done = follower.conventions(), False
            if record is not None:
                yield record

    def _drop_other_run(self, times: dict[Step, float], changed: float) -> None:
        """A step is not what it was. So those after it count only if their files are unchanged."""
        journal, states = self.follower.journal, {t: self._state(step) for step, t in times.items()}
        stale = [t for t, entry in journal.entries.items() if states.get(t) != entry.state]
        if len(stale) == len(journal.entries) > 1 and changed == min(times.values()) <= min(stale):
            raise CEDError(
                f"{journal.folder} holds the steps of another run, or of one that was read with "
                "other options; choose another --out."
            )
        if changed in journal.entries:
            self.follower.forget([t for t in stale if t > changed])

    def _first_damaged(self, found: Catalog) -> Path | None:
        """The file that later steps wait for. With --skip-missing, none that has settled."""
        damaged = [
            path
            for path in found.defects
            if not (self._reading.skip_missing and self._age(path) >= self._settle)
        ]
        first = min(damaged, key=lambda path: natural_order(str(path)), default=None)
        if first is not None:
            self.waiting = f"{first}: {found.defects[first]}"
        return first

    def _state(self, step: Step) -> str:
        recipe = self.follower.library.recipe
        return repr(([*map(stamp_file, step.source.files)], recipe.extraction, recipe.pruning))

    def _age(self, path: Path) -> float:
        """For how long a file has been still. One elsewhere counts with the whole folder."""
        return self._looked - (self._files[path][1] if path in self._files else self._changed)

    def _is_ready(self, step: Step, is_last: bool) -> bool:
        age = min(map(self._age, step.source.files))
        return age >= self._settle or (age > 0 and not is_last)


def _is_changed(old: Entry | None, new: Result, rule: str) -> bool:
    if old is None:
        return True
    return old.rule == rule and hash_diagrams([old.result.diagram]) != hash_diagrams([new.diagram])
