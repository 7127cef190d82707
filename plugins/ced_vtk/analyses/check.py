"""Does a run still belong with the accepted ones?"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

import ced_core as ced
from ced_core.inference import (
    check_level_reachable,
)

from ..model import scales
from ..model.clock import Clock
from ..model.columns import to_records
from ..model.ensemble import Ensemble, Member
from ..model.options import declare_option
from ..pictures import features
from ..pictures.charts import Axis, Curve, draw_chart, make_time_axis
from ..pictures.colours import FAINT
from ..pictures.model import Picture
from ..text.numbers import format_number, format_percent
from .shared.against import Peers, declare_against, declare_save, find_peers, find_run_and_peers
from .shared.figures import (
    FEATURES,
    place_costliest,
    tabulate_costliest,
)
from .shared.outcome import NO, Figure, Outcome
from .shared.question import (
    Measuring,
    declare_level,
)

if TYPE_CHECKING:
    from ..inputs.catalog import Catalog
    from .shared.job import Job

_MOST_CURVES = 40
_BLAMED, _WORTH_NAMING = 3, 0.1  # So many features are named, if each has this share.
_RATIOS = (
    "How far each run is from those nearest to it, over the same for a typical run. "
    "The accepted runs are grey, and above the dashed line a run stands out."
)
_FEATURES = f"Where it stands out most. Lines join the {FEATURES} features that cost most."


@dataclass(frozen=True, kw_only=True)
class Check(Measuring):
    """Test whether one run belongs with the accepted ones, and find when and where it leaves them.

    Without `against`, the other members are the accepted ones. With only `save`, all the members
    are, and they are saved with no run checked; the result is then None.

    Examples
    --------
    >>> runs.check("chain-1", against=runs[:6], level=1 / 7).data["passed"]
    False
    """

    positional = ("candidate",)
    usage = "[RUN] --against RUNS..."

    candidate: str = declare_option(
        "", "Candidate", "the member to check (default: the only one, or the first)", flags=()
    )
    against: Any = declare_against()
    save: str | Path | None = declare_save()
    level: float = declare_level(group="test")

    def answer(self, job: Job) -> Outcome[ced.Check | Any]:
        found, peers = self._find_runs(job)
        n = len(peers.metadata)
        check_level_reachable(self.level, n)
        job.expect(Checking=n * (n + 1) if peers.saved is None else 2 * n)
        library = peers.read_library(job)
        accepted, s = library.ensemble, job.settings
        if self.save:  # Checking one of the accepted against them all measures all between them.
            tvpds, metric = accepted.tvpds, s.metric.arguments()
            ced.check(tvpds[0], tvpds, self.level, **metric, **s.in_process, cache=library.known)
            if job.is_root:
                library.save(Path(self.save).expanduser())
        if found is None:
            saved = f"The {n} accepted runs are saved. Check a run with --against {self.save}."
            return Outcome(
                title="Accepted runs",
                result=None,
                sentences=[saved],
                data={"members": accepted.names},
            )
        (run,) = job.cut_like(found, accepted)
        s = replace(s, cache=library.known or s.cache)
        test = ced.check(run.tvpd, accepted.tvpds, self.level, **s.metric.arguments(), **s.shared)
        sides = run, accepted[test.nearest]
        blame = features.rank_features(sides, (test.worst_time,) * 2, test.blame)
        outcome = _report_check(test, run, accepted, blame)
        if peers.found is not None and run.name not in peers.found.names:  # Fields go by name.
            both = replace(found, runs=[*found.runs, *peers.found.runs])
            outcome.figures["fields"] = partial(job.open_snapshots(both).draw_features, blame)
        return outcome

    def _find_runs(self, job: Job) -> tuple[Catalog | None, Peers]:
        """The run to check, unless the accepted ones are only to be saved; and those."""
        if self.save and self.against is None and not self.candidate:
            return None, Peers(found=job.find())
        if job.parameters["inputs"]:
            return find_run_and_peers(job, self.candidate, self.against)
        if not self.save:
            raise ced.CEDError(
                "There is no run to check; give one, or --save to keep the accepted."
            )
        return None, find_peers(job, self.against)


def _report_check(
    test: ced.Check, run: Member, accepted: Ensemble, blame: features.Features
) -> Outcome[ced.Check | Any]:
    """`blame` has the features of the run and its nearest, where it stands out most."""
    scaled = [
        scales.scale_distance(distance, run.tvpd, member.tvpd)
        for distance, member in zip(test.distances, accepted, strict=True)
    ]
    members = {
        "member": np.array(accepted.names),
        "distance": test.distances,
        **scales.tabulate_scales(scaled),
        "score": test.scores[:-1],
    }
    curve = {"time": test.times, "ratio": test.ratios[:, -1], "p_value": test.p_values}
    keys = "passed", "p_value", "first_difference", "worst_time", "distances", "times", "p_values"
    return Outcome(
        title=f"Check of {run.name}",
        result=test,
        sentences=_judge_run(test, run, accepted, blame),
        data={
            "members": accepted.names,
            "candidate": run.name,
            **{key: getattr(test, key) for key in keys},
            "features": to_records({name: own[:FEATURES] for name, own in blame.columns.items()}),
        },
        shown={} if test.passed else tabulate_costliest(blame),
        tables={"times": curve, "members": members, "features": blame.columns},
        files={**place_costliest(blame)},
        figures={
            "ratios": lambda: Figure(
                "When it leaves", _RATIOS, draw_ratios(test, run.name, run.clock)
            ),
            "features": lambda: Figure(
                "Which features", _FEATURES, features.draw_matching(blame, FEATURES)
            ),
        },
        status=0 if test.passed else NO,
    )


def _judge_run(
    found: ced.Check, candidate: Member, accepted: Ensemble, blame: features.Features
) -> list[str]:
    label, nearest = candidate.clock.label, int(np.argmin(found.distances))
    verb = "belongs" if found.passed else "does not belong"
    lines = [
        f"{candidate.name} {verb} with the {len(accepted.members)} accepted runs "
        f"(p = {format_number(found.p_value)}, at the level {found.level:g})."
    ]
    if found.first_difference is not None:
        how = (
            "Over the whole run it is like them, but it stands out" if found.passed else "It leaves"
        )
        lines.append(f"{how} at {label(found.first_difference)}.")
    elif not found.passed:
        lines.append(_explain_without_a_time(found, candidate, accepted))
    distance = scales.describe_distance(
        found.distances[nearest], candidate, accepted.members[nearest]
    )
    lines.append(f"Its CED to the nearest, {accepted.names[nearest]}, is {distance}.")
    if not found.passed and found.blame.distance:
        lines.append(
            f"It stands out most at {label(found.worst_time)}. Against {blame.members[1].name}, "
            "the nearest then, these features are to blame:"
        )
        rows = np.flatnonzero(blame.columns["share"][:_BLAMED] >= _WORTH_NAMING).tolist() or [0]
        for row in rows:
            lines.append(
                f"{format_percent(blame.columns['share'][row])}: {blame.describe_feature(row)}."
            )
    return lines


def _explain_without_a_time(found: ced.Check, candidate: Member, accepted: Ensemble) -> str:
    lengths = [len(tvpd) for tvpd in accepted.tvpds]
    if min(lengths) <= len(candidate.tvpd) <= max(lengths):
        return "No single time is significant; the difference adds up over the run."
    usual = int(np.median(lengths))
    return f"It has {len(candidate.tvpd)} subdivisions, and a typical accepted run has {usual}."


def draw_ratios(found: ced.Check, name: str, clock: Clock) -> Picture:
    """The candidate, which has this `name`, among the accepted runs over time."""
    *accepted, own = found.ratios.T
    curves = [Curve(found.times, ratios, colour=FAINT) for ratios in accepted[:_MOST_CURVES]]
    curves.append(Curve(found.times, own, name, colour=0))
    first = {} if found.first_difference is None else {"leaves": found.first_difference}
    ratio = Axis(
        "times the usual", rules={f"level {found.level:g}": found.threshold}, has_zero=True
    )
    return draw_chart(curves, make_time_axis(clock, first), ratio)
