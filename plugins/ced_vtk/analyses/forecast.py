"""What is a run likely to do next, and can that be trusted?"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

import ced_core as ced
from ced_core.alignment import Metric
from ced_core.runtime import Ints

from ..model import analyses, scales
from ..model.columns import Columns, to_records
from ..model.ensemble import Ensemble, Member
from ..model.settings import Settings
from ..pictures import diagrams, embeddings
from ..pictures.charts import Axis, Curve, draw_chart, make_time_axis, w2_title
from ..pictures.model import Picture, stack_layer
from ..text.numbers import format_number, format_percent
from ..text.words import format_count, format_list, make_distinct
from .shared.figures import LEAST_DRAWN, VINES
from .shared.outcome import TVPD_FILE, Figure, Outcome

_ANALOGUE = 2  # in the array `part`, after the past and the forecast
_GUESSES = {"hold": "holding the last diagram", "mean": "the ensemble's mean"}


@dataclass(frozen=True, eq=False)
class Study:
    """A run's past, its forecast, and the library that it came from."""

    past: Member
    library: Ensemble
    found: ced.Forecast
    neighbours: int

    @classmethod
    def of(
        cls, past: Member, library: Ensemble, steps: int | None, neighbours: int, s: Settings
    ) -> Study:
        """By default the horizon is a tenth of a typical member."""
        if steps is None:
            steps = max(int(np.median([len(tvpd) for tvpd in library.tvpds])) // 10, 1)
        found = ced.forecast(
            past.tvpd, library.tvpds, steps, neighbours, **s.open_ended, **s.in_process
        )
        return cls(past, library, found, neighbours)

    @property
    def analogues(self) -> list[Member]:
        return [self.library.members[k] for k in self.found.analogues]

    def ensemble(self) -> Ensemble:
        """The past, the forecast, and what each analogue did next, at the run's own times."""
        names = make_distinct(
            [self.past.name, "forecast", *(member.name for member in self.analogues)]
        )
        parts = [self.past.tvpd, self.found.tvpd, *self.found.futures]
        sources = [self.past, replace(self.past, metadata={}), *self.analogues]
        named = zip(sources, names, parts, strict=True)
        return Ensemble(tuple(replace(m, name=name, data=p, cluster=-1) for m, name, p in named))

    def outcome(self, s: Settings, backtest: bool) -> Outcome:
        """The analogues and their spread; and if asked, how such forecasts fare in the library."""
        found, label = self.found, self.past.clock.label
        reached = list(zip(self.analogues, found.positions.tolist(), strict=True))
        scaled = [
            scales.scale_distance(distance, self.past.tvpd, member.tvpd[:position])
            for distance, (member, position) in zip(found.distances, reached, strict=True)
        ]
        analogues = {
            "member": np.array([member.name for member in self.analogues]),
            "distance": found.distances,
            **scales.tabulate_scales(scaled),
            "position": found.positions,
            "time": np.array([member.tvpd.starts[position] for member, position in reached]),
        }
        start, end = found.tvpd.starts[0], found.tvpd.starts[-1] + found.tvpd.delta
        first, last = (scales.format_in_field_units(found.spread[k], self.past) for k in (0, -1))
        whole = self.ensemble()
        outcome = Outcome(
            title=f"Forecast of {self.past.name}",
            result={
                "members": self.library.names,
                "analogues": to_records(analogues),
                "times": found.tvpd.starts,
                "spread": found.spread,
            },
            findings=[
                f"From {label(start)} to {label(end)}, {self.past.name} is forecast as the mean of "
                f"{format_count(len(reached), 'analogue')}: {format_list(analogues['member'])}.",
                f"They lie {first} from the forecast at its start, and {last} at its end.",
            ],
            shown={"Analogues": analogues},
            tables={
                "analogues": analogues,
                "spread": {"time": found.tvpd.starts, "spread": found.spread},
            },
            ensembles={"forecast.vtu": Ensemble((whole.members[1],)), TVPD_FILE: whole},
            figures=lambda: self._figures(s),
        )
        if backtest:
            self._add_backtest(outcome, s)
        return outcome

    def _add_backtest(self, outcome: Outcome, s: Settings) -> None:
        sizes = len(self.past.tvpd), len(self.found.tvpd), self.neighbours
        tried = ced.backtest(
            self.library.tvpds, *sizes, **s.open_ended, **s.in_process, executor=s.executor
        )
        errors: Columns = {name: getattr(tried, name) for name in ("forecast", *_GUESSES)}
        means = {name: float(column.mean()) for name, column in errors.items()}
        table = {"member": np.array(self.library.names)[tried.members], **errors}
        outcome.shown["Errors of the backtest"] = outcome.tables["backtest"] = table
        outcome.result["backtest"] = means
        others = " and ".join(
            f"{format_number(means[key])} for {text}" for key, text in _GUESSES.items()
        )
        outcome.findings.append(
            f"Forecasting each of {len(tried.members)} members from the others gives a mean error "
            f"of {format_number(means['forecast'])}, against {others}."
        )
        best = min(_GUESSES, key=means.__getitem__)
        if means["forecast"] < means[best]:
            gain = format_percent(1 - means["forecast"] / means[best])
            outcome.findings.append(f"So the forecast is {gain} better than {_GUESSES[best]}.")
        else:
            outcome.findings.append(f"So the forecast is no better than {_GUESSES[best]}.")

    def _figures(self, s: Settings) -> list[Figure]:
        curves = "Each TVPD is a curve; the analogues are shown from their starts."
        spread = "How far the analogues lie from the forecast."
        curve = Curve(self.found.tvpd.starts, self.found.spread)
        size = Axis(w2_title(self.past), has_zero=True)
        return [
            Figure("vineyard", "The forecast", VINES, self.vineyard()),
            Figure("trajectories", "Among its analogues", curves, self.embedding(s)),
            Figure(
                "spread",
                "Spread",
                spread,
                draw_chart([curve], make_time_axis(self.past.clock), size),
            ),
        ]

    def vineyard(self, thickness: float = 1.0) -> Picture:
        """The past, and from its last diagram on the forecast and each analogue's future."""
        past, *futures = self.ensemble().members
        return vineyard(past, futures, thickness)

    def embedding(self, s: Settings, thickness: float = 1.0) -> Picture:
        """The same as curves, with each analogue from its start."""
        past, ahead, *futures = self.ensemble().members
        ends = self.found.positions + len(ahead.tvpd)
        whole = [
            replace(future, data=member.tvpd[:end])
            for future, member, end in zip(futures, self.analogues, ends, strict=True)
        ]
        curves = Ensemble((past, _joined(past.tvpd[len(past.tvpd) - 1 :], ahead), *whole))
        by_topology = replace(s, metric=Metric.of(alpha=0))  # The runs may be of different dates.
        placed = analyses.trajectories(curves, by_topology)
        picture, _ = embeddings.draw_trajectories(curves, placed, thickness=thickness)
        return _by_part(picture, np.minimum(picture.layers[0].arrays["member"], _ANALOGUE))


def vineyard(past: Member | None, futures: list[Member], thickness: float = 1.0) -> Picture:
    """The `futures` are the forecast and then its analogues; each goes on from the `past`."""
    whole, members = futures[0], dict(enumerate(futures, 1))
    if past is not None:
        whole = replace(_joined(past.tvpd, whole), name=past.name)
        last = past.tvpd[len(past.tvpd) - 1 :]
        members = {0: past} | {k: _joined(last, future) for k, future in members.items()}
    parts = []
    for k, member in members.items():
        paths = diagrams.trace_vines(member)
        if len(paths.shapes):
            parts.append((paths.shapes, paths.arrays | {"part": min(k, _ANALOGUE)}))
    limits = diagrams.measure_value_range(
        [x for member in members.values() for x in member.data.diagrams]
    )
    vines = stack_layer("Vines", parts, "part")
    picture = diagrams.draw_vineyard(whole, vines, LEAST_DRAWN, thickness, limits)
    return _by_part(picture, picture.layers[0].arrays.get("part", np.empty(0, np.int64)))


def _by_part(picture: Picture, parts: Ints) -> Picture:
    """The first layer alone, in the colours of its `parts`, with the analogues thin."""
    lines = picture.layers[0]
    values = lines.arrays | {"part": parts}
    lines = replace(lines, arrays=values, colour="part", thin=parts == _ANALOGUE)
    return replace(picture, layers=[lines])


def _joined(before: ced.TVPD, member: Member) -> Member:
    own = member.tvpd
    starts = np.append(before.starts, own.starts)
    return replace(
        member, data=ced.TVPD(before.diagrams + own.diagrams, starts, own.delta, own.eta)
    )
