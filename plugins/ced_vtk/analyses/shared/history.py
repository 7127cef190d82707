"""One member's timeline, in words, tables and a picture."""

from __future__ import annotations

import shlex
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

import ced_core as ced
from ced_core.inference import BREAK_LEVEL
from ced_core.tvpd import get_samples

from ...model.columns import Columns, join_columns
from ...model.ensemble import Member
from ...pictures.features import Features, rank_features
from ...pictures.recurrence import MOST_CELLS, draw_recurrence
from ...text.numbers import format_number, format_percent
from ...text.words import format_series
from .outcome import Figure

_STANDS_OUT = 4.0  # Stationary noise seldom has an odder step.
_SAID, _BLAMED = 3, 3  # odd steps, and features of each
_WHAT = {
    "topology": "its topology",
    "values": "its values",
    "slopes": "its slopes",
    "places": "its spatial pattern",
}


@dataclass(frozen=True, eq=False)
class History:
    member: Member
    found: ced.Timeline

    def make_record(self) -> dict[str, object]:
        """All in times."""
        found, times = self.found, self.found.times
        return {
            "member": self.member.name,
            "settled_from": None if found.settled_from is None else times[found.settled_from],
            "period": found.period,
            "breaks": times[found.breaks],
            "break_p_values": found.p_values,
            "anomalies": times[found.anomalies],
            "oddness": found.scores[found.anomalies],
            "key_frames": times[found.key_frames],
        }

    def describe(self, can_cut: bool) -> list[str]:
        """`can_cut` says whether --between takes the member's own times."""
        frames = format_series(map(self._label, self.found.key_frames))
        if not self.found.states.any():
            return [f"{self.member.name} does not change at all, so it has no period and no break."]
        return [
            self._describe_settling(can_cut),
            self._describe_period(),
            self._describe_regimes(),
            *self._describe_oddities(),
            f"The key frames are at {frames}.",
        ]

    def draw_recurrence(self) -> Figure:
        caption = (
            "How far each step is from every other, in all aspects; two steps are typically 1.4 "
            "apart. A period makes stripes along the diagonal, a regime a light square, and an odd "
            "step a dark cross."
        )
        if len(self.found.times) > MOST_CELLS:
            caption += f" A cell has {-(-len(self.found.times) // MOST_CELLS)} steps a side."
        picture = draw_recurrence(self.found, self.member.clock)
        return Figure(f"The history of {self.member.name}", caption, picture)

    def tabulate_steps(self) -> Columns:
        found, steps = self.found, np.arange(len(self.found.times))
        columns = {"step": steps, "time": found.times, "oddness": found.scores}
        columns["regime"] = 1 + np.searchsorted(found.breaks, steps, "right")
        is_settled = steps >= (len(steps) if found.settled_from is None else found.settled_from)
        return self._add_name(columns | {"settled": is_settled.astype(np.int64)})

    def tabulate_anomalies(self) -> Columns:
        found, steps = self.found, self.found.anomalies
        columns = {"rank": np.arange(1, len(steps) + 1), "time": found.times[steps]}
        columns |= {"oddness": found.scores[steps]}
        columns["aspect"] = np.array([self._name_aspect(k) for k in steps], str)
        return self._add_name(columns | {"likest": found.times[found.likest]})

    def tabulate_key_frames(self) -> Columns:
        steps = self.found.key_frames
        numbers = np.arange(1, len(steps) + 1)
        return self._add_name(
            {"key_frame": numbers, "step": steps, "time": self.found.times[steps]}
        )

    def tabulate_features(self) -> Columns:
        """Those that cost most between each odd step, which is first, and the step likest to it."""
        tables = []
        for features in self._blamed or [self._match_steps(0, 0)]:
            count = features.count_costly(_BLAMED)
            own = {name: column[:count] for name, column in features.columns.items()}
            tables.append({"time": np.full(count, features.times[0]), **own})
        return self._add_name(join_columns(tables))

    @cached_property
    def _blamed(self) -> list[Features]:
        return list(map(self._match_steps, self.found.anomalies, self.found.likest))

    def _match_steps(self, odd: int, usual: int) -> Features:
        diagrams, times = get_samples(self.member.data).diagrams, self.found.times
        first, second = (replace(self.member, name=name) for name in ("the odd step", "the other"))
        best = ced.matching(diagrams[odd], diagrams[usual])
        return rank_features((first, second), (times[odd], times[usual]), best)

    def _add_name(self, columns: Columns) -> Columns:
        return {"member": np.full(len(columns["time"]), self.member.name), **columns}

    def _label(self, step: int) -> str:
        return self.member.clock.label(self.found.times[step])

    def _name_aspect(self, step: int) -> str:
        return max(self.found.oddness, key=lambda name: self.found.oddness[name][step])

    def _describe_settling(self, can_cut: bool) -> str:
        found, name, clock = self.found, self.member.name, self.member.clock
        if found.settled_from is None:
            drifting = [_WHAT[own] for own, share in found.drifts.items() if share]
            changing = format_series(_WHAT[own] for own in found.drifts)
            late = f"it changes too late, in {changing}, to be seen to settle"
            why = f"it still drifts, in {format_series(drifting)}" if drifting else late
            return f"{name} has not settled: {why}."
        if not found.settled_from:
            return f"{name} is settled from its start: it shows no spin-up and no clear drift."
        ends = found.times[[found.settled_from, -1]]
        words = [clock.label(time) if clock.epoch else f"{time:.15g}" for time in ends]
        option = f"--between {shlex.join(words)} (Between in ParaView)"
        advice = f" To leave out the spin-up, give {option}." * can_cut
        return f"{name} is settled from {self._label(found.settled_from)} on.{advice}"

    def _describe_period(self) -> str:
        found = self.found
        if found.period is None:
            return "It has no period: it does not repeat itself more than noise would."
        steps = found.period * (len(found.times) - 1) / np.ptp(found.times)
        length = self.member.clock.label_duration(found.period, 4)
        best = max(found.returns, key=found.returns.__getitem__)
        counted = format_number(steps, 4)
        return (
            f"Its period is {f'{length}, or ' * (length != counted)}{counted} steps. "
            f"{format_percent(found.returns[best])} of the variation in {_WHAT[best]} comes back "
            "with it."
        )

    def _describe_regimes(self) -> str:
        found = self.found
        if not len(found.breaks):
            return "It is one regime: no break is significant."
        breaks = [
            f"{self._label(step)} ({f'p = {p:.2g}' if p <= BREAK_LEVEL else 'not significant'})"
            for step, p in zip(found.breaks, found.p_values, strict=True)
        ]
        later = "second begins" if len(breaks) == 1 else "later ones begin"
        return f"It has {len(breaks) + 1} regimes. The {later} at {format_series(breaks)}."

    def _describe_oddities(self) -> list[str]:
        found, scores = self.found, self.found.scores[self.found.anomalies]
        if not len(scores) or scores[0] < _STANDS_OUT:
            listed = format_series(map(self._label, found.anomalies[:_SAID])) if len(scores) else ""
            return ["No step stands out." + f" The least usual are at {listed}." * bool(listed)]
        sentences = []
        for k, step in enumerate(found.anomalies[: min(np.sum(scores >= _STANDS_OUT), _SAID)]):
            text = (
                f"The step at {self._label(step)} is {format_number(scores[k], 2)} times as odd as "
                f"a typical one, most of all in {_WHAT[self._name_aspect(step)]}."
            )
            if (features := self._blamed[k]).count_costly(1):
                text += (
                    f" Against the step most like it, at {self._label(found.likest[k])}, this "
                    f"makes {format_percent(features.columns['share'][0])} of the squared W2: "
                    f"{features.describe_feature(0)}."
                )
            sentences.append(text)
        if len(rest := found.anomalies[len(sentences) : _SAID]):
            sentences.append(f"Next in oddness: {format_series(map(self._label, rest))}.")
        return sentences
