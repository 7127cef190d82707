"""The members' numbers in each aspect, at the times that they share.

Each number is judged against its own spread over the members, which gives the steady ones their
say. No step here knows a label or a candidate, so a test that permutes those stays exact.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..errors import CEDError
from ..runtime import Floats, Ints, check_choice
from ..series import Series, find_shared_times, time_slack
from ..tvpd import TVPD, get_samples
from .features import choose_feature_scale, describe_features
from .signature import BOUNDS, BOX_COUNTS, ON_SPHERE, PLACES, SLOPES, SPACING, VALUES

ASPECTS = ("topology", "features", "values", "slopes", "places")

_WINDOWS = 4
_ROUNDING = 1e-6  # A spread below this share of an aspect's numbers may be single precision's.
_SAME_MESH = 1e-4  # the relative difference up to which two spacings are one
_SAME_DOMAIN = 0.05  # how far two bounds may be apart, as a share of the extent along their axis
_MESH_ERROR = 0.1  # of the field's usual change across a cell


class Domains(NamedTuple):
    """Each member's, as means over time."""

    bounds: Floats  # (members, 2, 3)
    spacings: Floats
    box_counts: Ints  # the first member's, along x, y and z
    on_sphere: bool

    @property
    def extents(self) -> Floats:
        """The longest side of each."""
        return np.asarray(np.ptp(self.bounds, axis=1).max(axis=1))


@dataclass(frozen=True, eq=False)
class Aspects:
    """What `trace_aspects` finds. Topology has no `numbers`, and is never `missing`."""

    times: Floats
    samples: list[Series]
    numbers: dict[str, Floats]  # (members, times, numbers); NaN where one cannot be compared
    floors: dict[str, float]  # A number that varies less between the members is passed over.
    missing: dict[str, str]  # why each of the other aspects cannot be had
    feature_scale: float
    domains: Domains | None

    def choose(self, wanted: Sequence[str] | None) -> list[str]:
        """The `wanted` aspects, which must all be there; by default, all that are."""
        for name in wanted or ():
            if name in self.missing:
                have = ", ".join(self.choose(None))
                raise CEDError(f"There are no {name}: {self.missing[name]}. Choose from {have}.")
        return [name for name in wanted or ASPECTS if name not in self.missing]

    def average_windows(self, name: str) -> Floats:
        """An aspect's numbers as means over each quarter of the time: (members, 4, numbers)."""
        times = self.times
        if len(times) == 1:
            return self.numbers[name]
        limits = np.concatenate([times[:1], (times[:-1] + times[1:]) / 2, times[-1:]])
        ends = np.linspace(times[0], times[-1], _WINDOWS + 1)[:, None]
        overlaps = np.diff(np.clip(limits, ends[:-1], ends[1:]))
        return np.asarray(overlaps / overlaps.sum(axis=1, keepdims=True) @ self.numbers[name])

    def place_members(self, name: str) -> Floats:
        """Those means as standardised coordinates: (members, coordinates)."""
        return standardise_numbers(self.average_windows(name), self.floors[name])

    def place_at_times(self, name: str) -> Iterator[Floats]:
        """The same of its numbers at each time."""
        for numbers in self.numbers[name].swapaxes(0, 1):
            yield standardise_numbers(numbers, self.floors[name])


def check_aspect_names(names: str | Iterable[str] | None) -> list[str] | None:
    """Some of `ASPECTS`, in their order; or None for whichever there are."""
    given = [names] if isinstance(names, str) else list(names or ())
    checked = [check_choice("The aspect", name, ASPECTS) for name in given]
    return [name for name in ASPECTS if name in checked] or None


def list_numbers(run: Series, feature_scale: float) -> dict[str, Floats]:
    """A row for each sample, in each aspect that has numbers."""
    numbers = {"features": describe_features(run.diagrams, feature_scale)}
    if run.signatures is not None:
        parts = {"values": VALUES, "slopes": SLOPES, "places": PLACES}
        numbers |= {name: run.signatures[:, part] for name, part in parts.items()}
    return numbers


def trace_aspects(
    runs: Sequence[Series | TVPD], times: Floats | None = None, feature_scale: float | None = None
) -> Aspects:
    """The aspects of `runs`, by default at the samples that they share."""
    samples = [get_samples(run) for run in runs]
    times = find_shared_times(samples) if times is None else times
    scale = feature_scale or choose_feature_scale(samples)
    each = [list_numbers(run, scale) for run in samples]
    numbers = {
        name: np.array(
            [
                resample_rows(own[name], run.times, times)
                for own, run in zip(each, samples, strict=True)
            ]
        )
        for name in ASPECTS
        if all(name in own for own in each)
    }
    domains, missing = describe_domains(samples), {}
    if domains is None:
        reason = "some members have only their diagrams, and not the signatures of their fields"
        missing = dict.fromkeys(ASPECTS[2:], reason)
    elif not _share_a_domain(samples, domains):
        missing["places"] = "the members' domains differ"
    numbers = {name: own for name, own in numbers.items() if name not in missing}
    floors = {
        name: _ROUNDING * float(np.fmax.reduce(np.abs(own), None, initial=0))
        for name, own in numbers.items()
    }
    floors["features"] = _ROUNDING
    if domains is not None and np.ptp(domains.spacings) > _SAME_MESH * domains.spacings.max():
        _allow_for_meshes(numbers, floors, domains)
    return Aspects(times, samples, numbers, floors, missing, scale, domains)


def resample_rows(rows: Floats, times: Floats, wanted: Floats) -> Floats:
    """`rows` at the `wanted` times: as they are where there is a sample, and else interpolated."""
    slack = time_slack(times, float(np.diff(times).min()) if len(times) > 1 else 0.0)
    before = np.maximum(np.searchsorted(times, wanted + slack, "right") - 1, 0)
    taken = rows[before]
    between = np.flatnonzero((wanted - times[before] > slack) & (before < len(times) - 1))
    start, end = before[between], before[between] + 1
    fractions = (wanted[between] - times[start]) / (times[end] - times[start])
    taken[between] += fractions[:, None] * (rows[end] - rows[start])
    return taken


def _list_signed_steps(run: Series) -> Floats:
    """The signatures of those steps whose domain has a volume."""
    if run.signatures is None:
        return np.empty((0, 0))
    return np.asarray(run.signatures[np.isfinite(run.signatures[:, VALUES.start])])


def describe_domains(samples: list[Series]) -> Domains | None:
    """None unless every run has signatures."""
    signed = [_list_signed_steps(run) for run in samples]
    if not all(map(len, signed)):
        return None
    means, first = np.array([own.mean(axis=0) for own in signed]), signed[0][0]
    bounds, counts = means[:, BOUNDS].reshape(-1, 2, 3), first[BOX_COUNTS].astype(np.int64)
    return Domains(bounds, means[:, SPACING], counts, bool(first[ON_SPHERE]))


def _share_a_domain(samples: list[Series], domains: Domains) -> bool:
    counts = domains.box_counts
    if any(np.any(_list_signed_steps(run)[:, BOX_COUNTS] != counts) for run in samples):
        return False
    apart, sides = np.ptp(domains.bounds, axis=0).max(axis=0), np.ptp(domains.bounds, axis=(0, 1))
    return bool(np.all((apart <= _SAME_DOMAIN * sides) | (counts == 1)))


def _allow_for_meshes(
    numbers: dict[str, Floats], floors: dict[str, float], domains: Domains
) -> None:
    """Pass over what two meshes would make of one field's values and places.

    How near a mesh comes to an extreme depends on where its vertices happen to lie.
    """
    slope = float(np.nanmean(numbers["slopes"][..., 1:-1]))
    numbers["values"][..., [0, -1]] = np.nan
    floors["values"] += slope * _MESH_ERROR * float(domains.spacings.max())
    if "places" in floors:
        shift = np.ptp(domains.bounds, axis=0)[:, domains.box_counts > 1].max(initial=0)
        floors["places"] += slope * float(_MESH_ERROR * domains.spacings.max() + shift)


def standardise_numbers(numbers: Floats, floor: float, fitted: int | None = None) -> Floats:
    """A row for each member, in which every number has the mean 0 and the deviation 1.

    Numbers that vary no more than the `floor` are left out. With `fitted`, so many members set the
    scale for all.
    """
    flat = numbers.reshape(len(numbers), -1)
    deviations = flat[:fitted].std(axis=0)
    kept = flat[:, deviations > floor]
    return np.asarray((kept - kept[:fitted].mean(axis=0)) / deviations[deviations > floor])


def measure_distances(points: Floats, rows: Ints | slice = slice(None)) -> Floats:
    """The root mean square difference between each of some `rows` and every row."""
    squares = np.array([np.sum((points - own) ** 2, axis=1) for own in points[rows]])
    return np.asarray(np.sqrt(squares / max(points.shape[1], 1)))


def aspect_matrix(runs: Iterable[Series | TVPD], aspect: str) -> Floats:
    """The distance between every two runs in one aspect, over the time that they all share.

    It is the root mean square difference of the aspect's numbers, each in its standard deviations
    over these runs. So it has no unit, is typically 1.4, and changes as runs are added.

    Parameters
    ----------
    runs : sequence of Series or TVPD
        The members. All but "features" need their signatures.
    aspect : "features", "values", "slopes" or "places"
        For "topology" there is `distance_matrix`.

    Returns
    -------
    (n, n) array
        Symmetric, with a zero diagonal.

    Examples
    --------
    >>> import ced_core as ced
    >>> runs = [ced.Series([[[0, d]]], [0]) for d in (4, 4, 9)]
    >>> (ced.aspect_matrix(runs, "features")[0] > 0).tolist()
    [False, False, True]
    """
    check_choice("The aspect", aspect, ASPECTS[1:])
    traced = trace_aspects(list(runs))
    traced.choose([aspect])
    return measure_distances(traced.place_members(aspect))
