"""How far apart are two runs, from when, and why?"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

import ced_core as ced
from ced_core.alignment import select_substitutions
from ced_core.inference import (
    Parting,
    find_parting,
)
from ced_core.runtime import Work

from ..model import scales
from ..model.clock import Clock
from ..model.columns import Columns, to_records
from ..model.ensemble import Ensemble, Link, Member, link_pair
from ..model.settings import Settings
from ..pictures import features
from ..pictures.charts import Axis, Curve, draw_chart, make_time_axis, w2_title
from .shared.figures import (
    FEATURES,
    draw_alignments,
    place_costliest,
    tabulate_costliest,
)
from .shared.outcome import TVPD_FILE, Chart, Figure, Figures, Outcome
from .shared.question import (
    Measuring,
    Pairing,
)

if TYPE_CHECKING:
    from .shared.job import Job

_OPERATIONS = ("substitute", "delete", "insert")


@dataclass(frozen=True, kw_only=True)
class Align(Pairing, Measuring):
    """Align two members, and find when they part and which features cost most.

    Examples
    --------
    >>> runs.align("burst-1", "burst-3").data["median_lag"]
    6.0
    """

    def answer(self, job: Job) -> Outcome[ced.Alignment]:
        found = job.find()
        pair, s = align_members(*self.read_pair(job, found), job.settings), job.settings
        job.mention_missing_samples(pair)
        with Work(s.threads, s.progress) as work:
            parting = find_parting(pair[0].tvpd, pair[1].tvpd, s.metric.tolerance, work)
        (link,) = pair.links
        alignment, edits = link.alignment, tabulate_edits(link)
        outcome = Outcome(
            title=f"Alignment of {link.first} and {link.second}",
            result=alignment,
            sentences=[
                _describe_parting(pair, parting),
                f"Their CED is {scales.describe_distance(alignment.distance, *pair)}.",
            ],
            data={
                "members": pair.names,
                "distance": alignment.distance,
                "lower_bound": alignment.lower_bound,
                **scales.scale_link(pair, link)._asdict(),
                "last_equal": parting.last_equal,
                "first_difference": parting.first_difference,
                "alignment": to_records(edits),
            },
            shown={"Edits": _total_edits(alignment)},
            tables={
                "alignment": edits,
                "curves": _tabulate_substitutions(link),
                "difference": {"time": parting.times, "w2": parting.w2},
            },
            files={TVPD_FILE: pair},
            figures={"difference": partial(_draw_difference, pair, parting)},
        )
        if self.tolerance:
            outcome.sentences.append(f"The exact distance is at least {alignment.lower_bound:.6g}.")
        why = rank_costliest(pair)
        if why is not None:  # Without a substitution there is no lag either.
            lag = outcome.data["median_lag"] = float(np.nanmedian(edits["lag"]))
            outcome.sentences.append(_describe_lag(link, lag, pair.clock))
            outcome.shown |= tabulate_costliest(why)
            outcome.tables["features"] = why.columns
            outcome.files |= place_costliest(why)
            outcome.figures["fields"] = partial(job.open_snapshots(found).draw_features, why)
        outcome.figures |= list_pair_figures(pair, why)
        return outcome


def align_members(first: Member, second: Member, s: Settings) -> Ensemble:
    """Two members and their alignment."""
    alignment = ced.align(first.tvpd, second.tvpd, **s.metric.arguments(), **s.in_process)
    return link_pair(first, second, alignment, s.metric.alpha)


def rank_costliest(pair: Ensemble) -> features.Features | None:
    """The features of the costliest substitution, if there is a substitution."""
    (link,) = pair.links
    has_substitution = len(select_substitutions(link.alignment.indices))
    return features.rank_substitution_features(pair, link) if has_substitution else None


def tabulate_edits(link: Link) -> Columns:
    """One row for each edit. An index is -1, and a time NaN, on the missing side of a gap."""
    found = link.alignment
    return {
        "operation": found.operations,
        "first_index": found.indices[:, 0],
        "second_index": found.indices[:, 1],
        "first_time": found.times[:, 0],
        "second_time": found.times[:, 1],
        "lag": found.times[:, 1] - found.times[:, 0],
        "cost": found.costs,
    }


def _tabulate_substitutions(link: Link) -> Columns:
    """The cost and the time lag of the substitutions, over the first member's time."""
    columns = tabulate_edits(link)
    matched = columns["operation"] == "substitute"
    return {
        "time": columns["first_time"][matched],
        **{k: columns[k][matched] for k in ("cost", "lag")},
    }


def _total_edits(alignment: ced.Alignment) -> Columns:
    """The number and the cost of the edits of each kind."""
    costs = [alignment.costs[alignment.operations == kind] for kind in _OPERATIONS]
    return {
        "operation": np.array(_OPERATIONS),
        "count": np.array([len(of_kind) for of_kind in costs]),
        "cost": np.array([of_kind.sum() for of_kind in costs]),
    }


def _describe_parting(pair: Ensemble, found: Parting) -> str:
    both, label = " and ".join(pair.names), pair.clock.label
    if not len(found.times):
        return f"{both} have no time in common."
    if found.first_difference is None:
        return f"{both} have equal diagrams at every time that they share."
    first, peak = label(found.first_difference), int(np.argmax(found.w2))
    start = f"differ from their first common time, {first}"
    if found.last_equal is not None:
        start = f"are equal until {label(found.last_equal)} and differ from {first}"
    most = scales.format_in_field_units(found.w2[peak], pair[0])
    return f"{both} {start}. They differ most at {label(found.times[peak])}, by {most}."


def _describe_lag(link: Link, lag: float, clock: Clock) -> str:
    relation = "in step with"
    if lag:
        relation = f"{clock.elapsed().label(abs(lag))} {'earlier' if lag < 0 else 'later'} than"
    return f"At the median, {link.second} is {relation} {link.first}."


def _draw_difference(pair: Ensemble, found: Parting) -> Figure | None:
    if not len(found.times):
        return None
    parts = found.last_equal is not None and found.first_difference is not None
    rules = {"they part": found.first_difference or 0.0} if parts else {}
    picture = draw_chart(
        [Curve(found.times, found.w2)],
        make_time_axis(pair.clock, rules),
        Axis(w2_title(pair[0]), has_zero=True),
    )
    caption = "The distance between the two diagrams at each time, with no shift allowed."
    return Figure("When they differ", caption, picture)


def list_pair_figures(pair: Ensemble, why: features.Features | None) -> Figures:
    """The strip, the curves and the costliest substitution of two aligned members."""
    (link,) = pair.links
    if why is None:
        return {"strip": partial(draw_alignments, pair)}
    curves, clock = _tabulate_substitutions(link), pair.clock
    lag = f"How much later {link.second} does what {link.first} does."
    cost = f"The cost of each substitution, over the time of {link.first}."
    costliest = (
        f"The costliest substitution. Lines join the {FEATURES} features that cost most, "
        "with their shares."
    )
    return {
        "strip": partial(draw_alignments, pair),
        "lag": lambda: Figure("Time lag", lag, Chart(curves, "time", "lag", clock, clock.unit)),
        "cost": lambda: Figure("Cost", cost, Chart(curves, "time", "cost", clock)),
        "features": lambda: Figure(
            "Why they differ", costliest, features.draw_matching(why, FEATURES)
        ),
    }
