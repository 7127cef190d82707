"""Numbers as people read them."""

from __future__ import annotations

import math

_PLAIN = 1e-4, 1e9  # Between these sizes, a number needs no exponent.


def figures(value: float, digits: int = 3) -> str:
    """`value` to three significant digits, such as 0.0272, 14.5 or 3,950,000."""
    if not math.isfinite(value) or not _PLAIN[0] <= abs(value) < _PLAIN[1]:
        return f"{value + 0.0:.{digits}g}"
    return f"{float(f'{value:.{digits}g}'):,.12g}"


def percent(share: float) -> str:
    """A share to two significant digits, such as 3.1% or 42%; 99.6% is not rounded to the whole."""
    return f"{figures(100 * share, 3 if share >= 0.995 else 2)}%"
