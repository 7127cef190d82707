"""What only all the steps of an ensemble together can show."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

import ced_core as ced
from ced_core.signatures import rescale_signatures
from ced_core.tvpd import get_samples

from ..model.clock import Clock
from ..model.ensemble import Member
from ..model.options import Extraction, Pruning, list_changed, spell_option
from ..model.rescaling import rescale_diagram
from ..model.scales import format_in_field_units
from ..model.units import find_conversion
from ..text.words import as_warning, format_list
from .conventions import describe_conventions
from .steps import Result

_OF_FIELDS = ("array", "component", "fill_value", "periodic", "weld")
IMMORTALS = "classes that never die, such as the domain's islands, parts and loops"
_OF_DIAGRAMS = ("cap", "superlevel")


def gather_member(
    name: str, results: Mapping[float, Result], metadata: dict[str, str], clock: Clock
) -> Member:
    """The member that has these results at these times."""
    steps = list(results.values())
    steps = [_convert_unit(step, steps[0].unit) for step in steps]
    known = [step.signature for step in steps if step.signature is not None]
    signatures = np.vstack(known) if known and len(known) == len(steps) else None
    series = ced.Series([step.diagram for step in steps], list(results), signatures=signatures)
    unit, array = next(((step.unit, step.array) for step in steps), ("", ""))
    return Member(name, series, metadata, clock=clock, unit=unit, array=array)


def _convert_unit(step: Result, unit: str) -> Result:
    """A run's later files may have another unit than its first."""
    if (conversion := find_conversion(step.unit, unit)) is None:
        return step
    signature = None if step.signature is None else rescale_signatures(step.signature, *conversion)
    return replace(step, diagram=rescale_diagram(step.diagram, *conversion), signature=signature)


def describe_absent_steps(member: Member, absent: Collection[float]) -> list[str]:
    """The times at which a member lacks its field. A gap between its steps is a warning."""
    if not absent:
        return []
    times, kept = format_list(map(member.clock.label, sorted(absent)), 4), member.data.times
    steps = "that step is" if len(absent) == 1 else f"those {len(absent)} steps are"
    note = f"{member.name} has no value of {member.array} at {times}, so {steps} passed over."
    return [as_warning(note) if any(kept[0] < time < kept[-1] for time in absent) else note]


def describe_results(results: Sequence[Result], how: Extraction) -> list[str]:
    """What the user should know about these diagrams."""
    fields = [result.evidence for result in results if result.evidence]
    notes = [note for result in results for note in result.notes] + describe_conventions(
        fields, how
    )
    for name in list_changed(how):
        if name in _OF_FIELDS and not fields:
            notes.append(
                f"{spell_option(name)} has no effect, as the input holds diagrams, not fields."
            )
        elif name in _OF_DIAGRAMS and len(fields) == len(results):
            notes.append(f"{spell_option(name)} has no effect; it is for files of diagrams.")
    return list(dict.fromkeys(notes + describe_immortals([r.diagram for r in results])))


def describe_immortals(diagrams: Sequence[ced.Diagram]) -> list[str]:
    """A note if the domain's own classes, which all end at the maximum, outweigh the field's."""
    total = sum(float((x.persistence**2).sum()) for x in diagrams)
    several = [x for x in diagrams if (~x.finite).sum() > 1]
    immortal = sum(float((x.persistence[~x.finite] ** 2).sum()) for x in several)
    if immortal <= total / 2:
        return []
    most = max(int((~x.finite).sum()) for x in several)
    kinds = "minima,saddles,maxima" if several[0].domain_dim == 3 else "minima,maxima"
    return [
        f"Up to {most} {IMMORTALS}, hold "
        f"{immortal / total:.0%} of the squared norm, and may hide how the field changes. To leave "
        f"them out, give --pairs {kinds} (untick Global Pair in ParaView)."
    ]


def settle_pruning(members: Sequence[Member], prune: Pruning, notes: list[str]) -> Pruning:
    """`prune`, with the noise floor of these members if that is asked for."""
    if not prune.is_automatic:
        return prune
    floor = ced.find_noise_floor([get_samples(member.data) for member in members])
    whose = ", for all the members" * (len(members) > 1)
    notes.append(
        f"The noise floor is {format_in_field_units(floor, members[0])}{whose}. "
        "What has less persistence is dropped."
    )
    return replace(prune, min_persistence=floor)


def narrow_pairs(member: Member, how: Extraction, prune: Pruning) -> Member:
    """A member with only the pairs that are selected and not pruned."""
    if how.takes_all_pairs and not list_changed(prune):
        return member

    @cache  # A sample that is a piece stays one diagram.
    def narrow(x: ced.Diagram) -> ced.Diagram:
        return prune(x if how.takes_all_pairs else x.select(how.pairs))

    def narrow_series(series: ced.Series) -> ced.Series:
        return ced.Series(map(narrow, series.diagrams), series.times, signatures=series.signatures)

    old = member.data
    if isinstance(old, ced.Series):
        return replace(member, data=narrow_series(old))
    samples = old.samples and narrow_series(old.samples)
    new = ced.TVPD(map(narrow, old.diagrams), old.starts, old.delta, old.eta, samples=samples)
    return replace(member, data=new)
