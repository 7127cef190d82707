"""Along which modes does an ensemble vary, and which parameter drives each?"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

import ced_core as ced
from ced_core.clustering import measure_points
from ced_core.inference import check_mode_count, estimate_modes
from ced_core.runtime import check_choice
from ced_core.signatures import ASPECTS

from ..model.columns import Columns, add_metadata, to_records
from ..model.ensemble import Ensemble
from ..model.options import declare_option
from ..text.numbers import format_number
from ..text.words import format_series
from .shared.choosing import (
    AUTO,
    CED,
    LEVEL,
    declare_aspect,
    find_clear_split,
    suggest_split,
    try_to_trace,
)
from .shared.confounders import mention_lengths, mention_meshes
from .shared.drivers import find_drivers, list_parameters
from .shared.outcome import TVPD_FILE, Figure, Outcome
from .shared.question import Measuring, declare_seed
from .shared.variation import Variation, tabulate_scores

if TYPE_CHECKING:
    from .shared.job import Job

_USUAL_MODES, _MOST_DRAWN = 3, 4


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
    aspect: str = declare_aspect(has_auto=True)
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

    def answer(self, job: Job) -> Outcome[ced.Modes | Any]:
        found = job.find()
        check_mode_count(self.modes, len(found.runs))
        needs_ced = check_choice("The aspect", self.aspect, (*ASPECTS, AUTO)) in (CED, AUTO)
        others = None if self.project is None else job.find_others(self.project)
        job.expect(Modes=estimate_modes(len(found.runs)) * needs_ced)
        runs, s = job.make_tvpds(found), job.settings
        new = None if others is None else job.cut_like(others, runs)
        count = self.modes or min(_USUAL_MODES, max(len(runs) - 1, 1))
        parameters, numberings = list_parameters(runs)
        if numberings:
            job.note(
                f"What only numbers the runs is not tried as a driver: {format_series(numberings)}."
            )
        modes: ced.Modes | ced.AspectModes
        if needs_ced:
            metric = s.metric.arguments()
            modes = ced.principal_modes(runs.tvpds, count, self.seed, **metric, **s.shared)
        else:
            modes = ced.aspect_modes(runs.tvpds, self.aspect, count)
        variation, hints = Variation(runs, modes), []
        (drivers,) = find_drivers(parameters, [modes.scores])
        if self.aspect == AUTO:
            choice = _choose_aspect(variation, parameters, self.seed)
            variation, drivers = choice.variation, choice.drivers
            job.note(choice.reason)
        elif self.aspect == CED and _find_least_p_value(drivers) > LEVEL:
            hints = _choose_aspect(variation, parameters, self.seed).hints
        job.parameters["modes"] = len(variation.kinds)
        if variation.aspect == CED:
            mention_lengths(job, runs)
        mention_meshes(job, runs, variation.aspect)
        projected = None if new is None else _project_runs(variation, new, s.threads)
        outcome = _report_modes(variation, drivers, projected)
        outcome.sentences += hints
        return outcome


class _Choice(NamedTuple):
    """The aspect with the clearest structure."""

    variation: Variation
    drivers: Columns  # Their p-values allow for all the aspects.
    reason: str
    hints: list[str]  # for whoever took CED


def _choose_aspect(topology: Variation, parameters: dict[str, list[float]], seed: int) -> _Choice:
    """That which a parameter drives; or else which has clusters; or else the strongest mode."""
    runs, count, tried = topology.runs, len(topology.kinds), {CED: topology}
    traced = try_to_trace(runs)
    for aspect in traced.choose(None)[1:] if traced else ():
        tried[aspect] = Variation(runs, ced.aspect_modes(runs.tvpds, aspect, count))
    tables = find_drivers(parameters, [own.modes.scores for own in tried.values()])
    drivers = dict(zip(tried, tables, strict=True))
    best = max(tried, key=lambda name: np.abs(drivers[name]["correlation"]).max(initial=0))
    if (p_value := _find_least_p_value(drivers[best])) <= LEVEL:
        name = drivers[best]["parameter"][np.argmax(np.abs(drivers[best]["correlation"]))]
        why = f"{name} drives a mode most clearly"
        hints = [
            f"In {best}, {name} does drive a mode (p = {format_number(p_value)}). "
            "Set --aspect to auto to see that."
        ]
    elif traced and (
        split := find_clear_split(traced, 2, seed, measure_points(topology.modes.scores))
    ):
        best, why, hints = split.aspect, "the members split most clearly", suggest_split(split)
    else:
        best = max(tried, key=lambda name: tried[name].modes.explained.max())
        why, hints = "one mode has the greatest share of the variance", []
    reason = f"Of {format_series(tried)}, {why} in {best}."
    reason += " The drivers' p-values allow for that choice." * bool(parameters)
    return _Choice(tried[best], drivers[best], reason, hints)


def _find_least_p_value(drivers: Columns) -> float:
    return float(drivers["p_value"].min(initial=1))


def _project_runs(variation: Variation, new: Ensemble, threads: int | None) -> Columns:
    if isinstance(variation.modes, ced.AspectModes):
        return tabulate_scores(new.names, variation.modes.transform(new.tvpds))
    return tabulate_scores(new.names, variation.modes.transform(new.tvpds, threads=threads))


def _report_modes(
    variation: Variation, drivers: Columns, projected: Columns | None
) -> Outcome[ced.Modes | Any]:
    runs, modes = variation.runs, variation.modes
    numbers, scores = range(1, len(variation.kinds) + 1), tabulate_scores(runs.names, modes.scores)
    keys = "scores", "explained", "correlation", "residual"
    caption = "Each member by its scores on the first modes."
    outcome = Outcome(
        title="Principal modes",
        result=modes,
        sentences=variation.describe(drivers),
        data={
            "members": runs.names,
            "aspect": variation.aspect,
            "kinds": variation.kinds,
            **{key: getattr(modes, key) for key in keys},
            "drivers": to_records(drivers),
        },
        shown={"Scores": scores},
        tables={
            "scores": add_metadata(scores, runs.metadata),
            "modes": {
                "mode": np.array(numbers),
                "kind": np.array(variation.kinds),
                "explained": modes.explained,
            },
            "drivers": drivers,
        },
        files={TVPD_FILE: runs},
        figures={
            "scores": lambda: Figure("Scores", caption, variation.draw_scores(projected=projected)),
            **{f"mode-{k}": partial(variation.draw_mode, k) for k in numbers[:_MOST_DRAWN]},
        },
        detail=variation,
    )
    if variation.aspect == CED:
        ends = [member for mode in numbers for member in variation.decode_ends(mode)]
        outcome.files["modes.vtm"] = Ensemble((variation.decode(1, 0), *ends))
    if projected is not None:
        outcome.shown["New members"] = outcome.tables["projected"] = projected
        outcome.data["projected"] = to_records(projected)
    return outcome
