"""Filters that answer a question: do groups differ, does a run belong, which modes, what next."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

import ced_core as ced
from ced_core.runtime import check_real, check_whole

from ..analyses import check, compare, forecast, modes
from ..analyses.shared.figures import FEATURES
from ..analyses.shared.outcome import Outcome
from ..convert import arrays, storage
from ..convert.arrays import Data
from ..model.ensemble import Ensemble, Member
from ..model.settings import Settings
from ..pictures.charts import stack_charts
from ..pictures.features import draw_critical_points
from ..pictures.geometry import convert_layer, convert_picture
from ..pictures.model import Picture
from .base import BLOCKS, GRID, POLY, TABLE
from .comparing import Measuring, Referring
from .unused import without_effect


def _first_picture(outcome: Outcome) -> list[Data]:
    picture = outcome.figures()[0].content
    assert isinstance(picture, Picture)
    return convert_picture(picture)


def _table(outcome: Outcome, name: str, *fields: str) -> Data:
    """A table of the outcome, with some of its numbers as field data. None becomes NaN."""
    values = {key: [np.nan if (v := outcome.result[key]) is None else v] for key in fields}
    return arrays.make_table(outcome.tables.get(name, {}), values)


def _one_and_the_rest(runs: Ensemble, name: str) -> tuple[Member, Ensemble]:
    one = runs.named(name or runs.names[0])
    if len(runs.members) < 2:
        raise ced.CEDError(f"{one.name} is the only member; add the runs to compare it with.")
    return one, Ensemble(tuple(member for member in runs.members if member is not one))


def _key(s: Settings) -> Hashable:
    return tuple(vars(s.metric).values())


class CEDCompareGroups(Measuring):
    """Tests whether the groups of an index column differ, and from when."""

    outputs = (POLY,) * 3 + (TABLE,) * 2

    label_column: str
    level: float
    permutations: int
    seed: int

    def _execute(self) -> Sequence[Data]:
        runs = self._ensemble().runs()
        column = self.label_column or self._only_column(runs)
        self._check_alpha(runs)
        outcome = compare.compared(
            runs, column, self._settings(), self.permutations, self.seed, self.level
        )
        self._say(*outcome.findings)
        numbers = "p_value", "effect", "statistic", "first_difference", "spread_p_value"
        tables = [_table(outcome, name, *numbers) for name in ("times", "groups")]
        return [*_first_picture(outcome), *tables]

    def _only_column(self, runs: Ensemble) -> str:
        """The one index column that makes groups of words."""
        found = compare.grouping_columns(runs)
        if len(found) != 1:
            raise ced.CEDError(
                "Set Label Column to the index column of each member's group. "
                f"Those that make groups are: {', '.join(found) or 'none'}."
            )
        self._say(f"The groups are those of the column {found[0]}.")
        return found[0]


class CEDCheck(Measuring):
    """Tests whether one member belongs with all the others."""

    outputs = (POLY,) * 4 + (TABLE,) * 2

    candidate: str
    level: float

    def _execute(self) -> Sequence[Data]:
        runs = self._ensemble().runs()
        candidate, accepted = _one_and_the_rest(runs, self.candidate)
        self._check_alpha(runs)
        outcome, blame = check.checked(candidate, accepted, self._settings(), self.level)
        self._say(*outcome.findings)
        numbers = "passed", "p_value", "first_difference", "worst_time"
        return [
            *_first_picture(outcome),
            convert_layer(draw_critical_points(blame, FEATURES)[0]),
            *(_table(outcome, name, *numbers) for name in ("times", "features")),
        ]


class CEDPrincipalModes(Measuring):
    """The modes of an ensemble, and the TVPD at a point of one, which Play can run along."""

    outputs = (GRID,) + (POLY,) * 3 + (TABLE,) * 3

    number_of_modes: int
    mode: int
    animate: int
    deviations: float
    number_of_frames: int
    seed: int

    def RequestInformation(self, request: Data, inputs: Data, outputs: Data) -> int:
        frames = max(self.number_of_frames, 2) if self.animate else 0
        self._offer_times(outputs, list(np.linspace(-modes.REACH, modes.REACH, frames)))
        return 1

    def _execute(self) -> Sequence[Data]:
        ensemble, s = self._ensemble(), self._settings()

        def compute() -> tuple[modes.Study, Outcome]:
            self._check_alpha(ensemble.runs())
            study = modes.Study.of(ensemble.runs(), self.number_of_modes or None, self.seed, s)
            return study, study.outcome()

        key = ensemble, _key(s), self.number_of_modes, self.seed
        study, outcome = self._keep("modes", key, compute)
        if self.animate:
            deviations = float(np.clip(self._time or 0, -modes.REACH, modes.REACH))
            self._say(*without_effect(self, "while Animate is on", "deviations"))
        else:
            deviations = check_real("Deviations", self.deviations, "()", -np.inf)
            self._say(*without_effect(self, "while Animate is off", "number_of_frames"))
        point = study.along(self.mode, deviations)
        self._say(*outcome.findings, f"The TVPD is {point.name}.")
        ends = [study.along(self.mode, side * modes.REACH) for side in (-1, 1)]
        charts = study.score_picture(self.mode, deviations), study.size_picture([point], ends)
        return [
            storage.to_grid(point),
            *convert_picture(stack_charts(charts)),
            *(
                _table(outcome, name, "correlation", "residual")
                for name in ("scores", "modes", "drivers")
            ),
        ]


class CEDForecast(Referring):
    """Forecasts one member from all the others."""

    outputs = (BLOCKS,) + (POLY,) * 4 + (TABLE,) * 3

    member: str
    subdivisions_seen: int
    steps: int
    neighbours: int
    backtest: int
    thickness: float

    def _execute(self) -> Sequence[Data]:
        ensemble, s = self._ensemble(), self._settings()
        run, library = _one_and_the_rest(ensemble.runs(), self.member)
        seen = check_whole("Subdivisions Seen", self.subdivisions_seen, 0) or self._seen(
            run, library
        )

        def compute() -> tuple[forecast.Study, Outcome]:
            past = replace(run, data=run.tvpd[:seen])
            study = forecast.Study.of(past, library, self.steps or None, self.neighbours, s)
            return study, study.outcome(s, bool(self.backtest))

        key = ensemble, _key(s), run.name, seen, self.steps, self.neighbours, self.backtest
        study, outcome = self._keep("forecast", key, compute)
        self._say(*outcome.findings)
        thickness = check_real("Thickness", self.thickness, "[)", 0)
        return [
            storage.to_blocks(study.ensemble()),
            *convert_picture(study.vineyard(thickness)),
            *convert_picture(study.embedding(s, thickness)),
            *(_table(outcome, name) for name in ("analogues", "spread", "backtest")),
        ]

    def _seen(self, run: Member, library: Ensemble) -> int:
        """All of a run that is still going; and half of one that is as long as the library's."""
        if len(run.tvpd) < max(map(len, library.tvpds)):
            return len(run.tvpd)
        self._say(f"{run.name} is finished, so it is forecast from its first half.")
        return max(len(run.tvpd) // 2, 1)
