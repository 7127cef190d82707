"""What is the average of the members?"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import ced_core as ced

from ..model.columns import take_first_columns
from ..model.ensemble import Ensemble, Link
from ..text.numbers import format_number
from ..text.words import format_count, make_distinct
from .shared.centroids import (
    Averaging,
    list_centroid_figures,
    make_centroid,
    tabulate_members,
    take_centroids,
)
from .shared.confounders import mention_lengths
from .shared.figures import (
    list_vineyards,
)
from .shared.outcome import TVPD_FILE, Outcome

if TYPE_CHECKING:
    from .shared.job import Job


@dataclass(frozen=True, kw_only=True)
class Barycenter(Averaging):
    """Find the TVPD whose squared distances to the members have the least sum.

    Examples
    --------
    >>> mean = runs[:3].barycenter().result
    >>> bool(mean.energy < mean.history[0])
    True
    """

    def answer(self, job: Job) -> Outcome[ced.Barycenter]:
        found = job.find()
        solver = self.plan_solver(job, found, "Barycenter")
        runs, s = job.make_tvpds(found), job.settings
        best = ced.barycenter(runs.tvpds, **solver, **s.metric.arguments(), **s.shared)
        mention_lengths(job, runs)
        (name,) = make_distinct(["barycenter"], runs.names)
        centre = make_centroid(runs, name, best.tvpd)
        members = [replace(member, cluster=-1) for member in runs]
        links = [Link(name, m.name, a) for m, a in zip(members, best.alignments, strict=True)]
        ensemble = Ensemble((*members, centre), tuple(links), s.metric.alpha)
        table = tabulate_members(ensemble)
        size = format_count(len(best.tvpd), "subdivision")
        rounds = format_count(len(best.history) - 1, "iteration")
        return Outcome(
            title="Barycenter",
            result=best,
            sentences=[
                f"The barycenter has {size} and the energy {format_number(best.energy)}, after "
                f"{rounds}."
            ],
            data={
                "members": table["member"],
                "energy": best.energy,
                "history": best.history,
                "distances": table["distance"],
                "per_time": table["per_time"],
                "relative": table["relative"],
                "evaluations": best.evaluations,
            },
            shown={"Distances to the barycenter": take_first_columns(table, 4)},
            tables={"members": table, "energy": {"energy": best.history}},
            files={TVPD_FILE: ensemble, "barycenter.vtu": take_centroids(ensemble)},
            figures=list_centroid_figures(ensemble, best.history, s) | list_vineyards([centre]),
        )
