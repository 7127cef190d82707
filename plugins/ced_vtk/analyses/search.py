"""Where does a short run occur in longer ones?"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

import ced_core as ced
from ced_core.runtime import check_whole

from ..model import scales
from ..model.clock import Clock
from ..model.columns import Columns, to_records
from ..model.ensemble import Ensemble, Link, Member
from ..model.options import declare_option
from ..text.words import make_distinct
from .shared.figures import (
    draw_alignments,
)
from .shared.outcome import TVPD_FILE, Outcome
from .shared.question import (
    Question,
    declare_beta,
    declare_reference,
    declare_tolerance,
)

if TYPE_CHECKING:
    from ..inputs.catalog import Catalog
    from .shared.job import Job

_MOST_NAMED = 5
_SNAP = 1e-6  # A window's end this near a subdivision's, as a share of Δ, is at it.


@dataclass(frozen=True, kw_only=True)
class Search(Question):
    """Find the best occurrences of a member in the others, or of a window of one in all.

    Examples
    --------
    >>> runs.search("burst-1", window=(4, 12), k=1).tables["occurrences"]["start"].tolist()
    [4.0]
    """

    positional = ("pattern",)

    pattern: Any = declare_option(
        "",
        "Pattern",
        "the member to search for, or the path of another run (default: the first member)",
        group="pattern",
        accepts="Inputs",
        metavar="NAME",
    )
    window: Sequence[float] | None = declare_option(
        None,
        "Window",
        "take the pattern from a start to an end, and search its own member too",
        group="pattern",
        type=float,
        nargs=2,
        metavar=("START", "END"),
    )
    k: int = declare_option(
        3,
        "Number Of Occurrences",
        "the number of occurrences to find (default: %(default)s)",
        group="pattern",
        flags=("-k",),
        type=int,
    )
    beta: float = declare_beta()
    tolerance: float = declare_tolerance()
    reference: Any = declare_reference()

    def answer(self, job: Job) -> Outcome[list[ced.Occurrence]]:
        check_whole("The number of occurrences", self.k, 1)
        if self.window is not None and np.shape(self.window) != (2,):
            raise ced.CEDError("--window takes two times, a start and an end.")
        found, name = self._find_pattern(job)
        job.parameters["pattern"] = name
        job.expect(Searching=len(found.runs))
        pattern, others = self._take_pattern(job.make_tvpds(found), name)
        s = job.settings
        occurrences = ced.search(
            pattern.tvpd,
            others.tvpds,
            self.k,
            beta=s.metric.beta,
            tolerance=s.metric.tolerance,
            reference=s.metric.reference,
            **s.in_process,
        )
        links = [Link(pattern.name, others[one.member].name, one.alignment) for one in occurrences]
        ensemble = Ensemble((replace(pattern, role="pattern"), *others), tuple(links), 0.0)
        table = _tabulate_occurrences(ensemble)
        return Outcome(
            title="Pattern search",
            result=occurrences,
            sentences=_describe_occurrences(table, ensemble.clock),
            data={"members": others.names, "occurrences": to_records(table)},
            shown={"Occurrences": table},
            tables={"occurrences": table},
            files={TVPD_FILE: ensemble},
            figures={"strip": partial(draw_alignments, ensemble)},
        )

    def _find_pattern(self, job: Job) -> tuple[Catalog, str]:
        """The members and the pattern's name among them. A pattern from elsewhere joins them."""
        found, pattern = job.find(), self.pattern
        is_name = isinstance(pattern, str)
        if is_name and (pattern in ("", *found.names) or not Path(pattern).exists()):
            return found, found.select([pattern or found.names[0]]).names[0]
        runs = job.find_others(pattern, between=(), split="").runs
        if len(runs) > 1:
            raise ced.CEDError(
                f"The pattern holds {len(runs)} members; give it as an input, and name one."
            )
        (name,) = make_distinct([runs[0].name], found.names)
        return replace(found, runs=[replace(runs[0], name=name), *found.runs]), name

    def _take_pattern(self, runs: Ensemble, name: str) -> tuple[Member, Ensemble]:
        """The pattern, and the members to search."""
        whole = runs.named(name)
        if self.window is not None:
            (name,) = make_distinct(["pattern"], runs.names)
            part = _cut_window(whole, *self.window)
            return Member(name, part, clock=whole.clock, unit=whole.unit), runs
        if len(runs) < 2:
            raise ced.CEDError(f"{name} is the only member; give a window of it, or more members.")
        return whole, Ensemble(tuple(member for member in runs if member is not whole))


def _cut_window(member: Member, start: float, end: float) -> ced.TVPD:
    tvpd = member.tvpd
    margin, ends = _SNAP * tvpd.delta, tvpd.starts + tvpd.delta
    inside = np.flatnonzero((tvpd.starts >= start - margin) & (ends <= end + margin))
    if not len(inside):
        first, last = min(tvpd.starts, default=0), max(ends, default=0)
        raise ced.CEDError(
            f"No subdivision of {member.name} lies within {start:g} to {end:g}; "
            f"give a window of at least {tvpd.delta:g} within {first:g} to {last:g}."
        )
    return tvpd[inside[0] : inside[-1] + 1]


def _tabulate_occurrences(ensemble: Ensemble) -> Columns:
    """The occurrences of a search, from the best on."""
    links = ensemble.links
    return {
        "rank": np.arange(1, len(links) + 1),
        "member": np.array([link.second for link in links], str),
        "start": np.array([np.nanmin(link.alignment.times[:, 1]) for link in links]),
        "end": np.array([np.nanmax(link.alignment.times[:, 1]) for link in links])
        + ensemble.tvpds[0].delta,
        "cost": np.array([link.alignment.distance for link in links]),
        **scales.scale_links(ensemble),
    }


def _describe_occurrences(table: Columns, clock: Clock) -> list[str]:
    places = [
        f"{member}, from {clock.label(start)} to {clock.label(end)}"
        for member, start, end in zip(table["member"], table["start"], table["end"], strict=True)
    ]
    if not places:
        return ["No window is nearer to the pattern than deleting it; try a higher --beta."]
    later = [f"The next is in {place}." for place in places[1:_MOST_NAMED]]
    return [f"The best is in {places[0]}.", *later]
