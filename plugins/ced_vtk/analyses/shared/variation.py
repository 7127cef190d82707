"""An ensemble with its principal modes: what they mean, in words and in pictures."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

import ced_core as ced
from ced_core.runtime import Floats, check_whole
from ced_core.signatures import Aspects, trace_aspects

from ...model.columns import Columns
from ...model.ensemble import Ensemble, Member
from ...pictures.charts import Axis, Curve, draw_chart, make_time_axis, w2_title
from ...pictures.colours import FAINT
from ...pictures.model import Picture
from ...pictures.sizes import trace_size
from ...text.numbers import format_number, format_percent
from ...text.words import format_count
from .choosing import CED, LEVEL
from .contrasts import Contrast, find_contrast
from .outcome import Figure

REACH = 2.0  # A mode is shown over so many standard deviations on each side.

_NO_VARIANCE = 1e-12


def tabulate_scores(names: list[str], scores: Floats) -> Columns:
    return {"member": np.array(names), **{f"mode_{k}": own for k, own in enumerate(scores.T, 1)}}


@dataclass(frozen=True, eq=False)
class Variation:
    """Modes are counted from 1. Only those of topology can be decoded to new TVPDs."""

    runs: Ensemble
    modes: ced.Modes | ced.AspectModes

    @property
    def aspect(self) -> str:
        return self.modes.aspect if isinstance(self.modes, ced.AspectModes) else CED

    @property
    def kinds(self) -> list[str]:
        if isinstance(self.modes, ced.Modes):
            return list(self.modes.kinds)
        return [self.aspect] * len(self.modes.explained)

    def decode(self, mode: int, deviations: float) -> Member:
        """The mean, moved by some standard deviations along a mode; or the nearest member."""
        if check_whole("The mode", mode, 1) > len(self.kinds):
            raise ced.CEDError(f"There is no mode {mode}; choose from 1 to {len(self.kinds)}.")
        place = self._place_on_mode(mode, deviations)
        name = f"mode {mode} at {deviations:+.3g} sd" if deviations else "mean"
        if isinstance(self.modes, ced.AspectModes):
            nearest = self.runs[int(np.argmin(np.abs(self.modes.scores - place)[:, mode - 1]))]
            return replace(nearest, name=f"{nearest.name}, the nearest to {name}")
        tvpd = self.modes.at(place)
        return replace(self.runs.members[0], name=name, data=tvpd, metadata={}, cluster=-1)

    def decode_ends(self, mode: int) -> list[Member]:
        """The two ends of the stretch over which a mode is shown."""
        return [self.decode(mode, side * REACH) for side in (-1, 1)]

    def _place_on_mode(self, mode: int, deviations: float) -> Floats:
        scores = np.zeros(len(self.kinds))
        scores[mode - 1] = deviations * self.modes.scores[:, mode - 1].std(ddof=1)
        return scores

    @cached_property
    def _traced(self) -> Aspects:
        return trace_aspects(self.runs.tvpds)

    def _contrast_ends(self, mode: int) -> Contrast:
        """Between the lowest third of the members on this mode, and the highest."""
        ranks, third = self.modes.scores[:, mode - 1].argsort().argsort(), -(-len(self.runs) // 3)
        ends = {"the low scorers": ranks < third, "the high scorers": ranks >= len(ranks) - third}
        return find_contrast(self._traced, self.aspect, self.runs[0], ends)

    def describe(self, drivers: Columns) -> list[str]:
        """Each mode with its driver, and what they all leave out."""
        found = self.modes
        lines = [self._describe_mode(k, drivers) for k in range(1, len(self.kinds) + 1)]
        count, left = format_count(len(self.kinds), "mode"), format_percent(found.residual)
        kept = f"With {count}, decoding leaves out {left} of the squared CED to the barycenter"
        if self.aspect != CED:
            kept = f"With {count}, {left} of the variance in {self.aspect} is left out"
        if not math.isnan(found.correlation):
            measure = "CED" if self.aspect == CED else f"those in {self.aspect}"
            kept += f", and distances between scores correlate with {measure}"
            kept += f" at {found.correlation:.3f}"
        return [*lines, kept + "."]

    def _describe_mode(self, mode: int, drivers: Columns) -> str:
        if (share := self.modes.explained[mode - 1]) < _NO_VARIANCE:
            return f"Mode {mode} has no variance."
        variance = f"{format_percent(share)} of the variance"
        if self.aspect == CED:
            what = "a shift in time" if self.kinds[mode - 1] == "timing" else "a change of shape"
            line = f"Mode {mode} is {what}, with {variance}."
        else:
            how = self._contrast_ends(mode).describe()
            line = f"Mode {mode} has {variance} in {self.aspect}: {how}."
        if not len(rows := np.flatnonzero(drivers["mode"] == mode)):
            return line
        best = rows[np.argmax(np.abs(drivers["correlation"][rows]))]
        name, r, p = (drivers[key][best] for key in ("parameter", "correlation", "p_value"))
        link = f"It goes with {name}"
        if p > LEVEL:
            link = f"No parameter is shown to drive it; {name} comes closest"
        return f"{line} {link} (r = {r:.2f}, p = {format_number(p)})."

    def draw_mode(self, mode: int) -> Figure:
        """What a mode does to the size of the diagrams, or to its aspect's plainest quantity."""
        if self.aspect != CED:
            caption = "A curve for each run, of the lowest and the highest third on this mode."
            return Figure(f"Mode {mode}", caption, self._contrast_ends(mode).draw_curves({}))
        caption = (
            f"The size of the diagrams over time: of the mean, and {REACH:g} standard deviations "
            "along the mode on each side."
        )
        return Figure(f"Mode {mode}", caption, self._draw_sizes(self.decode_ends(mode)))

    def draw_point(self, mode: int, point: Member) -> Picture:
        """The same for one decoded `point`, in a frame that holds the whole mode."""
        if self.aspect != CED:
            return self.draw_mode(mode).draw()
        return self._draw_sizes([point], self.decode_ends(mode))

    def draw_scores(
        self, mode: int = 1, deviations: float | None = None, projected: Columns | None = None
    ) -> Picture:
        """The members along one mode and the next; and a point so far along the first of those."""
        count = len(self.kinds)
        other = mode + 1 if mode < count else mode - 1
        tables = {"members": tabulate_scores(self.runs.names, self.modes.scores), "new": projected}
        if deviations is not None:
            tables["shown"] = tabulate_scores([""], self._place_on_mode(mode, deviations)[None])
        points = [
            Curve(x, own.get(f"mode_{other}", 0 * x), name, labels=own["member"].tolist())
            for name, own in tables.items()
            if own is not None
            for x in [own[f"mode_{mode}"]]
        ]
        ends = [self._place_on_mode(mode, side * REACH)[mode - 1] for side in (-1, 1)]
        across = Axis(self._name_mode(mode), covers=ends if deviations is not None else ())
        return draw_chart(points, across, Axis(self._name_mode(other) if other else ""), width=1.6)

    def _name_mode(self, mode: int) -> str:
        kind, share = self.kinds[mode - 1], self.modes.explained[mode - 1]
        return f"mode {mode}: {kind}, {format_percent(share)}"

    def _draw_sizes(self, decoded: list[Member], within: list[Member] | None = None) -> Picture:
        """The norm over time of the mean and of `decoded` members, framed to hold `within`."""
        curves = [replace(trace_size(self.decode(1, 0)), colour=FAINT)]
        curves += [replace(trace_size(member), colour=k) for k, member in enumerate(decoded)]
        limits = [trace_size(member) for member in within or ()]
        across = replace(
            make_time_axis(self.runs.clock), covers=[t for one in limits for t in one.x]
        )
        title = w2_title(self.runs.members[0], "norm")
        return draw_chart(curves, across, Axis(title, covers=[y for one in limits for y in one.y]))
