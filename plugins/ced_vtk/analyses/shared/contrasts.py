"""How some members differ from others in one aspect: in a sentence, and in a picture."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ced_core.runtime import Flags, Floats, Ints
from ced_core.signatures import Aspects

from ...model.ensemble import Member
from ...pictures.aspects import draw_box_maps, draw_group_curves
from ...pictures.model import Picture
from ...text.numbers import format_percent
from ...text.words import format_series
from .quantities import Quantity, format_amount, list_quantities

Groups = Mapping[str, Flags]
"""Each group's members, by the name that a sentence gives it."""

_QUARTERS = 4
_CLEAR, _NEARLY = 6.0, 0.6  # A quantity will do at so many errors, or at this share of the best.
_TELLING = 2.5  # errors, below which a direction is not worth naming
_TRIES, _POWER = 20, 0.8  # A margin allows for so many numbers being tried, and for this power.


@dataclass(frozen=True, eq=False)
class Contrast:
    """The plainest quantity in which the `second` of two groups differs from the `first`."""

    traced: Aspects
    aspect: str
    like: Member
    groups: Groups
    first: str
    second: str
    quantity: Quantity
    index: int  # of the quantity, which for places is its box
    rows: Ints  # the times that are meant
    errors: float  # how many standard errors the difference is

    def describe(self) -> str:
        """As in "in b, the slopes are 12% gentler than in a, on average from 10 to 50"."""
        a, b = (
            float(self._average(self.quantity.curves, own)) for own in (self.first, self.second)
        )
        change = self.quantity.compare(a, b)
        if self.errors < _TELLING and self.aspect == "topology":
            change = "the pairs lie elsewhere in the diagrams"
        times, label = self.traced.times[self.rows], self.like.clock.label
        when = f"on average from {label(times[0])} to {label(times[-1])}"
        when = when if len(times) > 1 else f"at {label(times[0])}"
        return f"in {self.second}, {change} than in {self.first}, {when}"

    def _average(self, numbers: Floats, group: str) -> Floats:
        return np.asarray(numbers[self.groups[group]][:, self.rows].mean(axis=(0, 1)))

    def draw_curves(self, rules: dict[str, float], faint: str = "") -> Picture:
        """Every member's quantity over time."""
        rows = {name: self.quantity.curves[own] for name, own in self.groups.items()}
        title, clock = self.quantity.title, self.like.clock
        return draw_group_curves(self.traced.times, rows, title, clock, rules, faint)

    def draw_maps(self) -> Picture:
        """The two groups' places. Of a volume, they are the layer that has the box."""
        domains = self.traced.domains
        assert domains is not None
        counts = domains.box_counts
        across, up, depth = np.argsort(counts == 1, kind="stable").tolist()
        layer = np.unravel_index(self.index % counts.prod(), counts[::-1].tolist())[2 - depth]
        means = {}
        for name in (self.first, self.second):
            boxes = self._average(self.traced.numbers["places"], name)[: counts.prod()]
            means[name] = boxes.reshape(counts[::-1]).T.transpose(depth, up, across)[layer]
        names = ["longitude", "latitude", "z"] if domains.on_sphere else list("xyz")
        bounds = domains.bounds.mean(axis=0)[:, [across, up]]
        return draw_box_maps(means, bounds, [names[across], names[up]])


def find_contrast(
    traced: Aspects, aspect: str, like: Member, groups: Groups, significant: Flags | None = None
) -> Contrast:
    """Over the span of the `significant` times; or else all the time, or its clearest quarter."""
    quantities, every = list_quantities(traced, aspect, like), np.arange(len(traced.times))
    spans = [every, *(own for own in np.array_split(every, _QUARTERS) if len(own))]
    if significant is not None and significant.any():
        spans = [np.arange(every[significant][0], every[significant][-1] + 1)]
    curves = np.array([own.curves for own in quantities])
    floors, pairs = np.array([own.floor for own in quantities]), list(combinations(groups, 2))
    means = np.array([curves[:, :, rows].mean(axis=2) for rows in spans])
    sizes = np.array(
        [means[..., groups[b]].mean(2) - means[..., groups[a]].mean(2) for a, b in pairs]
    )
    weights = [math.sqrt(1 / groups[a].sum() + 1 / groups[b].sum()) for a, b in pairs]
    deviations = _pool_deviations(means, groups) + floors + np.finfo(float).tiny ** 0.5
    errors = np.nan_to_num(np.abs(sizes) / deviations / np.reshape(weights, (-1, 1, 1)))
    pair = int(np.argmax(errors.max(axis=(1, 2))))
    is_clear = errors[pair] >= min(_CLEAR, _NEARLY * errors[pair].max())
    span = int(np.argmax(is_clear.any(axis=1)))
    # Of the boxes that clearly differ, the one that differs most; of the others, the plainest.
    merits = np.nan_to_num(np.abs(sizes[pair, span])) if aspect == "places" else 1.0
    if aspect == "features":
        merits = errors[pair, span]
    index = int(np.argmax(is_clear[span] * merits))
    if aspect == "places" and abs(sizes[pair, span, -1]) >= abs(sizes[pair, span, index]) / 2:
        beyond = _pool_deviations(means[span, index] - means[span, -1], groups) * weights[pair]
        if abs(sizes[pair, span, index] - sizes[pair, span, -1]) <= _CLEAR * beyond + floors[-1]:
            index = len(quantities) - 1  # No box stands out from a change of the whole.
    (first, second), size = pairs[pair], float(errors[pair, span, index])
    return Contrast(
        traced, aspect, like, groups, first, second, quantities[index], index, spans[span], size
    )


def _pool_deviations(means: Floats, groups: Groups) -> Floats:
    """The standard deviation within the groups, along the last axis."""
    squares = sum(means[..., own].var(axis=-1) * own.sum() for own in groups.values())
    return np.asarray(np.sqrt(squares / max(sum(own.sum() - 1 for own in groups.values()), 1)))


def describe_margins(
    traced: Aspects, aspects: Sequence[str], like: Member, groups: Groups, level: float
) -> list[str]:
    """How large a lasting change in the plainest quantities a test could well have missed."""
    from scipy.special import stdtrit

    sizes = sorted(int(own.sum()) for own in groups.values())
    freedom = max(sum(sizes) - len(sizes), 1)
    errors = stdtrit(freedom, 1 - level / (2 * _TRIES)) + stdtrit(freedom, _POWER)
    errors *= math.sqrt(1 / sizes[0] + 1 / sizes[1])
    margins: list[str] = []
    for aspect in ("values", "slopes", "topology", "places", "features"):
        if aspect not in aspects or (margins and aspect in ("places", "features")):
            continue
        quantities = list_quantities(traced, aspect, like)
        for k, one in enumerate(quantities[: 1 + (aspect == "values")]):
            means = one.curves.mean(axis=1)
            margin = float(errors * _pool_deviations(means, groups))
            name = one.title.removesuffix(f" ({like.unit})")
            if not margin > one.floor:
                continue
            is_level = aspect == "places" or (aspect, k) == ("values", 0)
            size = (
                format_amount(margin, like) if is_level else format_percent(margin / means.mean())
            )
            margins.append(f"{size} in the {name}")
    if not margins:
        return []
    sizes_missed = format_series(margins, "or")
    return [f"A lasting change of less than about {sizes_missed} could have been missed."]
