"""The members in the form that an analysis needs, for the commands that share one."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import ced_core as ced
from ced_vtk.analyses.shared.outcome import TVPD_FILE
from ced_vtk.model.ensemble import Ensemble, Member
from ced_vtk.text.words import format_list

if TYPE_CHECKING:
    from ced_vtk.inputs.catalog import Catalog

    from ..job import Job


def first_two(job: Job, found: Catalog) -> tuple[Member, Member]:
    """The TVPDs of the first two members. The others are not read."""
    names = [run.name for run in found.runs]
    if len(names) > 2:
        job.note(f"Of {format_list(names)}, the first two are taken. Choose others with --only.")
    job.expect(Aligning=1)
    return job.tvpds(replace(found, runs=found.runs[:2])).pair()


def for_metric(job: Job, found: Catalog) -> Ensemble:
    """The members as --metric compares them: TVPDs for CED, and the samples for a baseline."""
    args = job.args
    if args.metric != "twed":
        job.mention_unused(f"with --metric {args.metric}", "--penalty")
    if args.metric == "ced":
        return job.tvpds(found)
    if args.alpha == "auto":
        job.note(f"{args.metric} compares the input samples; subdivisions only choose alpha.")
    else:
        reason = f"with --metric {args.metric}, which compares the input samples"
        job.mention_unused(reason, "--delta", "--eta", "--epsilon")
    job.mention_unused("on a baseline, which is always exact", "--tolerance")
    ensemble = job.read(found)
    if args.alpha == "auto" or args.reference:
        job.built(ensemble)  # This settles both.
    if args.start_at_zero:
        return Ensemble(tuple(map(_started_at_zero, ensemble.members)))
    return ensemble


def _started_at_zero(member: Member) -> Member:
    data = member.data
    return replace(
        member,
        data=ced.Series(data.diagrams, data.times - data.times[0]),
        clock=member.clock.elapsed(),
    )


def tvpd_file(ensemble: Ensemble) -> dict[str, Ensemble]:
    """The file of the TVPDs, for `Outcome.ensembles`; nothing if a baseline made none."""
    return {TVPD_FILE: ensemble} if isinstance(ensemble.members[0].data, ced.TVPD) else {}
