"""The filter that shows the runs themselves, side by side."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

import ced_core as ced

from ..convert import arrays, storage
from ..convert.arrays import Data
from ..fields.steps import FieldCopy, choose_array, copy_step
from ..fields.values import list_fields
from ..inputs.survey import Survey
from ..model.ensemble import blame_errors_on, find_member
from ..model.options import Extraction, Reading
from ..pictures.gallery import draw_gallery
from ..pictures.geometry import convert_picture
from ..pictures.panels import Panel, locate_marks
from ..pictures.rasters import PROJECTED, rasterise_domain
from ..text.words import format_count, make_distinct
from .base import POLY
from .blocks import PICTURE, Sample, find_samples
from .properties import read_options
from .rounds import InRounds
from .upstream import Upstream

_MOST_MEMBERS = 36
_MARKS = "Feature 1 is born at 1b and dies at 1d."
_Wanted = tuple[str, float, float]  # a member, a time on its own clock, and where that begins


class CEDFields(InRounds):
    """Draws each member's field at the current time; or two members', each at its own.

    With a table it takes several rounds. In the first the table is computed, which may move the
    fields' source to any time; so only the later ones are looked at.
    """

    inputs = 2
    outputs = (POLY,) * 4

    array: str

    def __init__(self) -> None:
        super().__init__()
        self._upstreams: list[Upstream] = []
        self._asked: list[float | None] = []  # of each connection
        self._wanted: list[_Wanted | None] | None = None  # the rounds to come; None is all members
        self._panels: list[Panel] = []
        self._how = Extraction()

    def RemoveFieldInputs(self) -> None:
        """Forget the runs, and keep the table."""
        self.RemoveAllInputConnections(0)

    def RequestUpdateExtent(self, request: Data, inputs: Data, outputs: Data) -> int:
        count = self.GetNumberOfInputConnections(0)
        if self._wanted is None:
            self._note_time(request, outputs)
            self._upstreams = [Upstream.of(self, k) for k in range(count)]
        if self._wanted is not None or not self._has_table() or len(self._asked) != count:
            wanted = self._wanted[0] if self._wanted else None
            self._asked = [self._choose_step(upstream, wanted) for upstream in self._upstreams]
        for info, time in zip(self._connections(inputs), self._asked, strict=False):
            if time is not None:
                info.Set(Pipeline.UPDATE_TIME_STEP(), time)
        return super().RequestUpdateExtent(request, inputs, outputs)

    def _reset(self) -> None:
        self._wanted, self._panels = None, []

    def _has_table(self) -> bool:
        return bool(self.GetNumberOfInputConnections(1))

    def _choose_step(self, upstream: Upstream, wanted: _Wanted | None) -> float | None:
        """The last step up to the current time; or a member's nearest to the time `wanted`."""
        if not upstream.times:
            return None
        if wanted is None:
            passed = [time for time in upstream.times if time <= (self._time or 0.0)]
            return max(passed, default=upstream.times[0])
        name, time, start = wanted
        times = np.array(upstream.list_member_times(name))
        if start == 0:  # Its clock may have been set to zero.
            time += times[0]
        return float(times[np.argmin(np.abs(times - time))])

    def _advance(self) -> bool:
        if self._wanted is None:
            self._how, self._wanted = read_options(self, Extraction), self._plan()
            if self._has_table():
                return True
        found, wanted = self._samples(), self._wanted.pop(0)
        if wanted is not None:
            name, time, _ = wanted
            find_member(name, list(found))
            self._panels.append(self._panel(name, found[name], time))
        else:
            names, count = list(found), min(len(found), _MOST_MEMBERS)
            if count < len(names):
                self._say(f"These are {count} of the {len(names):,} members, evenly spaced.")
            for name in (names[k * len(names) // count] for k in range(count)):
                self._progress("Fields", len(self._panels), count)
                self._panels.append(self._panel(name, found[name], self._time or 0.0))
        return bool(self._wanted)

    def _plan(self) -> list[_Wanted | None]:
        if not self._has_table() or not arrays.get_field_values(self._data(1), "times"):
            return [None]
        keys = "member_names", "times", "first_times"
        return list(
            zip(*(arrays.get_field_values(self._data(1), key) for key in keys), strict=True)
        )

    def _samples(self) -> dict[str, list[Sample]]:
        """The steps that have arrived, under the names that CED Persistence Diagrams gives."""
        members: dict[tuple[int, ...], list[Sample]] = {}
        for k, (upstream, time) in enumerate(zip(self._upstreams, self._asked, strict=True)):
            for sample in find_samples(self._data(0, k), time, "auto", Survey(Reading()), upstream):
                members.setdefault((k, *sample.place), []).append(sample)
        if not members:
            raise ced.CEDError("The input is empty; check the source or the filter that gives it.")
        names = make_distinct(steps[0].name for steps in members.values())
        return dict(zip(names, members.values(), strict=True))

    def _panel(self, name: str, steps: list[Sample], time: float) -> Panel:
        sample = min(steps, key=lambda one: abs(one.time - time))
        with blame_errors_on(f"{name} at time {sample.time:g}"):
            copy = None
            if not storage.is_stored(sample.data):
                self._how = _choose_any_array(self._how, sample.data)
                copy = copy_step(
                    sample.reader.restore_data(sample.data, self._how.array, []), self._how
                )
            if not isinstance(copy, FieldCopy):
                raise ced.CEDError("It holds diagrams, and no field; connect the runs themselves.")
            return Panel(rasterise_domain(copy.domain([])), name, sample.clock.label(sample.time))

    def _execute(self) -> Sequence[Data]:
        shown, clusters, remarks = self._panels, [], []
        columns = arrays.get_columns(self._data(1)) if self._has_table() else {}
        if "rank" in columns and "share" in columns:
            count = arrays.get_field_value(self._data(1), "drawn", 0)
            remarks = [_MARKS if count else "Their diagrams are equal."]
            shown = [
                replace(one, marks=locate_marks(columns, s, count)) for s, one in enumerate(shown)
            ]
        elif "cluster" in columns and "member" in columns:
            cluster_of = dict(zip(columns["member"], columns["cluster"].tolist(), strict=True))
            shown = sorted(shown, key=lambda panel: cluster_of.get(panel.name, -1))
            clusters = [cluster_of.get(panel.name, -1) for panel in shown]
        elif self._has_table() and "key_frame" not in columns:
            raise ced.CEDError(
                "The Table has neither clusters nor features; connect the output Clusters of "
                "CED Clustering, Features of CED Feature Matching, or Key Frames of CED Timeline."
            )
        members = format_count(len({panel.name for panel in shown}), "member")
        self._say(f"The array {self._how.array} of {members}.")
        if any(panel.raster.is_projected for panel in shown):
            self._say(PROJECTED)
        results = convert_picture(draw_gallery(shown, self._how.array, clusters, remarks))
        for result in results:
            arrays.put_arrays(result.GetFieldData(), {PICTURE: [1]})
        return results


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
