"""The filter that shows the runs themselves, side by side."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkImageData
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

import ced_core as ced
from ced_core.signatures import spread_steps

from ..convert import arrays, storage
from ..convert.arrays import Data
from ..fields.arithmetic import convert_unit, measure_values
from ..fields.domains import Domain
from ..fields.steps import FieldCopy, choose_array, copy_step
from ..fields.values import copy_field, list_fields
from ..model.ensemble import blame_errors_on, find_member
from ..model.options import Extraction
from ..pictures.colours import settle_scale
from ..pictures.gallery import Styling
from ..pictures.panels import Panel
from ..pictures.sizes import take_evenly
from ..pictures.steps import MeanStep, Step, compare_steps
from ..text.words import format_count
from .base import BLOCKS, POLY
from .blocks import Sample
from .galleries import Moment, Plan, read_plan
from .properties import read_options
from .rounds import InYieldedRounds, Rounds
from .styling import Look, draw_fields, parse_styling
from .upstream import Upstream, list_all_times

_MOST_MEMBERS = 36
_VOLUME = 5  # that output
_SCANNED_STEPS, _SCANNED_VALUES = 12, 5000
_SAME_TIME = 1e-6  # of a step


class CEDFields(InYieldedRounds):
    """Draws each member's field at the current time; or two members', each at its own.

    It takes several rounds. In the first the table is computed, which may move the fields' source
    to any time; so only the later ones are looked at. Once, some of them scan for the colours.
    A round may want a member's `Moment` in place of a time.
    """

    inputs = 2
    outputs = (*[POLY] * 5, "vtkImageData", BLOCKS)

    array: str
    member: str
    show_difference: int
    style: str
    contour_values: str
    slice_position: tuple[float, float, float]

    def __init__(self) -> None:
        super().__init__()
        self._how = Extraction()
        self._reach: tuple[Hashable, float] = None, 0.0  # of a difference, and whose that is

    def RemoveFieldInputs(self) -> None:
        """Forget the runs, and keep the table."""
        self.RemoveAllInputConnections(0)

    def _choose_steps(self) -> list[float | None]:
        if self._rounds is None and self._has_table() and len(self._asked) == len(self._upstreams):
            return self._asked  # The first round is only for the table.
        return [_choose_step(upstream, self._wanted) for upstream in self._upstreams]

    def RequestInformation(self, request: Data, inputs: Data, outputs: Data) -> int:
        # ParaView's toolbar has only the times of a pipeline's last filter, so a table's go on.
        given = (info.Get(Pipeline.TIME_STEPS()) or () for info in self._connections(inputs))
        self._offer_times(outputs, sorted(set().union(*given)))
        self._announce_extent(outputs)
        return 1

    def _deliver(self, results: Sequence[Data] | None, outputs: Data) -> None:
        super()._deliver(results, outputs)
        self._announce_extent(outputs)

    def _announce_extent(self, outputs: Data) -> None:
        """ParaView crops a volume to this. It is known only once the volume is made."""
        info = outputs.GetInformationObject(_VOLUME)
        for key in (Pipeline.WHOLE_EXTENT(), Pipeline.UPDATE_EXTENT()):
            info.Set(key, vtkImageData.GetData(info).GetExtent(), 6)

    def _has_table(self) -> bool:
        return bool(self.GetNumberOfInputConnections(1))

    def _take_rounds(self) -> Rounds:
        now, self._how = self._time or 0.0, read_options(self, Extraction)
        styling = parse_styling(self.style, self.contour_values, self.slice_position)
        plan = read_plan(self._data(1), now) if self._has_table() else Plan()
        key = self._identify_sources(), self._how
        if not self._has("look", key):
            self._kept["look"] = key, (yield from self._scan_steps())
        look, taken = self._kept["look"][1], []
        self._how = replace(self._how, array=look.array)
        for moment in plan.moments:
            yield moment
            found, name = self._find_samples(), moment[0]
            find_member(name, list(found))
            time = _place_in_run(moment, self._upstreams[found[name][0].place[0]])
            sample = _take_nearest(found[name], time)
            taken.append(self._make_step(name, sample, look, time))
            if len(taken) == 1:
                data = copy_field(name, sample.data, look.array)
        if not plan.moments:
            yield now
            samples = {name: _take_nearest(own, now) for name, own in self._find_samples().items()}
            taken = self._take_members(samples, plan, look, now)
            sample = samples[name := self.member or next(iter(samples))]
            data = copy_field(name, sample.data, look.array)
        results = self._draw_steps(taken, plan, look, styling)
        storage.put_clock(results[0], sample.clock)
        return [*results, data]

    def _scan_steps(self) -> Rounds:
        """One array, one unit and one range of colours, from some steps of some members."""
        times = list_all_times(self._upstreams) or [0.0]
        values, unit, usual = [np.empty(0)], "", (np.nan, np.nan)
        for done, step in enumerate(scanned := spread_steps(len(times), _SCANNED_STEPS)):
            yield times[step]
            self._progress("Colours", done, len(scanned))
            with suppress(ced.CEDError):  # A step that cannot be read fails when it is shown.
                found = self._find_samples()
                for name in take_evenly(list(found), _MOST_MEMBERS):
                    sample = _take_nearest(found[name], times[step])
                    if len(values) == 1:
                        self._how = _choose_any_array(self._how, sample.data)
                    field = convert_unit(self._read_field(name, sample), unit, usual)
                    if not unit:
                        unit, usual = field.tags.field_unit, measure_values(field)
                    some = field.values.ravel()[:: field.values.size // _SCANNED_VALUES | 1]
                    values += [some, np.array(measure_values(field))]
        return Look(self._how.array, unit, settle_scale(np.concatenate(values)))

    def _find_samples(self) -> dict[str, list[Sample]]:
        return self._gather_members(self._upstreams, self._asked)

    def _read_field(self, name: str, sample: Sample) -> Domain:
        with blame_errors_on(f"{name} at time {sample.time:g}"):
            copy = None
            if not storage.is_stored(sample.data):
                how = choose_array(self._how, sample.data)
                copy = copy_step(sample.reader.restore_data(sample.data, how.array, []), how)
            if not isinstance(copy, FieldCopy):
                raise ced.CEDError("It holds diagrams, and no field; connect the runs themselves.")
            return copy.domain([])

    def _make_step(self, name: str, sample: Sample, look: Look, wanted: float) -> Step:
        """A field is never interpolated, and says so where it stands for another time."""
        field = convert_unit(self._read_field(name, sample), look.unit, look.scale.limits)
        label, times = sample.clock.label, self._upstreams[sample.place[0]].times
        is_other = label(sample.time) != label(wanted) and len(times) > 1
        is_other = is_other and abs(sample.time - wanted) > _SAME_TIME * np.diff(times).min()
        return Step(field, name, label(sample.time) + f", for {label(wanted)}" * bool(is_other))

    def _take_members(
        self, samples: dict[str, Sample], plan: Plan, look: Look, now: float
    ) -> list[Step]:
        """The one that is chosen; or the groups' means; or as many as can be drawn."""
        names = list(samples)
        if self.member:
            names = [names[find_member(self.member, names)]]
        if plan.groups and not self.member:
            means, notes = dict[str, MeanStep](), list[str]()
            for done, (name, group) in enumerate(plan.groups.items()):
                self._progress("Fields", done, len(plan.groups))
                find_member(name, names)
                step = self._make_step(name, samples[name], look, now)
                if group in means:
                    means[group].add(step, notes)
                else:
                    means[group] = MeanStep(step)
            self._say(*dict.fromkeys(notes))
            return [mean.finish(group) for group, mean in means.items()]
        drawn = take_evenly(names, _MOST_MEMBERS)
        if len(drawn) < len(names):
            self._say(f"These are {len(drawn)} of the {len(names):,} members, evenly spaced.")
        drawn.sort(key=lambda name: plan.clusters.get(name, -1))
        return [self._make_step(name, samples[name], look, now) for name in drawn]

    def _draw_steps(self, steps: list[Step], plan: Plan, look: Look, how: Styling) -> list[Data]:
        """All the outputs but the last."""
        keeps_depth = how.style != "projection" and all(step.field.is_solid for step in steps)
        notes: list[str] = []
        if len(steps) == 2 and self.show_difference:
            panels = compare_steps(steps, notes, keeps_depth)
        else:
            panels = [step.make_panel(keeps_depth) for step in steps]
        how = replace(how, levels=how.levels or look.scale.levels, reach=self._widen_reach(panels))
        results = draw_fields(steps, panels, plan, look, how, self._draw, notes)
        self._say(
            f"The array {look.array} of {format_count(len({s.name for s in steps}), 'member')}."
        )
        self._say(*notes)
        return results

    def _widen_reach(self, panels: list[Panel]) -> float:
        """The colours of a difference widen while its two fields play, and never narrow."""
        whose = self._kept["look"][0], tuple(panel.name for panel in panels)
        reach = self._reach[1] if self._reach[0] == whose else 0.0
        if panels[-1].is_difference:
            reach = float(np.fmax.reduce(np.abs(panels[-1].raster.values), None, initial=reach))
        self._reach = whose, reach
        return reach


def _choose_step(upstream: Upstream, wanted: Moment | float | None) -> float | None:
    """The last step up to a time; or a member's nearest to a moment."""
    if not upstream.times:
        return None
    if not isinstance(wanted, tuple):
        return upstream.choose_step(wanted)
    times = np.array(upstream.list_member_times(wanted[0]))
    return float(times[np.argmin(np.abs(times - _place_in_run(wanted, upstream)))])


def _place_in_run(moment: Moment, upstream: Upstream) -> float:
    """A TVPD that starts at 0 may have had its clock set to that."""
    name, time, start = moment
    return time + (next(iter(upstream.list_member_times(name)), 0.0) if start == 0 else 0.0)


def _take_nearest(steps: list[Sample], time: float) -> Sample:
    return min(steps, key=lambda one: abs(one.time - time))


def _choose_any_array(how: Extraction, data: Data) -> Extraction:
    """The array that was chosen; or, where that is not there, the usual one or the first."""
    names = [name for _, leaf in arrays.walk_leaves(data) for name in list_fields(leaf)]
    if how.array in names:
        return how
    try:
        return choose_array(replace(how, array=""), data)
    except ced.CEDError:
        if not names:
            raise
        return replace(how, array=names[0])
