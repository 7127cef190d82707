"""The filter that follows extrema. It goes through the steps once, and then plays them."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import ced_core as ced
from ced_core.runtime import check_choice, count_threads
from ced_core.signatures import spread_steps
from ced_core.tracking import EXTREMA

from ..analyses.shared.outcome import Outcome
from ..analyses.track import report_tracks
from ..convert import arrays, storage
from ..convert.arrays import Data
from ..execution.diagrams import DiagramMaker
from ..fields.following import NO_FIELD, Finder, RunFollower
from ..fields.summary import IMMORTALS, settle_pruning
from ..fields.values import copy_field
from ..inputs.survey import Survey
from ..model.ensemble import Ensemble, blame_errors_on, find_member
from ..model.options import Extraction, Reading
from ..model.rescaling import unify_units
from ..model.tracks import Tracked
from ..pictures.diagrams import measure_value_range
from ..pictures.geometry import convert_layer, convert_paths
from ..pictures.tracks import draw_counts, lay_paths, mark_features
from ..text.words import respell_flags
from .base import BLOCKS, POLY, TABLE
from .blocks import Sample, find_samples
from .gathering import Loop, Place
from .properties import get_properties, read_options, read_pruning
from .rounds import InYieldedRounds, Rounds
from .upstream import list_all_times

_TABLES = ("tracks", "lifetimes", "events", "counts", "members")
_LABELS = {"min_persistence": "Minimum Persistence", "array": "Array"}


class CEDTracks(InYieldedRounds):
    """Takes a few steps for the noise floor, then all, and last the one of the current time."""

    outputs = (POLY, POLY, BLOCKS, *[TABLE] * len(_TABLES), POLY, POLY)

    extrema: str
    member: str
    threads: int

    def RequestInformation(self, request: Data, inputs: Data, outputs: Data) -> int:
        self._offer_times(outputs, list_all_times(self._list_upstreams()))
        return 1

    def _explain(self, error: Exception) -> str:
        return respell_flags(str(error), _LABELS)

    def _take_rounds(self) -> Rounds:
        key = self._make_key()
        if not self._has("tracks", key):
            self._kept["tracks"] = key, (yield from self._find_tracks())
            yield self._time
        return self._show_tracks()

    def _find_tracks(self) -> Rounds:
        check_choice("Extrema", self.extrema, EXTREMA)
        notes: list[str] = []
        members, places, finder = yield from self._find_floor(notes)
        runs = yield from self._follow(members, places, finder)
        limits = measure_value_range([x for member in members for x in member.data.diagrams])
        return runs, places, finder, report_tracks(runs, members.metadata), notes, limits

    def _make_key(self) -> Hashable:
        return self._identify_sources(), repr(get_properties(self) | {"member": "", "threads": 0})

    def _take_samples(self, survey: Survey) -> Iterator[Sample]:
        """The steps that have arrived."""
        for k, (upstream, time) in enumerate(zip(self._upstreams, self._asked, strict=True)):
            found = find_samples(self._data(0, k), time, "auto", survey, upstream)
            for sample in sorted(found, key=lambda own: own.time):
                if storage.is_stored(sample.data):
                    raise ced.CEDError(f"{sample.name}: {NO_FIELD}")
                yield replace(sample, place=(k, *sample.place))

    def _find_floor(self, notes: list[str]) -> Rounds:
        """The members with the diagrams of a few steps, their places, and what to look for."""
        how, threads = read_options(self, Extraction), count_threads(self.threads or None)
        loop, chosen = Loop(DiagramMaker(how, cache=self._cache()), Reading(), threads), {}
        try:
            yield None
            for sample in self._take_samples(loop.survey):
                times = self._upstreams[sample.place[0]].list_member_times(sample.name)
                chosen[sample.place] = {times[k] for k in spread_steps(len(times))}
            for time in sorted(set().union(*chosen.values())) or [None]:
                yield time
                for sample in self._take_samples(loop.survey):
                    is_known = self._upstreams[sample.place[0]].ours is not None
                    if not is_known or sample.time in chosen[sample.place]:
                        loop.add(sample)
            loop.drain()
            whole = loop.ensemble()
        finally:
            loop.close()
        notes += [note for note in whole.notes if IMMORTALS not in note]
        members = Ensemble(tuple(unify_units(whole.members, notes)))
        prune = settle_pruning(members.members, read_pruning(self), notes)
        how = replace(how, array=members[0].array)
        return members, loop.list_places(), Finder(how, prune, self.extrema, members[0].unit)

    def _follow(self, members: Ensemble, places: list[Place], finder: Finder) -> Rounds:
        followers = {place: RunFollower(finder) for place in places}
        seen: dict[Place, list[float]] = {place: [] for place in places}
        times = list_all_times(self._upstreams)
        for done, time in enumerate([*times] or [None]):
            yield time
            self._progress("Tracks", done, len(times))
            for sample in self._take_samples(Survey(Reading())):
                own, follower = seen[sample.place], followers[sample.place]
                if own and sample.time <= own[-1]:  # A member repeats itself at others' times.
                    continue
                with blame_errors_on(f"{sample.name} at time {sample.time:g}"):
                    data = sample.reader.restore_data(sample.data, finder.how.array, [])
                    when = float(sample.clock.convert([sample.time], members.clock)[0])
                    follower.add(len(own), when, follower.look(data))
                own.append(sample.time)
        runs = []
        for place, member in zip(places, members, strict=True):
            with blame_errors_on(member.name):
                runs.append(followers[place].finish(member.name, members.clock))
        return runs

    def _show_tracks(self) -> Sequence[Data]:
        runs: list[Tracked]
        outcome: Outcome[Any]
        runs, places, finder, outcome, notes, limits = self._kept["tracks"][1]
        self._say(*outcome.sentences, *dict.fromkeys(notes))
        names = [run.name for run in runs]
        first = find_member(self.member or names[0], names)
        shown = [runs[first]] if self.member else runs
        lines, tables = self._keep(
            "lines", (id(outcome), self.member), lambda: _convert_tracks(shown, outcome)
        )
        now = self._time if self._time is not None else float(runs[first].times[0])
        field = self._copy_field(places[first], now, finder.how.array)
        arrays.put_arrays(field.GetFieldData(), {"colour_range": limits})
        curves, _, labels = self._keep(
            "counts", (id(outcome), self.member), lambda: self._draw(draw_counts(shown))
        )
        return [lines, convert_layer(mark_features(shown, now)), field, *tables, curves, labels]

    def _copy_field(self, place: Place, time: float, array: str) -> Data:
        """One member's partitions at the current time, with the array to colour by."""
        steps = [own for own in self._take_samples(Survey(Reading())) if own.place == place]
        if (step := min(steps, key=lambda own: abs(own.time - time), default=None)) is None:
            return arrays.make_blocks([])
        return copy_field(step.name, step.data, array)


def _convert_tracks(runs: list[Tracked], outcome: Outcome[Any]) -> tuple[Data, list[Data]]:
    lines = convert_paths(lay_paths(runs))
    lines.GetCellData().SetActiveScalars("kind")
    storage.put_clock(lines, runs[0].clock)
    return lines, [arrays.make_table(outcome.make_table(name)) for name in _TABLES]
