"""What is a run likely to do next, and can that be trusted?"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

import ced_core as ced
from ced_core.alignment import Metric
from ced_core.runtime import Ints, check_whole

from ..model import scales
from ..model.columns import Columns, to_records
from ..model.ensemble import Ensemble, Member
from ..model.options import declare_option
from ..model.settings import Settings
from ..pictures import diagrams, embeddings
from ..pictures.charts import Axis, Curve, draw_chart, make_time_axis, w2_title
from ..pictures.model import Picture, stack_layer
from ..text.numbers import format_number, format_percent
from ..text.words import format_count, format_list, make_distinct
from .shared.against import declare_against, find_run_and_peers
from .shared.centroids import (
    embed_subdivisions,
)
from .shared.figures import (
    LEAST_DRAWN,
    VINES,
)
from .shared.outcome import TVPD_FILE, Figure, Figures, Outcome
from .shared.question import (
    Question,
    declare_alpha,
    declare_beta,
    declare_reference,
)

if TYPE_CHECKING:
    from .shared.job import Job

_ANALOGUE = 2  # in the array `part`, after the past and the forecast
_GUESSES = {"hold": "holding the last diagram", "mean": "the ensemble's mean"}


@dataclass(frozen=True, kw_only=True)
class Forecast(Question):
    """Forecast one run as the mean of what the finished runs that are most like it did next.

    Without `against`, the other members are the finished runs.

    Examples
    --------
    >>> runs.forecast("burst-2", seen=12, steps=2).data["times"]
    [12.0, 13.0]
    """

    positional = ("run",)
    usage = "RUN --against RUNS..."

    run: str = declare_option(
        "", "Member", "the member to forecast (default: the only one, or the first)", flags=()
    )
    against: Any = declare_against()
    steps: int | None = declare_option(
        None,
        "Steps",
        "how many subdivisions to forecast (default: a tenth of a typical member)",
        group="forecast",
        type=int,
        metavar="N",
    )
    seen: int | None = declare_option(
        None,
        "Subdivisions Seen",
        "forecast from so many of the run's first subdivisions (default: from all)",
        group="forecast",
        type=int,
        metavar="N",
    )
    neighbours: int = declare_option(
        5,
        "Neighbours",
        "how many analogues to average (default: %(default)s)",
        group="forecast",
        type=int,
        metavar="K",
    )
    backtest: bool = declare_option(
        False,
        "Backtest",
        "forecast each finished run from the others, to see whether to trust this one",
        group="forecast",
    )
    alpha: float | str = declare_alpha()
    beta: float = declare_beta()
    reference: Any = declare_reference()

    def answer(self, job: Job) -> Outcome[ced.Forecast]:
        for name in ("steps", "seen", "neighbours"):
            if getattr(self, name) is not None:
                check_whole(name, getattr(self, name), 1)
        found, peers = find_run_and_peers(job, self.run, self.against)
        n = len(peers.metadata)
        job.expect(Forecasting=n, Backtest=n * n if self.backtest else 0)
        library, s = peers.read_library(job).ensemble, job.settings
        (run,) = job.cut_like(found, library)
        past = replace(run, data=run.tvpd[: self.seen])
        steps = self.steps or max(int(np.median([len(tvpd) for tvpd in library.tvpds])) // 10, 1)
        ahead = ced.forecast(
            past.tvpd, library.tvpds, steps, self.neighbours, **s.open_ended, **s.in_process
        )
        sizes = len(past.tvpd), len(ahead.tvpd), self.neighbours
        job.parameters |= {"seen": sizes[0], "steps": sizes[1]}
        outcome = _report_forecast(Outlook(past, library, ahead), s)
        if self.backtest:
            tried = ced.backtest(
                library.tvpds, *sizes, **s.open_ended, **s.in_process, executor=s.executor
            )
            _add_backtest(outcome, tried, library)
        return outcome


def _report_forecast(outlook: Outlook, s: Settings) -> Outcome[ced.Forecast]:
    past, found, label = outlook.past, outlook.found, outlook.past.clock.label
    reached = list(zip(outlook.analogues, found.positions.tolist(), strict=True))
    scaled = [
        scales.scale_distance(distance, past.tvpd, member.tvpd[:position])
        for distance, (member, position) in zip(found.distances, reached, strict=True)
    ]
    analogues = {
        "member": np.array([member.name for member in outlook.analogues]),
        "distance": found.distances,
        **scales.tabulate_scales(scaled),
        "position": found.positions,
        "time": np.array([member.tvpd.starts[position] for member, position in reached]),
    }
    times, whole = found.tvpd.starts, outlook.gather_members()
    first, last = (scales.format_in_field_units(found.spread[k], past) for k in (0, -1))
    return Outcome(
        title=f"Forecast of {past.name}",
        result=found,
        sentences=[
            f"From {label(times[0])} to {label(times[-1] + found.tvpd.delta)}, {past.name} is "
            f"forecast as the mean of {format_count(len(reached), 'analogue')}: "
            f"{format_list(analogues['member'])}.",
            f"They lie {first} from the forecast at its start, and {last} at its end.",
        ],
        data={
            "members": outlook.library.names,
            "analogues": to_records(analogues),
            "times": times,
            "spread": found.spread,
        },
        shown={"Analogues": analogues},
        tables={"analogues": analogues, "spread": {"time": times, "spread": found.spread}},
        files={"forecast.vtu": Ensemble((whole[1],)), TVPD_FILE: whole},
        figures=outlook.list_figures(s),
        detail=outlook,
    )


def _add_backtest(outcome: Outcome[ced.Forecast], tried: ced.Backtest, library: Ensemble) -> None:
    errors: Columns = {name: getattr(tried, name) for name in ("forecast", *_GUESSES)}
    means = {name: float(column.mean()) for name, column in errors.items()}
    table = {"member": np.array(library.names)[tried.members], **errors}
    outcome.shown["Errors of the backtest"] = outcome.tables["backtest"] = table
    outcome.data["backtest"] = means
    others = " and ".join(
        f"{format_number(means[key])} for {text}" for key, text in _GUESSES.items()
    )
    best = min(_GUESSES, key=means.__getitem__)
    is_better = means["forecast"] < means[best]
    gain = format_percent(1 - means["forecast"] / means[best]) if is_better else "no"
    outcome.sentences += [
        f"Forecasting each of {len(tried.members)} members from the others gives a mean error "
        f"of {format_number(means['forecast'])}, against {others}.",
        f"So the forecast is {gain} better than {_GUESSES[best]}.",
    ]


@dataclass(frozen=True, eq=False)
class Outlook:
    """A run's past, its forecast, and the library that it came from."""

    past: Member
    library: Ensemble
    found: ced.Forecast

    @property
    def analogues(self) -> list[Member]:
        return [self.library.members[k] for k in self.found.analogues]

    def gather_members(self) -> Ensemble:
        """The past, the forecast, and what each analogue did next, at the run's own times."""
        names = make_distinct(
            [self.past.name, "forecast", *(member.name for member in self.analogues)]
        )
        parts = [self.past.tvpd, self.found.tvpd, *self.found.futures]
        sources = [self.past, replace(self.past, metadata={}), *self.analogues]
        named = zip(sources, names, parts, strict=True)
        return Ensemble(tuple(replace(m, name=name, data=p, cluster=-1) for m, name, p in named))

    def list_figures(self, s: Settings, thickness: float = 1.0) -> Figures:
        """The past and the futures as a vineyard and as curves; and the analogues' spread."""
        past, *futures = self.gather_members()
        curves = "Each TVPD is a curve; the analogues are shown from their starts."
        return {
            "vineyard": lambda: Figure(
                "The forecast", VINES, draw_futures(past, futures, thickness)
            ),
            "trajectories": lambda: Figure(
                "Among its analogues", curves, self._draw_trajectories(s, thickness)
            ),
            "spread": self._draw_spread,
        }

    def _draw_spread(self) -> Figure:
        curve = Curve(self.found.tvpd.starts, self.found.spread)
        size = Axis(w2_title(self.past), has_zero=True)
        picture = draw_chart([curve], make_time_axis(self.past.clock), size)
        return Figure("Spread", "How far the analogues lie from the forecast.", picture)

    def _draw_trajectories(self, s: Settings, thickness: float) -> Picture:
        past, ahead, *futures = self.gather_members().members
        ends = self.found.positions + len(ahead.tvpd)
        whole = [
            replace(future, data=member.tvpd[:end])
            for future, member, end in zip(futures, self.analogues, ends, strict=True)
        ]
        curves = Ensemble((past, _append_to(past.tvpd[len(past.tvpd) - 1 :], ahead), *whole))
        by_topology = replace(s, metric=Metric.of(alpha=0))  # The runs may be of different dates.
        placed = embed_subdivisions(curves, by_topology)
        picture, _ = embeddings.draw_trajectories(curves, placed, thickness=thickness)
        return _colour_by_part(picture, np.minimum(picture.layers[0].arrays["member"], _ANALOGUE))


def draw_futures(past: Member | None, futures: list[Member], thickness: float = 1.0) -> Picture:
    """The `futures` are the forecast and then its analogues; each goes on from the `past`."""
    whole, members = futures[0], dict(enumerate(futures, 1))
    if past is not None:
        whole = replace(_append_to(past.tvpd, whole), name=past.name)
        last = past.tvpd[len(past.tvpd) - 1 :]
        members = {0: past} | {k: _append_to(last, future) for k, future in members.items()}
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
    return _colour_by_part(picture, picture.layers[0].arrays.get("part", np.empty(0, np.int64)))


def _colour_by_part(picture: Picture, parts: Ints) -> Picture:
    """The first layer alone, in the colours of its `parts`, with the analogues thin."""
    lines = picture.layers[0]
    values = lines.arrays | {"part": parts}
    lines = replace(lines, arrays=values, colour="part", thin=parts == _ANALOGUE)
    return replace(picture, layers=[lines])


def _append_to(before: ced.TVPD, member: Member) -> Member:
    own = member.tvpd
    starts = np.append(before.starts, own.starts)
    return replace(
        member, data=ced.TVPD(before.diagrams + own.diagrams, starts, own.delta, own.eta)
    )
