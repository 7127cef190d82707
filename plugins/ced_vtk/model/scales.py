"""A CED in terms that can be judged: as a mean over time, and against the size of the members."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

import ced_core as ced
from ced_core.matchings import stack_diagrams
from ced_core.runtime import Floats

from ..text.numbers import format_number, format_percent
from .columns import Columns
from .ensemble import Ensemble, Link, Member


class Scale(NamedTuple):
    """Each is over the mean of the two members' own."""

    per_time: float  # over the duration: in the unit of the field
    relative: float  # over the norm, which is the integral of W2 to the empty diagram


def measure_sizes(tvpd: ced.TVPD) -> tuple[float, float]:
    """Its duration and its norm."""
    return len(tvpd) * tvpd.delta, tvpd.eta * float(stack_diagrams(tvpd).norms.sum())


def scale_distance(distance: float, p: ced.TVPD, q: ced.TVPD) -> Scale:
    sizes = np.mean([measure_sizes(p), measure_sizes(q)], axis=0).tolist()
    return Scale(*(distance / size if size else 0.0 for size in sizes))


def scale_link(ensemble: Ensemble, link: Link) -> Scale:
    """An occurrence is measured against its pattern alone."""
    first, second = ensemble.named(link.first), ensemble.named(link.second)
    other = first if first.role == "pattern" else second
    return scale_distance(link.alignment.distance, first.tvpd, other.tvpd)


def tabulate_scales(scales: Sequence[Scale]) -> Columns:
    """The two columns that stand beside some distances."""
    return dict(zip(Scale._fields, np.reshape(scales, (-1, 2)).T, strict=True))


def scale_links(ensemble: Ensemble) -> Columns:
    """Those columns for the links' distances."""
    return tabulate_scales([scale_link(ensemble, link) for link in ensemble.links])


def scale_matrix(values: Floats, tvpds: Sequence[ced.TVPD]) -> dict[str, Floats]:
    """The two matrices that stand beside one of CED."""
    scaled = {}
    for name, own in zip(Scale._fields, np.transpose(list(map(measure_sizes, tvpds))), strict=True):
        means = (own + own[:, None]) / 2
        scaled[name] = values / np.where(means > 0, means, np.inf)
    return scaled


def format_in_field_units(value: float, member: Member) -> str:
    """A value of the field or of W2, with the unit if the input gave one."""
    return f"{format_number(value)} {member.unit or 'field units'}"


def describe_distance(distance: float, first: Member, second: Member) -> str:
    """As in "3,950,000, which is 1.91 K on average over time and 3.1% of the members' norm"."""
    scale = scale_distance(distance, first.tvpd, second.tvpd)
    return (
        f"{format_number(distance)}, which is {format_in_field_units(scale.per_time, first)} on "
        f"average over time and {format_percent(scale.relative)} of the members' norm"
    )
