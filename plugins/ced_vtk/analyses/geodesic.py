"""What lies part of the way between two runs?"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

import ced_core as ced
from ced_core.runtime import check_real

from ..model import scales
from ..model.ensemble import Ensemble, Member, link_pair
from ..model.options import declare_option
from ..text.numbers import format_number
from .align import tabulate_edits
from .shared.figures import (
    draw_alignments,
    list_vineyards,
)
from .shared.outcome import TVPD_FILE, Outcome
from .shared.question import (
    Pairing,
    declare_alpha,
    declare_reference,
)

if TYPE_CHECKING:
    from .shared.job import Job

_PHASES = ("deletion", "substitution", "insertion")


@dataclass(frozen=True, kw_only=True)
class Geodesic(Pairing):
    """Compute the shortest path between two members, and the TVPD at a point of it.

    Examples
    --------
    >>> path = runs.geodesic("burst-1", "chain-1", fraction=0.25).result
    >>> path.at(0.25).delta == runs.tvpds[0].delta
    True
    """

    fraction: float = declare_option(
        0.5,
        "Fraction",
        "how far to go, from 0 at the first member to 1 at the second (default: %(default)s)",
        group="geodesic",
        type=float,
        metavar="S",
    )
    alpha: float | str = declare_alpha()
    reference: Any = declare_reference()

    def answer(self, job: Job) -> Outcome[ced.Geodesic]:
        check_real("The fraction", self.fraction, "[]", 0, 1)
        first, second = self.read_pair(job, job.find())
        s = job.settings
        path = ced.geodesic(
            first.tvpd, second.tvpd, s.metric.alpha, reference=s.metric.reference, **s.in_process
        )
        pair = link_pair(first, second, path.alignment, s.metric.alpha)
        return report_point(pair, path, self.fraction)


def report_point(pair: Ensemble, path: ced.Geodesic, fraction: float) -> Outcome[ced.Geodesic]:
    """The outcome at a `fraction` of the way."""
    (first, second), (link,) = pair, pair.links
    name = f"{first.name} to {second.name} at {fraction:.3g}"
    point = Member(name, path.at(fraction), clock=first.clock, unit=first.unit)
    phases = {"phase": np.array(_PHASES), "length": np.array(path.phases)}
    deleting, moving, inserting = map(format_number, path.phases)
    behind, ahead = (format_number(share * path.distance) for share in (fraction, 1 - fraction))
    return Outcome(
        title=f"Geodesic from {first.name} to {second.name}",
        result=path,
        sentences=[
            f"At {fraction:g} of the way there are {len(point.data)} subdivisions, {behind} from "
            f"{first.name} and {ahead} from {second.name}.",
            f"The whole way is {scales.describe_distance(path.distance, first, second)}.",
            f"Deletion, substitution and insertion take {deleting}, {moving} and {inserting} of "
            "it.",
        ],
        data={
            "members": pair.names,
            "distance": path.distance,
            **scales.scale_link(pair, link)._asdict(),
            "phases": dict(zip(_PHASES, path.phases, strict=True)),
            "subdivisions": len(point.data),
        },
        shown={"Phases": phases},
        tables={"alignment": tabulate_edits(link), "phases": phases},
        files={TVPD_FILE: pair, "geodesic.vtu": Ensemble((point,))},
        figures={"strip": partial(draw_alignments, pair), **list_vineyards([point, first, second])},
        detail=pair,
    )
