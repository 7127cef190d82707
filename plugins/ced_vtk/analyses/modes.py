"""Along which modes does an ensemble vary, and which parameter drives each?"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

import ced_core as ced
from ced_core.runtime import Floats, check_whole

from ..model.columns import Columns, add_metadata, to_records
from ..model.ensemble import Ensemble, Member
from ..model.settings import Settings
from ..pictures.charts import Axis, Curve, draw_chart, make_time_axis, w2_title
from ..pictures.colours import FAINT
from ..pictures.model import Picture
from ..pictures.sizes import trace_size
from ..text.numbers import format_number, format_percent, parse_number
from ..text.words import format_count
from .shared.outcome import Figure, Outcome

REACH = 2.0  # A mode is shown over so many standard deviations on each side.

_USUAL_MODES, _MOST_DRAWN = 3, 4
_SHUFFLES, _LEVEL = 9999, 0.05


@dataclass(frozen=True, eq=False)
class Study:
    """An ensemble with its modes."""

    runs: Ensemble
    modes: ced.Modes

    @classmethod
    def of(cls, runs: Ensemble, count: int | None, seed: int, s: Settings) -> Study:
        """By default there are three modes, or as many as the members allow."""
        count = min(_USUAL_MODES, max(len(runs.members) - 1, 1)) if count is None else count
        found = ced.principal_modes(runs.tvpds, count, seed, **s.metric.arguments(), **s.shared)
        return cls(runs, found)

    def along(self, mode: int, deviations: float) -> Member:
        """The mean, moved by some standard deviations along a mode that is counted from 1."""
        if check_whole("The mode", mode, 1) > len(self.modes.kinds):
            raise ced.CEDError(
                f"There is no mode {mode}; choose from 1 to {len(self.modes.kinds)}."
            )
        tvpd = self.modes.at(self._scores(mode, deviations))
        name = f"mode {mode} at {deviations:+.3g} sd" if deviations else "mean"
        return replace(self.runs.members[0], name=name, data=tvpd, metadata={}, cluster=-1)

    def _scores(self, mode: int, deviations: float) -> Floats:
        scores = np.zeros(len(self.modes.kinds))
        scores[mode - 1] = deviations * self.modes.scores[:, mode - 1].std(ddof=1)
        return scores

    def outcome(self, new: Ensemble | None = None, threads: int | None = None) -> Outcome:
        """The scores, of `new` members too, and what drives them."""
        found, drivers = self.modes, self.drivers()
        numbers = np.arange(1, len(found.kinds) + 1)
        modes = {"mode": numbers, "kind": np.array(found.kinds), "explained": found.explained}
        scores = _table(self.runs.names, found.scores)
        metadata = [member.metadata for member in self.runs.members]
        outcome = Outcome(
            title="Principal modes",
            result={
                "members": self.runs.names,
                **{key: getattr(found, key) for key in ("scores", "explained", "kinds")},
                "correlation": found.correlation,
                "residual": found.residual,
                "drivers": to_records(drivers),
            },
            findings=self._findings(drivers),
            shown={"Scores": scores},
            tables={"scores": add_metadata(scores, metadata), "modes": modes, "drivers": drivers},
        )
        projected = None
        if new is not None:
            projected = _table(new.names, found.transform(new.tvpds, threads=threads))
            outcome.shown["New members"] = outcome.tables["projected"] = projected
            outcome.result["projected"] = to_records(projected)
        outcome.figures = lambda: self._figures(projected)
        return outcome

    def drivers(self) -> Columns:
        """The correlation of each mode with each index column of numbers, and its p-value.

        That is from shuffling the members, and allows for all the columns and modes that are tried.
        """
        parameters = _parameters(self.runs)
        scores = _standard(self.modes.scores)
        values = _standard(np.reshape(list(parameters.values()), (-1, len(scores))).T)
        correlations = scores.T @ values
        rng = np.random.default_rng(0)
        orders = rng.permuted(np.tile(np.arange(len(scores)), (_SHUFFLES, 1)), axis=1)
        greatest = np.array([np.abs(scores.T @ values[o]).max(initial=0) for o in orders])
        as_great = greatest >= np.abs(correlations).reshape(-1, 1) - 1e-12
        return {
            "mode": np.repeat(np.arange(1, scores.shape[1] + 1), len(parameters)),
            "parameter": np.tile(np.array(list(parameters), str), scores.shape[1]),
            "correlation": correlations.ravel(),
            "p_value": (1 + as_great.sum(axis=1)) / (1 + _SHUFFLES),
        }

    def _findings(self, drivers: Columns) -> list[str]:
        found, lines = self.modes, []
        for k, (kind, share) in enumerate(zip(found.kinds, found.explained, strict=True), 1):
            what = "a shift in time" if kind == "timing" else "a change of shape"
            if share < 1e-12:
                lines.append(f"Mode {k} has no variance.")
                continue
            lines.append(f"Mode {k} is {what}, with {format_percent(share)} of the variance.")
            if len(rows := np.flatnonzero(drivers["mode"] == k)):
                best = rows[np.argmax(np.abs(drivers["correlation"][rows]))]
                name, r, p = (drivers[key][best] for key in ("parameter", "correlation", "p_value"))
                link = f"It goes with {name}"
                if p > _LEVEL:
                    link = f"No parameter is shown to drive it; {name} comes closest"
                lines[-1] += f" {link} (r = {r:.2f}, p = {format_number(p)})."
        kept = f"With {format_count(len(found.kinds), 'mode')}, decoding leaves out "
        kept += f"{format_percent(found.residual)} of the squared CED to the barycenter"
        if not math.isnan(found.correlation):
            kept += f", and distances between scores correlate with CED at {found.correlation:.3f}"
        return [*lines, kept + "."]

    def _figures(self, projected: Columns | None) -> list[Figure]:
        caption = "Each member by its scores on the first modes."
        drawn = [Figure("scores", "Scores", caption, self.score_picture(projected=projected))]
        caption = (
            f"The size of the diagrams over time: of the mean, and {REACH:g} standard deviations "
            "along the mode on each side."
        )
        for mode in range(1, min(len(self.modes.kinds), _MOST_DRAWN) + 1):
            picture = self.size_picture([self.along(mode, side * REACH) for side in (-1, 1)])
            drawn.append(Figure(f"mode-{mode}", f"Mode {mode}", caption, picture))
        return drawn

    def score_picture(
        self, mode: int = 1, deviations: float | None = None, projected: Columns | None = None
    ) -> Picture:
        """The members along one mode and the next; and a point so far along the first of those."""
        count = len(self.modes.kinds)
        other = mode + 1 if mode < count else mode - 1
        tables = {"members": _table(self.runs.names, self.modes.scores), "new": projected}
        if deviations is not None:
            tables["shown"] = _table([""], self._scores(mode, deviations)[None])
        points = [
            Curve(x, own.get(f"mode_{other}", 0 * x), name, labels=own["member"].tolist())
            for name, own in tables.items()
            if own is not None
            for x in [own[f"mode_{mode}"]]
        ]
        ends = [self._scores(mode, side * REACH)[mode - 1] for side in (-1, 1)]
        across = Axis(self._title(mode), covers=ends if deviations is not None else ())
        return draw_chart(points, across, Axis(self._title(other) if other else ""), width=1.6)

    def _title(self, mode: int) -> str:
        kind, share = self.modes.kinds[mode - 1], self.modes.explained[mode - 1]
        return f"mode {mode}: {kind}, {format_percent(share)}"

    def size_picture(self, decoded: list[Member], within: list[Member] | None = None) -> Picture:
        """The norm over time of the mean and of `decoded` members, framed to hold `within`."""
        curves = [replace(trace_size(self.along(1, 0)), colour=FAINT)]
        curves += [replace(trace_size(member), colour=k) for k, member in enumerate(decoded)]
        limits = [trace_size(member) for member in within or ()]
        across = replace(
            make_time_axis(self.runs.clock), covers=[t for one in limits for t in one.x]
        )
        title = w2_title(self.runs.members[0], "norm")
        return draw_chart(curves, across, Axis(title, covers=[y for one in limits for y in one.y]))


def _table(names: list[str], scores: Floats) -> Columns:
    return {"member": np.array(names), **{f"mode_{k}": own for k, own in enumerate(scores.T, 1)}}


def _parameters(runs: Ensemble) -> dict[str, list[float]]:
    """The index columns that hold a number for every member, and not always the same."""
    parameters = {}
    for name in runs.members[0].metadata:
        texts = [member.metadata.get(name, "") for member in runs.members]
        parsed = [parse_number(text.replace(",", "."), ".") for text in texts]
        numbers = [number for number in parsed if number is not None and math.isfinite(number)]
        if len(numbers) == len(texts) and len(set(numbers)) > 1:
            parameters[name] = numbers
    return parameters


def _standard(columns: Floats) -> Floats:
    """Centred columns of length 1, or of zeros."""
    centred = columns - columns.mean(axis=0)
    lengths = np.linalg.norm(centred, axis=0)
    return np.asarray(centred / np.where(lengths > 0, lengths, 1))
