"""A monitor with a folder: the steps that it has seen, its log, its report and the run's TVPD."""

from __future__ import annotations

import json
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import ced_core as ced
from ced_core import CEDError
from ced_core.matchings import hash_diagrams

from ..analyses.shared.outcome import to_json_types
from ..convert import writers
from ..convert.arrays import Data
from ..execution.diagrams import DiagramMaker
from ..fields.conventions import Conventions
from ..fields.steps import Result
from ..inputs.library import Library
from ..model.columns import get_metadata_column
from ..model.ensemble import Ensemble, Member
from ..model.rescaling import rescale_diagram
from ..model.settings import Settings
from ..model.units import find_conversion
from ..outputs.report import write_page
from .journal import Entry, Journal, replace_file
from .status import Record, report_progress

LOG, REPORT, TVPD = "log.jsonl", "report.html", "tvpd.vtu"

_PUBLISHING = 0.1  # The share of the time that the report and the TVPD may take, while steps come.


class Follower:
    """Picks up from what `folder` holds of the run `source`."""

    def __init__(
        self,
        library: Library,
        s: Settings,
        folder: Path,
        source: str,
        column: str = "",
        level: float | None = None,
    ) -> None:
        if library.recipe.extraction.normalise:
            raise CEDError("A run that is still going has no known range; leave out --normalise.")
        if library.recipe.reading.anomaly:
            raise CEDError("A run that is still going has no known cycle; leave out --anomaly.")
        self.library, self.name, self._settings = library, Path(source).name, s
        self._maker = DiagramMaker(library.recipe.extraction, library.recipe.pruning)
        self._labels = get_metadata_column(library.ensemble.metadata, column) if column else None
        self._level, self.parameters = level, dict[str, Any]()
        self.monitor, self.records = self._new_monitor(), list[Record]()
        self.threshold = self.monitor.threshold  # This calibrates, before the first step waits.
        self._next_publishing, self._is_published = 0.0, False
        self.journal = Journal(folder, source)
        self._replay()

    def read(self, data: Data) -> tuple[Result, str]:
        """A step's diagram, made as the library's were, and the rule that it was read by."""
        threads = self._settings.threads or 1
        result = self._maker.begin(data)(threads)
        maker, outdated = self._maker.revise({**self._list_results(), None: result})
        if None in outdated:
            result = maker.begin(data)(threads)
        unit = self.library.ensemble[0].unit
        if conversion := find_conversion(result.unit, unit):
            result = replace(
                result, diagram=rescale_diagram(result.diagram, *conversion), unit=unit
            )
        return result, describe_rule(result, maker.conventions)

    def conventions(self) -> Conventions | None:
        """What holds for all the steps so far, such as their fill value."""
        return self._maker.revise(self._list_results())[0].conventions

    def _list_results(self) -> dict[float | None, Result]:
        return {time: entry.result for time, entry in self.journal.entries.items()}

    def put(self, entry: Entry) -> Record | None:
        """Take a step in. An earlier one corrects the past; None if it changes nothing."""
        old = self.journal.entries.get(entry.time)
        is_latest = entry.time > max(self.journal.entries, default=-np.inf)
        if is_latest:  # A step that the monitor refuses is not kept.
            self._push(entry, min(self.journal.entries, default=entry.time))
        self.journal.put(entry)
        if is_latest:
            with (self.journal.folder / LOG).open("a", encoding="utf-8") as log:
                log.write(_format_log_line(self.records[-1]))
        elif old and hash_diagrams([old.result.diagram]) == hash_diagrams([entry.result.diagram]):
            return None
        else:
            self._replay()
        return self.records[sorted(self.journal.entries).index(entry.time)]

    def forget(self, times: list[float]) -> None:
        """Take steps out, as when a solver has gone back to a checkpoint."""
        for own in times:
            self.journal.remove(own)
        if times:
            self._replay()

    def publish(self, at_once: bool = False) -> None:
        """Bring the report and the TVPD up to date; unless `at_once`, not if that was just done."""
        started = time.monotonic()
        if self._is_published or (started < self._next_publishing and not at_once):
            return
        folder, run = self.journal.folder, self._member()
        outcome = report_progress(run, self.library.ensemble, self.monitor, self.records)
        notes = [note for entry in self.journal.in_order() for note in entry.result.notes]
        outcome.parameters, outcome.notes = self.parameters, list(dict.fromkeys(notes))
        text = write_page(outcome, outcome.draw_figures())
        replace_file(folder / REPORT, text.encode())
        writers.write_ensemble(Ensemble((run,)), folder / TVPD)
        self._next_publishing = started + (time.monotonic() - started) / _PUBLISHING
        self._is_published = True

    def close(self) -> None:
        """Publish, and let go of the folder."""
        try:
            self.publish(at_once=True)
        finally:
            self.journal.close()

    def _member(self) -> Member:
        like = self.library.ensemble.members[0]
        return Member(self.name, self.monitor.tvpd, clock=like.clock, unit=like.unit)

    def _new_monitor(self) -> ced.Monitor:
        s = self._settings
        return ced.Monitor(
            self.library.ensemble.tvpds,
            **s.open_ended,
            labels=self._labels,
            level=self._level,
            **s.in_process,
            cache=s.cache or self.library.known,
        )

    def _replay(self) -> None:
        """Make the monitor and the log from the steps."""
        if self.records:
            self.monitor, self.records = self._new_monitor(), []
        entries = self.journal.in_order()
        for entry in entries:
            self._push(entry, entries[0].time)
        replace_file(
            self.journal.folder / LOG, "".join(map(_format_log_line, self.records)).encode()
        )
        self._is_published = False

    def _push(self, entry: Entry, first: float) -> None:
        monitor, ensemble = self.monitor, self.library.ensemble
        now = entry.time - first if self.library.recipe.subdividing.start_at_zero else entry.time
        monitor.push(entry.result.diagram, now)
        ratios, record = monitor.ratios, Record(len(self.records), now, ensemble.clock.label(now))
        if len(ratios):
            nearest = ensemble.members[monitor.nearest]
            record = replace(
                record,
                subdivisions=len(ratios),
                nearest=nearest.name,
                distance=monitor.distance,
                per_time=monitor.distance / (len(ratios) * nearest.tvpd.delta),
                position=monitor.position,
                progress=monitor.position / len(nearest.tvpd),
                label=monitor.label,
                confidence=monitor.confidence,
                ratio=float(ratios[-1]),
                alarm=monitor.alarm,
            )
        self.records.append(record)
        self._is_published = False


def describe_rule(result: Result, conventions: Conventions | None) -> str:
    """What of `conventions` bears on a step."""
    return (
        repr(result.evidence.select_conventions(conventions))
        if result.evidence and conventions
        else ""
    )


def _format_log_line(record: Record) -> str:
    return json.dumps(to_json_types(vars(record))) + "\n"
