"""What is decided once for a whole ensemble: which values are fill, and how pictures are scaled.

One step cannot tell: a sea at rest with land at 9999 looks like any field of two values. So each
step gives its `Evidence` and is computed on that alone, and the few steps that the whole
ensemble's `Conventions` would have read otherwise are computed again.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ced_core.runtime import Flags

from ..model.options import Extraction, spell_option, spell_settings
from ..text.words import as_warning

# Of either sign: float32's largest, NetCDF's default, the customs of climate models and of GrADS,
# runs of nines, and the ends of a 16-bit integer, bare or scaled by a power of ten.
_USUAL_FILLS = (
    *(3.4028234663852886e38, 9.969209968386869e36, 1e37, 1e36, 1e35, 1e34, 1e30, 1e20, 9.99e8),
    *(999999, 99999, 9999, 999.9, 999),
    *(end / 10**places for end in (32767, 32768) for places in range(5)),
)
_SAME = 1e-6  # A fill value is the same in single and in double precision.
# A plateau has this share of so many points, and is so many times the rest's range away from it.
_WIDE, _SAMPLED, _FAR = 0.02, 1000, 1.0
_CODE = 888  # A whole number this large is a code, even if its region moves as clouds do.
_FEW_VALUES = 8  # A field of no more is one of classes.
_BEYOND_DOUBT = 1e19  # A usual fill this large is one even if the rest of the field is constant.


@dataclass(frozen=True)
class Conventions:
    """The values to leave out, and whether grey pictures are scaled as colour ones are."""

    fills: tuple[float, ...] = ()
    colour: bool = False


@dataclass(frozen=True)
class Evidence:
    """What one step's values show."""

    suspects: tuple[float, ...] = ()  # its extremes that are usual fill values, or the one given
    low: float = math.inf  # the range of its other values
    high: float = -math.inf
    picture: str = ""  # "grey" or "colour"
    picture_bits: int = 0
    plateau: float = 0.0  # an extreme, far from the other values, that is no usual fill value
    plateau_size: int = 0  # how many of some evenly spread points have it

    def select_conventions(self, conventions: Conventions) -> Conventions:
        """As much of `conventions` as makes a difference to this step."""
        fills = tuple(fill for fill in conventions.fills if fill in self.suspects)
        return Conventions(fills, conventions.colour and self.picture == "grey")


def gather_evidence(parts: Sequence[NDArray[Any]], how: Extraction, picture_bits: int) -> Evidence:
    """The evidence in the arrays of one step's partitions."""
    values = parts[0] if len(parts) == 1 else np.concatenate(parts)
    picture = ""
    if picture_bits:
        picture = "grey" if values.ndim == 1 or np.all(values == values[:, :1]) else "colour"
    suspects: list[float] = []
    if how.fill_value not in ("auto", "none") and find_fill(values, float(how.fill_value)).any():
        suspects.append(float(how.fill_value))
    low, high = _measure_range(values)
    while how.fill_value == "auto" and (found := _find_usual_fill(low, high)) is not None:
        suspects.append(found)
        values = values[~np.isclose(values, found, rtol=_SAME, atol=0)]
        low, high = _measure_range(values)
    plateau = _find_plateau(values, low, high) if how.fill_value == "auto" else (0.0, 0)
    return Evidence(tuple(suspects), low, high, picture, picture_bits, *plateau)


def _find_plateau(values: NDArray[Any], low: float, high: float) -> tuple[float, int]:
    sample = values.ravel()[:: values.size // _SAMPLED | 1]
    for extreme in (low, high):
        if (size := np.count_nonzero(is_flat := sample == extreme)) > _WIDE * len(sample) + 1:
            least, most = _measure_range(rest := sample[~is_flat])
            is_far = max(least - extreme, extreme - most) > _FAR * (most - least) > 0
            if is_far and len(np.unique(rest)) > _FEW_VALUES:
                return extreme, int(size)
    return 0.0, 0


def find_fill(values: NDArray[Any], fill: float) -> Flags:
    """Where `values` are `fill`, in their own precision or after passing through single."""
    with np.errstate(over="ignore"):
        if _find_usual_fill(fill) is not None:
            return np.isclose(values, fill, rtol=_SAME, atol=0)
        found: Flags = values == (values.dtype.type(fill) if values.dtype.kind == "f" else fill)
    return found


def decide_conventions(steps: Iterable[Evidence], how: Extraction) -> Conventions:
    """A usual fill value is one if it lies farther from all other values than they are wide."""
    steps = list(steps)
    suspects = sorted({value for step in steps for value in step.suspects})
    low = min((step.low for step in steps), default=math.inf)
    high = max((step.high for step in steps), default=-math.inf)

    def is_fill(value: float) -> bool:
        if how.fill_value != "auto":
            return True
        telling = high > low or abs(value) > _BEYOND_DOUBT
        return telling and max(low - value, value - high) > high - low

    colour = any(step.picture == "colour" for step in steps)
    return Conventions(tuple(filter(is_fill, suspects)), colour)


def describe_conventions(steps: Sequence[Evidence], how: Extraction) -> list[str]:
    """What was decided, and the option that decides otherwise."""
    notes, decided = [], decide_conventions(steps, how)
    if how.fill_value == "auto":
        for value in sorted({value for step in steps for value in step.suspects}):
            notes.append(
                f"{value:g} in {how.array} is taken for a fill value and left out of the domain. "
                f"To keep it, set {spell_option('fill_value')} to none."
                if value in decided.fills
                else f"{value:g} in {how.array} is kept, being near the other values. "
                f"If it is a fill value, give it as {spell_option('fill_value')}."
            )
        # Land or a wall stays where it is, unlike a region that starts at rest.
        plateaus = Counter((step.plateau, step.plateau_size) for step in steps if step.plateau_size)
        lasting = {value for (value, _), count in plateaus.items() if count >= min(2, len(steps))}
        lasting |= {value for value, _ in plateaus if abs(value) >= _CODE and not value % 1}
        notes += [as_warning(_describe_plateau(how.array, value)) for value in sorted(lasting)]
    elif how.fill_value != "none" and steps and not decided.fills:
        notes.append(
            f"No value of {how.array} is {how.fill_value}: {spell_option('fill_value')} is idle."
        )
    if decided.colour and how.component is None and any(s.picture == "grey" for s in steps):
        notes.append("Some pictures are in colour, so the grey ones count as three equal channels.")
    if len(depths := sorted({step.picture_bits for step in steps} - {0})) > 1:
        notes.append(
            f"The pictures have {' and '.join(map(str, depths))} bits. Their stored values are "
            "used, unscaled; if white is to equal white, convert them to one depth."
        )
    return notes


def _describe_plateau(array: str, value: float) -> str:
    return (
        f"{array} is {value:.9g} over a wide region, far from all its other values. If that marks "
        f"missing data, give {spell_settings(fill_value=value)}; if not, give it as none."
    )


def _measure_range(values: NDArray[Any]) -> tuple[float, float]:
    if values.size:
        low, high = np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)
        if not np.isnan(low):
            return float(low), float(high)
    return math.inf, -math.inf


def _find_usual_fill(*values: float) -> float | None:
    for value in values:
        for usual in _USUAL_FILLS:
            if abs(abs(value) - usual) <= _SAME * usual / 2:
                return math.copysign(usual, value)
    return None
