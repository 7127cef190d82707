"""Asking whether what was read makes sense, whatever format it came from.

The readers go by names and attributes. These checks go by the members' diagrams and signatures, so
they cost next to nothing. They change no result, and only warn.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from ced_core.signatures import PLACES, Domains, describe_domains
from ced_core.tvpd import get_samples

from ..model.ensemble import Member
from ..model.options import Extraction, spell_option, spell_settings
from ..model.rescaling import normalise_member, unify_units
from ..text.numbers import format_number
from ..text.words import as_warning, format_list

_UNLIKE = 2.0  # Members differ if one is over so many times as wide, coarse or long as another.
_NEXT = 1.5  # steps or cells, within which one member begins where another ends
_CYCLES, _ALIKE = range(2, 7), 5.0  # Steps so far apart are suspect if they are so much more alike.
Suggest = Callable[[str], str]
"""Gives a pattern that makes the members one, with some field for what tells them apart."""


def reconcile_members(
    members: Sequence[Member], how: Extraction, notes: list[str], suggest: Suggest = lambda _: ""
) -> list[Member]:
    """The members on one scale. What is doubtful about them goes into `notes`."""
    if how.normalise:
        members = list(map(normalise_member, members))
        notes.append("Each member's field is scaled to run from 0 to 1 over all its steps.")
    members = unify_units(members, notes)
    filled = [member for member in members if len(get_samples(member.data))]
    doubts = [
        *_doubt_times(filled, suggest),
        *_doubt_domains(filled, suggest),
        *_doubt_steps(filled),
    ]
    notes += map(as_warning, doubts)
    return members


def _find_extremes(members: list[Member], sizes: Sequence[float]) -> tuple[str, str, float]:
    """The members of the least and of the greatest size, and how many times as great that is."""
    least, most = int(np.argmin(sizes)), int(np.argmax(sizes))
    return members[least].name, members[most].name, sizes[most] / (sizes[least] or np.inf)


def _offer_pattern(pattern: str) -> str:
    if pattern:
        return f"give {spell_settings(pattern=pattern)}"
    return f"say what their files' names mean with {spell_option('pattern')}"


def _doubt_times(members: list[Member], suggest: Suggest) -> Iterator[str]:
    spans = sorted(((get_samples(m.data).times, m) for m in members), key=lambda own: own[0][0])
    spans = [(times, member) for times, member in spans if len(times) > 1]
    if len(spans) < 2:
        return
    durations = [float(np.ptp(times)) for times, _ in spans]
    short, long, ratio = _find_extremes([member for _, member in spans], durations)
    if ratio > _UNLIKE:
        yield (
            f"{long} lasts {format_number(ratio, 2)} times as long as {short}. If that is cut "
            f"short, leave it out, or set {spell_option('common_span')}."
        )
    if all(0 <= b[0] - a[-1] <= _NEXT * np.diff(a).max() for (a, _), (b, _) in pairwise(spans)):
        names = format_list((member.name for _, member in spans), 4)
        remedy = _offer_pattern(suggest("*"))
        yield f"{names} continue one another in time. If they are one run, {remedy}."


def _doubt_domains(members: list[Member], suggest: Suggest) -> Iterator[str]:
    def tell_apart(measure: Callable[[Member], int | None]) -> dict[int, str]:
        """The first member with each measure, if they are not all alike."""
        found = {own: m.name for m in members[::-1] if (own := measure(m)) is not None}
        return dict(sorted(found.items())) if len(found) > 1 else {}

    if dims := tell_apart(lambda member: get_samples(member.data).diagrams[0].domain_dim):
        each = format_list(f"{name} is {dim}D" for dim, name in dims.items())
        yield f"The domains differ: {each}. Check {spell_option('axes')}, or leave some out."
        return
    if classes := tell_apart(_count_lasting_classes):
        each = format_list((f"{count} in {name}" for count, name in classes.items()), 4)
        yield (
            f"The members' domains differ in their parts, holes or seams: the classes that never "
            f"die are {each}. Check {spell_option('mask')}, --fill-value, --periodic and --weld."
        )
    domains = (
        describe_domains([get_samples(member.data) for member in members]) if members else None
    )
    if domains is not None and len(members) > 1:
        yield from _doubt_geometry(members, domains, suggest)


def _count_lasting_classes(member: Member) -> int | None:
    """Of a field whose domain has as many at every step."""
    samples = get_samples(member.data)
    counts = {int(np.count_nonzero(~x.finite)) for x in samples.diagrams if len(x)}
    return counts.pop() if len(counts) == 1 and samples.signatures is not None else None


def _doubt_geometry(members: list[Member], domains: Domains, suggest: Suggest) -> Iterator[str]:
    small, large, ratio = _find_extremes(members, domains.extents.tolist())
    if ratio > _UNLIKE:
        yield (
            f"The domain of {large} is {format_number(ratio, 2)} times as wide as that of {small}. "
            "Check that the files have their coordinates, in one unit, and all their parts."
        )
    fine, coarse, ratio = _find_extremes(members, (domains.spacings / domains.extents).tolist())
    if ratio > _UNLIKE:
        yield (
            f"The mesh of {coarse} is {format_number(ratio, 2)} times as coarse as that of {fine}, "
            f"so it has fewer small features. {spell_option('min_persistence')} leaves those out "
            "of both."
        )
    if _lie_side_by_side(domains):
        names = format_list((member.name for member in members), 4)
        remedy = _offer_pattern(suggest("{rank}"))
        yield f"The domains of {names} lie side by side. If they are parts of one run, {remedy}."


def _lie_side_by_side(domains: Domains) -> bool:
    """Whether each box touches another, and none overlaps another by more than a halo."""
    reach, extent = _NEXT * float(domains.spacings.max()), float(domains.extents.min())
    for k, (low, high) in enumerate(domains.bounds):
        lows, highs = np.delete(domains.bounds, k, 0).swapaxes(0, 1)
        gap = np.maximum(lows - high, low - highs)[:, high > low].max(axis=1, initial=-np.inf).min()
        if not -min(2 * reach, extent / 4) <= gap <= min(reach, extent / 12):
            return False
    return True


def _doubt_steps(members: list[Member]) -> Iterator[str]:
    """Successive steps should be the most alike."""
    for member in members:
        if (signatures := get_samples(member.data).signatures) is None:
            continue
        places = signatures[:, PLACES][:, np.isfinite(signatures[:, PLACES]).all(axis=0)]
        cycles = [k for k in _CYCLES if 3 * k <= len(places) and places.size]
        lags = [1, *cycles] if cycles else []
        apart = {k: np.median(np.abs(places[k:] - places[:-k]).sum(axis=1)) for k in lags}
        if cycle := next((k for k in cycles if 0 < _ALIKE * apart[k] < apart[1]), None):
            yield (
                f"In {member.name}, steps that are {cycle} apart are far more alike than "
                "successive ones. If members, levels or variables take turns in it, give "
                f"{spell_option('axes')} or --pattern."
            )
            return
