"""What is the persistence diagram of every time step?"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

import ced_core as ced

from ..model.columns import Columns, tabulate_clock, to_records
from ..model.ensemble import Ensemble
from ..pictures.persistence import draw_persistence_curves
from .shared.figures import (
    list_vineyards,
)
from .shared.outcome import TVPD_FILE, Figure, Outcome
from .shared.question import (
    Question,
)

if TYPE_CHECKING:
    from .shared.job import Job


@dataclass(frozen=True, kw_only=True)
class Diagrams(Question):
    """Compute the diagrams, and the TVPDs too if `delta`, `eta` or `epsilon` is given.

    Examples
    --------
    >>> list(runs.diagrams().tables["diagrams"])[:5]
    ['member', 'time', 'dimension', 'birth', 'death']
    """

    def answer(self, job: Job) -> Outcome[list[ced.Series | ced.TVPD]]:
        found = job.find()
        job.expect()
        runs, sizes = job.read_diagrams(found), job.recipe.subdividing
        if sizes.common_span and not sizes.start_at_zero:
            runs = job.keep_common_span(runs)
        overview = _tabulate_members(runs)
        steps, pairs = overview["steps"].sum(), overview["pairs"].sum()
        outcome = Outcome(
            title="Persistence diagrams",
            result=[member.data for member in runs],
            sentences=[f"{steps} diagrams, with {pairs} pairs in all."],
            data={"members": runs.names, "diagrams": to_records(overview)},
            shown={"Members": overview | _label_dates(overview, runs)},
            tables={"members": overview, "diagrams": partial(_tabulate_pairs, runs)},
            files={"diagrams.cdb": runs},
            figures={
                **list_vineyards(runs.members),
                "persistence": partial(_draw_curves, job, runs),
            },
        )
        if sizes.delta or sizes.eta or sizes.epsilon:
            outcome.files[TVPD_FILE] = job.subdivide(runs)
        else:
            job.mention_unused("without --delta, --eta or --epsilon", "start_at_zero")
        return outcome


def _draw_curves(job: Job, runs: Ensemble) -> Figure:
    caption = (
        "How many of the pairs that were kept have at least each persistence, over up to 50 steps "
        "of up to 40 members. A threshold for --min-persistence is best set where the curves level "
        "off."
    )
    picture = draw_persistence_curves(runs.members, float(job.recipe.pruning.min_persistence))
    return Figure("Persistence curve", caption, picture)


def _label_dates(overview: Columns, ensemble: Ensemble) -> Columns:
    """The first and the last times as dates, where they are dates."""
    return {
        name: np.array([ensemble.clock.label(time) for time in overview[name]])
        for name in ("first_time", "last_time")
        if ensemble.clock.epoch
    }


def _tabulate_members(ensemble: Ensemble) -> Columns:
    """One row for each member. An empty TVPD has 0 for both its times."""
    series = [member.data for member in ensemble.members]
    return {
        "member": np.array(ensemble.names),
        "steps": np.array([len(one.times) for one in series]),
        "first_time": np.array([one.times[0] if len(one.times) else 0.0 for one in series]),
        "last_time": np.array([one.times[-1] if len(one.times) else 0.0 for one in series]),
        "pairs": np.array([sum(map(len, one.diagrams)) for one in series]),
    }


def _tabulate_pairs(ensemble: Ensemble) -> Columns:
    """Every pair of every diagram. An empty diagram has one row, of NaN."""
    parts = []
    for member in ensemble.members:
        for time, x in zip(member.data.times, member.data.diagrams, strict=True):
            domain = np.full(len(x), np.nan if x.domain_dim is None else x.domain_dim)
            rows = np.column_stack([x.dims, x.pairs, x.finite, domain])
            rows = rows if len(x) else np.full((1, rows.shape[1]), np.nan)
            parts.append((np.full(len(rows), member.name), np.full(len(rows), time), *rows.T))
    names = ("member", "time", "dimension", "birth", "death", "finite", "domain_dimension")
    columns = dict(zip(names, map(np.concatenate, zip(*parts, strict=True)), strict=True))
    return columns | tabulate_clock(ensemble.clock, len(columns["time"]))
