"""The fields themselves, read again at the moments that a result points to."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

import ced_core as ced

from ...fields.arithmetic import convert_unit
from ...fields.steps import FieldCopy, copy_step
from ...inputs.catalog import Catalog
from ...inputs.handles import close_idle
from ...model.ensemble import Member, first_time
from ...model.options import Extraction
from ...model.rescaling import measure_range
from ...model.tracks import Tracked
from ...pictures.axes import name_quantity
from ...pictures.features import Features
from ...pictures.panels import Panel, draw_panels, locate_marks, measure_aspect
from ...pictures.rasters import PROJECTED
from ...pictures.steps import Step, compare_steps
from ...pictures.track_maps import draw_track_map
from .figures import FEATURES
from .outcome import Figure

_MOST_CLUSTERS = 6
_MOST_FRAMES, _IN_A_ROW = 12, 3
_WIDE = 0.45  # Panels that are flatter than this stand one under another.
_MOMENTS = 0.25, 0.5, 0.75, 1.0  # as shares of a run


@dataclass(frozen=True)
class Snapshots:
    """Makes figures of the fields of `found`. Input that holds only diagrams gives none."""

    found: Catalog
    how: Extraction

    def draw_clusters(self, typical: Sequence[Member]) -> Figure | None:
        """The `typical` run of each cluster, at a few moments."""
        rows = []
        for cluster, member in enumerate(typical[:_MOST_CLUSTERS]):
            first, last = first_time(member.data), max(member.data.times, default=0.0)
            row = [self._make_panel(member, first + share * (last - first)) for share in _MOMENTS]
            name = f"{member.name} (cluster {cluster})"
            distinct = {panel.moment: replace(panel, name=name) for panel in row if panel}
            rows.append(list(distinct.values()))
        caption = "A row for each cluster, with the field of its most central run."
        if len(typical) > _MOST_CLUSTERS:
            caption += f" These are the first {_MOST_CLUSTERS} of {len(typical)}."
        return self._make_figure("Typical runs", caption, rows, typical[0])

    def draw_features(self, features: Features) -> Figure | None:
        """Both runs at the moment of `features`, with the costliest marked."""
        steps = list(filter(None, map(self._read_step, features.members, features.times)))
        if len(steps) < 2:
            return None
        count, notes = features.count_costly(FEATURES), list[str]()
        try:
            row = compare_steps(steps, notes)
        except ced.CEDError:  # They cannot be drawn; the result stands.
            return None
        for side in range(2):
            row[side] = replace(row[side], marks=locate_marks(features.columns, side, count))
        caption = (
            "Both fields at the time step nearest to their costliest moment. The numbers rank the "
            "features that cost most: b is where one is born, and d where it dies."
        )
        caption = " ".join([caption, *notes])
        rows = [row] if measure_aspect(row[0]) > _WIDE else [[panel] for panel in row]
        return self._make_figure("Where they differ", caption, rows, features.members[0])

    def draw_key_frames(self, member: Member, times: Sequence[float]) -> Figure | None:
        """A run's field at these times."""
        panels = [self._make_panel(member, time) for time in times[:_MOST_FRAMES]]
        known = [panel for panel in panels if panel]
        rows = [known[k : k + _IN_A_ROW] for k in range(0, len(known), _IN_A_ROW)]
        caption = "The steps that tell the run's topology best."
        caption += f" These are the first {len(known)}." * (len(known) < len(times))
        return self._make_figure(f"Key frames of {member.name}", caption, rows or [[]], member)

    def draw_tracks(self, member: Member, tracked: Tracked) -> Figure | None:
        """The tracks over the run's middle step."""
        if (panel := self._make_panel(member, float(np.median(tracked.times)))) is None:
            return None
        picture, count = draw_track_map(tracked, panel, self._name_quantity(member))
        caption = f"Each track ends at a dot. Behind them is the field at {panel.moment}."
        if count < len(tracked.found.signs):
            caption += (
                f" These are the {count:,} that last longest, of {len(tracked.found.signs):,}."
            )
        caption += f" {PROJECTED}" * panel.raster.is_projected
        return Figure(f"Tracks of {member.name}", caption, picture)

    def _name_quantity(self, like: Member) -> str:
        return name_quantity(self.how.array, like.unit)

    def _make_panel(self, member: Member, time: float) -> Panel | None:
        with suppress(ced.CEDError):  # It cannot be drawn; the result stands.
            if (step := self._read_step(member, time)) is not None:
                return step.make_panel()
        return None

    def _read_step(self, member: Member, time: float) -> Step | None:
        """The step nearest to a `time` on the member's clock, which may have been set to zero."""
        run = next((run for run in self.found.runs if run.name == member.name), None)
        if run is None or not run.steps:
            return None
        times = run.times if first_time(member.data) else run.times - run.times[0]
        nearest = int(np.argmin(np.abs(times - time)))
        try:
            copy = copy_step(run.steps[nearest].source.read(self.how.array), self.how)
            if not isinstance(copy, FieldCopy):
                return None
            field = convert_unit(copy.domain([]), member.unit, measure_range(member))
        except ced.CEDError:  # It was skipped or has gone; the result stands.
            return None
        finally:
            close_idle()
        return Step(field, member.name, member.clock.label(times[nearest]))

    def _make_figure(
        self, title: str, caption: str, rows: list[list[Panel]], like: Member
    ) -> Figure | None:
        if not all(rows):
            return None
        if any(panel.raster.is_projected for row in rows for panel in row):
            caption += f" {PROJECTED}"
        return Figure(title, caption, draw_panels(rows, self._name_quantity(like)))
