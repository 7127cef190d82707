"""Numbers as people read and write them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from itertools import pairwise, starmap
from typing import Any

from .words import make_printable

_PLAIN = 1e-4, 1e9  # Between these sizes, a number needs no exponent.


def format_number(value: float, digits: int = 3) -> str:
    """`value` to three significant digits, such as 0.0272, 14.5 or 3,950,000."""
    if not math.isfinite(value) or not _PLAIN[0] <= abs(value) < _PLAIN[1]:
        return f"{value + 0.0:.{digits}g}"
    return f"{float(f'{value:.{digits}g}'):,.15g}"


def count_range_digits(low: float, high: float) -> int:
    """The significant digits, at least three, that show a range's width to a tenth."""
    if not high > low:
        return 3
    size, width = (math.floor(math.log10(own)) for own in (max(-low, high), high - low))
    return min(max(size - width + 2, 3), 15)


def count_telling_digits(values: Iterable[float]) -> int:
    """The significant digits, from three to seven, that tell the nearest two of these apart."""
    ordered = sorted({value for value in values if math.isfinite(value)})
    return min(max(starmap(count_range_digits, pairwise(ordered)), default=3), 7)


def format_range(low: float, high: float) -> tuple[str, str]:
    """The two ends, with enough digits to tell them apart."""
    digits = count_range_digits(low, high)
    return format_number(low, digits), format_number(high, digits)


def format_percent(share: float) -> str:
    """A share to two significant digits, such as 3.1% or 42%; 99.6% is not rounded to the whole."""
    return f"{format_number(100 * share, 3 if share >= 0.995 else 2)}%"


def format_cell(value: Any) -> str:
    """A table's cell, for people."""
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.6g}"
    return make_printable(str(value))


def format_duration(seconds: float) -> str:
    """An estimate of a duration, to two digits."""
    for unit, length in (("h", 3600), ("min", 60)):
        if seconds >= 1.5 * length:
            return f"{float(f'{seconds / length:.2g}'):g} {unit}"
    return f"{max(seconds, 0.1):.2g} s"


_EXPONENT = r"(?:[eEdD][+-]?[0-9]+)?"
_SPACES = " '’\u00a0\u202f"
_WORDS = re.compile(r"[+-]?(inf|infinity|∞|nan)", re.IGNORECASE)


def _compile_pattern(mark: str, group: str) -> re.Pattern[str]:
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{group}{_SPACES}][0-9]{{3}})+)"
    return re.compile(rf"[+-]?(?:{whole}(?:[{mark}][0-9]*)?|[{mark}][0-9]+){_EXPONENT}")


_PATTERNS = {".": _compile_pattern(".", ","), ",": _compile_pattern(",", ".")}


_TO_PYTHON = {
    mark: str.maketrans({**dict.fromkeys(group + _SPACES), mark: ".", "d": "e", "D": "e"})
    for mark, group in ((".", ","), (",", "."))
}


def parse_number(text: str, mark: str) -> float | None:
    """`text` as a number with the decimal `mark`, or None."""
    text = text.replace("−", "-")
    if _PATTERNS[mark].fullmatch(text):
        return float(text.translate(_TO_PYTHON[mark]))
    return float(text.replace("∞", "inf")) if _WORDS.fullmatch(text) else None
