"""The filters of questions that need more than their XML: frames to play, or another default."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

import ced_core as ced
from ced_core.alignment import AFFORDABLE
from ced_core.runtime import check_real, check_whole

from ..analyses.forecast import Outlook
from ..analyses.geodesic import report_point
from ..analyses.shared.choosing import CED
from ..analyses.shared.history import History
from ..analyses.shared.outcome import Figure, Outcome
from ..analyses.shared.variation import REACH, Variation
from ..convert.arrays import Data
from ..model.ensemble import Ensemble, find_member
from ..model.settings import Settings
from ..pictures.charts import stack_charts
from .asking import Asking
from .properties import EVERY, describe_unused


class CEDDistanceMatrix(Asking):
    """Suggests an α too, as the panel has no `auto`."""

    aspect: str
    metric: str

    def _choose_frame(self, outcome: Outcome[Any]) -> Outcome[Any]:
        if (self.aspect, self.metric) != (CED, "ced"):
            return outcome
        advice = f"Suggested alpha: {ced.suggest_alpha(self._ensemble().runs().tvpds):g}."
        return replace(outcome, sentences=[*outcome.sentences, advice])


class CEDClustering(Asking):
    """Has 0 for `auto`, and goes without the matrix where that is too large."""

    def _choose_options(self, options: dict[str, Any]) -> dict[str, Any]:
        options = options | {"k": "auto"} if options.get("k") == 0 else options
        return options | {"skip_matrix": len(self._ensemble().runs()) > AFFORDABLE}


class _Testing(Asking):
    """Draws the aspects under its `_main` chart, since a filter can have only ten outputs."""

    _main: ClassVar[str]

    def GetArrayNames(self) -> list[str]:
        """The fields that the input's members are of, for the drop-down."""
        return [EVERY, *dict.fromkeys(self._list_input_values("CEDFieldName"))]

    def _choose_frame(self, outcome: Outcome[Any]) -> Outcome[Any]:
        if outcome.data["p_value"] > outcome.result.level or outcome.parameters["aspect"] == CED:
            return outcome
        figures = filter(None, (outcome.figures[name]() for name in (self._main, "aspects")))
        both = Figure("", "", stack_charts([figure.draw() for figure in figures]))
        return replace(outcome, figures=outcome.figures | {self._main: lambda: both})


class CEDCompareGroups(_Testing):
    _main = "effect"


class CEDCheck(_Testing):
    """Tells CED Fields which two runs its features are of."""

    _main = "ratios"

    def _choose_frame(self, outcome: Outcome[Any]) -> Outcome[Any]:
        names = {"member_names": [member.name for member in outcome.detail.members]}
        return replace(super()._choose_frame(outcome), data=outcome.data | names)


class _Animated(Asking):
    """Play runs through the values of one property, from one of its `ends` to the other."""

    _ends: tuple[float, float]

    animate: int
    number_of_frames: int

    def RequestInformation(self, request: Data, inputs: Data, outputs: Data) -> int:
        frames = max(self.number_of_frames, 2) if self.animate else 0
        self._offer_times(outputs, list(np.linspace(*self._ends, frames)))
        return 1

    def _get_played(self, attribute: str) -> float:
        """The value of that property, or the time in its place."""
        check_whole("The number of frames", self.number_of_frames, 2)
        if self.animate:
            self._say(*describe_unused(self, "while Animate is on", attribute))
            return float(np.clip(self._time or 0, *self._ends))
        self._say(*describe_unused(self, "while Animate is off", "number_of_frames"))
        return check_real(attribute.title(), getattr(self, attribute), "()", -np.inf)


class CEDGeodesic(_Animated):
    """Moves along the path without aligning again."""

    _ends = 0.0, 1.0

    def _choose_options(self, options: dict[str, Any]) -> dict[str, Any]:
        return options | {"fraction": 0.0}

    def _choose_frame(self, outcome: Outcome[Any]) -> Outcome[Any]:
        return report_point(outcome.detail, outcome.result, self._get_played("fraction"))


class CEDPrincipalModes(_Animated):
    """Adds the TVPD at a point of one mode, and where that lies among the members."""

    _ends = -REACH, REACH

    mode: int

    def _choose_frame(self, outcome: Outcome[Any]) -> Outcome[Any]:
        variation: Variation = outcome.detail
        deviations = self._get_played("deviations")
        point = variation.decode(self.mode, deviations)
        scores = variation.draw_scores(self.mode, deviations)
        sizes = variation.draw_point(self.mode, point)
        return replace(
            outcome,
            sentences=[*outcome.sentences, f"The TVPD is {point.name}."],
            files={"point.vtu": Ensemble((point,))},
            figures={"point": lambda: Figure(point.name, "", stack_charts([scores, sizes]))},
        )


class CEDForecast(Asking):
    """Forecasts a finished run from its first half, and draws at any thickness."""

    thickness: float

    def _choose_options(self, options: dict[str, Any]) -> dict[str, Any]:
        runs = self._ensemble().runs()
        run = runs.named(options.get("run", runs.names[0]))
        is_finished = all(len(run.tvpd) >= len(tvpd) for tvpd in runs.tvpds)
        if "seen" in options or not is_finished:
            return options
        self._say(f"{run.name} is finished, so it is forecast from its first half.")
        return options | {"seen": max(len(run.tvpd) // 2, 1)}

    def _choose_frame(self, outcome: Outcome[Any]) -> Outcome[Any]:
        outlook: Outlook = outcome.detail
        thickness = check_real("Thickness", self.thickness, "[)", 0)
        s = Settings(threads=outcome.parameters["threads"], progress=self._progress)
        return replace(outcome, figures=outlook.list_figures(s, thickness))


class CEDTimeline(Asking):
    """Draws one member, and tells CED Fields its key frames."""

    member: str

    def _choose_frame(self, outcome: Outcome[Any]) -> Outcome[Any]:
        histories: list[History] = outcome.detail
        names = [history.member.name for history in histories]
        shown = histories[find_member(self.member or names[0], names)]
        times = shown.found.times[shown.found.key_frames]
        data = {
            "member_names": [shown.member.name] * len(times),
            "times": times,
            "first_times": np.full(len(times), times[0]),
        }
        return replace(outcome, data=data, figures={"recurrence": shown.draw_recurrence})
