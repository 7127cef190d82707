"""Along which modes does an ensemble vary, and which parameter drives each?"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

import ced_core as ced
from ced_core.inference import (
    check_mode_count,
)
from ced_core.runtime import Floats, check_whole

from ..model.columns import Columns, add_metadata, to_records
from ..model.ensemble import Ensemble, Member
from ..model.options import declare_option
from ..pictures.charts import Axis, Curve, draw_chart, make_time_axis, w2_title
from ..pictures.colours import FAINT
from ..pictures.model import Picture
from ..pictures.sizes import trace_size
from ..text.numbers import format_number, format_percent, parse_number
from ..text.words import format_count
from .shared.outcome import TVPD_FILE, Figure, Outcome
from .shared.question import (
    Measuring,
    declare_seed,
)

if TYPE_CHECKING:
    from .shared.job import Job

REACH = 2.0  # A mode is shown over so many standard deviations on each side.

_USUAL_MODES, _MOST_DRAWN = 3, 4
_SHUFFLES, _LEVEL = 9999, 0.05
_ALIGNMENTS_FOR_A_MEMBER = 20  # about


@dataclass(frozen=True, kw_only=True)
class Modes(Measuring):
    """Find the principal modes, each member's scores, and the index columns that go with them.

    Examples
    --------
    >>> runs.modes(2).result.scores.shape
    (9, 2)
    """

    positional = ("modes",)

    modes: int | None = declare_option(
        None,
        "Number Of Modes",
        "how many modes to keep (default: 3, or one fewer than the members)",
        group="modes",
        flags=("-n", "--modes"),
        type=int,
        metavar="N",
    )
    project: Any = declare_option(
        None,
        "Project",
        "give the scores of these runs too",
        group="modes",
        accepts="Inputs",
        nargs="+",
        metavar="RUNS",
    )
    seed: int = declare_seed(group="modes")

    def answer(self, job: Job) -> Outcome[ced.Modes]:
        found = job.find()
        check_mode_count(self.modes, len(found.runs))
        others = None if self.project is None else job.find_others(self.project)
        job.expect(Modes=_ALIGNMENTS_FOR_A_MEMBER * len(found.runs))
        runs, s = job.make_tvpds(found), job.settings
        new = None if others is None else job.cut_like(others, runs)
        count = self.modes or min(_USUAL_MODES, max(len(runs) - 1, 1))
        modes = ced.principal_modes(
            runs.tvpds, count, self.seed, **s.metric.arguments(), **s.shared
        )
        job.parameters["modes"] = len(modes.kinds)
        projected = None
        if new is not None:
            projected = _tabulate_scores(new.names, modes.transform(new.tvpds, threads=s.threads))
        return _report_modes(Variation(runs, modes), projected)


def _report_modes(variation: Variation, projected: Columns | None) -> Outcome[ced.Modes]:
    runs, modes, drivers = variation.runs, variation.modes, variation.find_drivers()
    numbers = range(1, len(modes.kinds) + 1)
    scores = _tabulate_scores(runs.names, modes.scores)
    ends = [member for mode in numbers for member in variation.decode_ends(mode)]
    keys = "scores", "explained", "kinds", "correlation", "residual"
    caption = "Each member by its scores on the first modes."
    outcome = Outcome(
        title="Principal modes",
        result=modes,
        sentences=variation.describe(drivers),
        data={
            "members": runs.names,
            **{key: getattr(modes, key) for key in keys},
            "drivers": to_records(drivers),
        },
        shown={"Scores": scores},
        tables={
            "scores": add_metadata(scores, runs.metadata),
            "modes": {
                "mode": np.array(numbers),
                "kind": np.array(modes.kinds),
                "explained": modes.explained,
            },
            "drivers": drivers,
        },
        files={TVPD_FILE: runs, "modes.vtm": Ensemble((variation.decode(1, 0), *ends))},
        figures={
            "scores": lambda: Figure("Scores", caption, variation.draw_scores(projected=projected)),
            **{f"mode-{k}": partial(variation.draw_mode, k) for k in numbers[:_MOST_DRAWN]},
        },
        detail=variation,
    )
    if projected is not None:
        outcome.shown["New members"] = outcome.tables["projected"] = projected
        outcome.data["projected"] = to_records(projected)
    return outcome


@dataclass(frozen=True, eq=False)
class Variation:
    """An ensemble with its modes."""

    runs: Ensemble
    modes: ced.Modes

    def decode(self, mode: int, deviations: float) -> Member:
        """The mean, moved by some standard deviations along a mode that is counted from 1."""
        if check_whole("The mode", mode, 1) > len(self.modes.kinds):
            raise ced.CEDError(
                f"There is no mode {mode}; choose from 1 to {len(self.modes.kinds)}."
            )
        tvpd = self.modes.at(self._place_on_mode(mode, deviations))
        name = f"mode {mode} at {deviations:+.3g} sd" if deviations else "mean"
        return replace(self.runs.members[0], name=name, data=tvpd, metadata={}, cluster=-1)

    def decode_ends(self, mode: int) -> list[Member]:
        """The two ends of the stretch over which a mode is shown."""
        return [self.decode(mode, side * REACH) for side in (-1, 1)]

    def _place_on_mode(self, mode: int, deviations: float) -> Floats:
        scores = np.zeros(len(self.modes.kinds))
        scores[mode - 1] = deviations * self.modes.scores[:, mode - 1].std(ddof=1)
        return scores

    def find_drivers(self) -> Columns:
        """The correlation of each mode with each index column of numbers, and its p-value.

        That is from shuffling the members, and allows for all the columns and modes that are tried.
        """
        parameters = _list_parameters(self.runs)
        scores = _standardise(self.modes.scores)
        values = _standardise(np.reshape(list(parameters.values()), (-1, len(scores))).T)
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

    def describe(self, drivers: Columns) -> list[str]:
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

    def draw_mode(self, mode: int) -> Figure:
        """What a mode does to the size of the diagrams."""
        caption = (
            f"The size of the diagrams over time: of the mean, and {REACH:g} standard deviations "
            "along the mode on each side."
        )
        return Figure(f"Mode {mode}", caption, self.draw_sizes(self.decode_ends(mode)))

    def draw_scores(
        self, mode: int = 1, deviations: float | None = None, projected: Columns | None = None
    ) -> Picture:
        """The members along one mode and the next; and a point so far along the first of those."""
        count = len(self.modes.kinds)
        other = mode + 1 if mode < count else mode - 1
        tables = {"members": _tabulate_scores(self.runs.names, self.modes.scores), "new": projected}
        if deviations is not None:
            tables["shown"] = _tabulate_scores([""], self._place_on_mode(mode, deviations)[None])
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
        kind, share = self.modes.kinds[mode - 1], self.modes.explained[mode - 1]
        return f"mode {mode}: {kind}, {format_percent(share)}"

    def draw_sizes(self, decoded: list[Member], within: list[Member] | None = None) -> Picture:
        """The norm over time of the mean and of `decoded` members, framed to hold `within`."""
        curves = [replace(trace_size(self.decode(1, 0)), colour=FAINT)]
        curves += [replace(trace_size(member), colour=k) for k, member in enumerate(decoded)]
        limits = [trace_size(member) for member in within or ()]
        across = replace(
            make_time_axis(self.runs.clock), covers=[t for one in limits for t in one.x]
        )
        title = w2_title(self.runs.members[0], "norm")
        return draw_chart(curves, across, Axis(title, covers=[y for one in limits for y in one.y]))


def _tabulate_scores(names: list[str], scores: Floats) -> Columns:
    return {"member": np.array(names), **{f"mode_{k}": own for k, own in enumerate(scores.T, 1)}}


def _list_parameters(runs: Ensemble) -> dict[str, list[float]]:
    """The index columns that hold a number for every member, and not always the same."""
    parameters = {}
    for name in runs.members[0].metadata:
        texts = [member.metadata.get(name, "") for member in runs.members]
        parsed = [parse_number(text.replace(",", "."), ".") for text in texts]
        numbers = [number for number in parsed if number is not None and math.isfinite(number)]
        if len(numbers) == len(texts) and len(set(numbers)) > 1:
            parameters[name] = numbers
    return parameters


def _standardise(columns: Floats) -> Floats:
    """Centred columns of length 1, or of zeros."""
    centred = columns - columns.mean(axis=0)
    lengths = np.linalg.norm(centred, axis=0)
    return np.asarray(centred / np.where(lengths > 0, lengths, 1))
