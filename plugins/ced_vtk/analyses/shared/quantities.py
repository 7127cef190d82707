"""What a scientist would call an aspect's numbers, and how to say that one of them has changed."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ced_core.inference import take_nearest_samples
from ced_core.runtime import Floats
from ced_core.signatures import LARGEST, OCTAVES, Aspects, Domains, list_count_levels

from ...model.ensemble import Member
from ...text.numbers import format_number, format_percent

_WARMTH = re.compile(r"k|kelvins?|(°|deg(rees?)?[_ ]?)[ckf]|(degrees?[_ ])?celsius", re.IGNORECASE)
_RANKS = ("", "second ", "third ", "fourth ")
_ENDINGS = {1: "st", 2: "nd", 3: "rd"}  # No slice is at the 11th to 13th percentile.
_KINDS = ("minimum", "minima"), ("saddle", "saddles"), ("maximum", "maxima")
_COMPASS = ("west", "", "east"), ("south", "", "north")
_SIDES = {
    "": "in the middle",
    "left": "on the left",
    "right": "on the right",
    "lower": "in the lower part",
    "upper": "in the upper part",
}
_PAGE = ("left", "", "right"), ("lower", "", "upper")


@dataclass(frozen=True, eq=False)
class Quantity:
    """One number for each member and time."""

    title: str
    curves: Floats
    floor: float  # A change of no more than this means nothing.
    compare: Callable[[float, float], str]  # says what the second is, against the first


def list_quantities(traced: Aspects, aspect: str, like: Member) -> list[Quantity]:
    """Those of an aspect of the field that `like` has, the plainest first."""
    if aspect == "topology":
        norms = [[x.norm for x in take_nearest_samples(s, traced.times)] for s in traced.samples]
        say = partial(_compare_shares, "the diagrams' norm is", "smaller", "larger")
        return [Quantity(_add_unit("norm of the diagram", like), np.array(norms), 0.0, say)]
    return _LISTERS[aspect](traced, like)


def format_amount(value: float, like: Member) -> str:
    """A value of the field, with its unit if that is known."""
    return f"{format_number(value, 2)} {like.unit}".strip()


def name_field(like: Member) -> str:
    """Its name, unless that is the one that a bare array gets."""
    return "the field" if like.array in ("", "values") else like.array


def _add_unit(title: str, like: Member) -> str:
    return f"{title} ({like.unit})" if like.unit else title


def _compare_shares(subject: str, less: str, more: str, a: float, b: float) -> str:
    share = f"{format_percent(abs(b / a - 1))} " if a > 0 else ""
    return f"{subject} {share}{more if b > a else less}"


def _compare_amounts(subject: str, like: Member, a: float, b: float) -> str:
    return f"{subject} {format_amount(abs(b - a), like)} {'higher' if b > a else 'lower'}"


def _compare_levels(like: Member, where: str, a: float, b: float) -> str:
    if _WARMTH.fullmatch(like.unit):
        return f"it is {format_amount(abs(b - a), like)} {'warmer' if b > a else 'colder'}{where}"
    return _compare_amounts(f"{name_field(like)} is", like, a, b) + where


def _name_slice(k: int, count: int) -> str:
    percent = round(100 * (k + 0.5) / count)
    return f"near the {percent}{_ENDINGS.get(percent % 10, 'th')} percentile"


def _list_values(traced: Aspects, like: Member) -> list[Quantity]:
    numbers, floor = traced.numbers["values"], traced.floors["values"]
    slices = numbers[..., 1:-1]
    spread = partial(_compare_shares, "the spread of the values is", "narrower", "wider")
    listed = [
        ("mean value", slices.mean(axis=2), partial(_compare_levels, like, "")),
        ("spread of the values", slices.std(axis=2), spread),
    ]
    for name, curves in (("greatest value", numbers[..., -1]), ("least value", numbers[..., 0])):
        listed.append((name, curves, partial(_compare_amounts, f"the {name} is", like)))
    for k in range(slices.shape[2]):
        name = f"values {_name_slice(k, slices.shape[2])}"
        listed.append((name, slices[..., k], partial(_compare_amounts, f"the {name} are", like)))
    return [Quantity(_add_unit(name, like), curves, floor, say) for name, curves, say in listed]


def _list_slopes(traced: Aspects, _: Member) -> list[Quantity]:
    numbers = traced.numbers["slopes"]
    slices = numbers[..., 1:-1]
    listed = {
        "slopes": slices.mean(axis=2),
        "steepest slopes": slices[..., -1],
        "gentlest slopes": slices[..., 0],
    }
    for k in range(slices.shape[2]):
        listed[f"slopes {_name_slice(k, slices.shape[2])}"] = slices[..., k]
    listed |= {"greatest slopes": numbers[..., -1], "least slopes": numbers[..., 0]}
    return [
        Quantity(
            "mean slope" if name == "slopes" else name,
            curves,
            traced.floors["slopes"],
            partial(_compare_shares, f"the {name} are", "gentler", "steeper"),
        )
        for name, curves in listed.items()
    ]


def _compare_counts(what: str, a: float, b: float) -> str:
    return f"the count of {what} is {format_number(abs(b - a), 2)} {'higher' if b > a else 'lower'}"


def _compare_sizes(subject: str, like: Member, a: float, b: float) -> str:
    size = format_amount(abs(b - a), like)
    return f"{subject} is {size} {'more' if b > a else 'less'} persistent"


def _list_features(traced: Aspects, like: Member) -> list[Quantity]:
    numbers, floor, scale = (
        traced.numbers["features"],
        traced.floors["features"],
        traced.feature_scale,
    )
    by_dim = numbers.reshape(*numbers.shape[:2], -1, LARGEST + OCTAVES)
    top = max((x.domain_dim or 0 for x in traced.samples[0].diagrams), default=0) - 1
    counts, sizes = [], []
    for dim in range(by_dim.shape[2]):
        one, many = _KINDS[2 if 0 < top <= dim else min(dim, 1)]
        if dim and top < 0:  # The diagrams do not say what their domain is.
            one, many = f"pair of dimension {dim}", f"pairs of dimension {dim}"
        for k, level in enumerate(list_count_levels(scale).tolist()):
            what = f"{many} with a persistence over {format_amount(level, like)}"
            curves = by_dim[:, :, dim, LARGEST + k]
            title = f"count of {many} over {format_amount(level, like)}"
            counts.append(Quantity(title, curves, floor, partial(_compare_counts, what)))
        for k, rank in enumerate(_RANKS):
            name = f"{rank}strongest {one}"
            say = partial(_compare_sizes, f"the {name}", like)
            curves = by_dim[:, :, dim, k] * scale
            sizes.append(Quantity(_add_unit(name, like), curves, floor * scale, say))
    return sizes + counts


def _list_places(traced: Aspects, like: Member) -> list[Quantity]:
    """Each box, and last their mean."""
    domains, quantities = traced.domains, []
    assert domains is not None
    for box in range(int(domains.box_counts.prod())):
        region, centre = _name_box(domains, box)
        say = partial(_compare_levels, like, f" {region} (around {centre})")
        title = _add_unit(f"mean around {centre}", like)
        curves = traced.numbers["places"][..., box]
        quantities.append(Quantity(title, curves, traced.floors["places"], say))
    known = np.isfinite(traced.numbers["places"]).all(axis=(0, 1))
    curves = traced.numbers["places"][..., known].sum(axis=2) / max(known.sum(), 1)
    title, say = _add_unit("mean of the boxes", like), partial(_compare_levels, like, " all over")
    return [*quantities, Quantity(title, curves, traced.floors["places"], say)]


def _name_box(domains: Domains, box: int) -> tuple[str, str]:
    """The part of the domain that a box is in, and where its centre is."""
    counts, (low, high) = domains.box_counts, domains.bounds.mean(axis=0)
    shares = (np.array(np.unravel_index(box, counts[::-1].tolist()))[::-1] + 0.5) / counts
    centre, thirds = low + shares * (high - low), (3 * shares).astype(int)
    texts = {name: f"{name} = {format_number(c)}" for name, c in zip("xyz", centre, strict=True)}
    across, up = _COMPASS if domains.on_sphere else _PAGE
    region = ("-" if domains.on_sphere else " ").join(
        filter(None, (up[thirds[1]], across[thirds[0]]))
    )
    if domains.on_sphere:
        east, north = (centre[0] + 180) % 360 - 180, centre[1]
        texts["x"] = f"{format_number(abs(east))}°{'E' if east >= 0 else 'W'}"
        texts["y"] = f"{format_number(abs(north))}°{'N' if north >= 0 else 'S'}"
    place = ", ".join(text for text, count in zip(texts.values(), counts, strict=True) if count > 1)
    if not domains.on_sphere and (counts[2] > 1 or counts[1] == 1):
        return "in one place", place
    return _SIDES.get(region, f"in the {region}"), place


_LISTERS = {
    "features": _list_features,
    "values": _list_values,
    "slopes": _list_slopes,
    "places": _list_places,
}
