"""Numbers and dates in the cells of a table."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timedelta

import numpy as np

from ced_core.runtime import Floats

from ...model.options import spell_option
from ...text.numbers import parse_number
from ..survey import Survey
from .text import Table

_PLAIN = re.compile(r"[-+.0-9eE]*")
_ISO = re.compile(
    r"(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d(?:[.,]\d+)?))?)? ?(Z|[+-]\d\d(?::?\d\d)?)?"
)


def parse_date(text: str) -> float | None:
    """An ISO date or time as days since 1970-01-01 UTC, or None."""
    if not (found := _ISO.fullmatch(text)):
        return None
    year, month, day, hour, minute = (int(part or 0) for part in found.groups()[:5])
    try:
        since = datetime(year, month, day, hour, minute) - datetime(1970, 1, 1)
    except ValueError:
        return None
    since += timedelta(seconds=float((found[6] or "0").replace(",", ".")))
    if (zone := (found[7] or "Z").replace(":", "")) != "Z":
        since -= int(zone[0] + "1") * timedelta(hours=int(zone[1:3]), minutes=int(zone[3:] or 0))
    return since / timedelta(days=1)


def find_decimal_mark(table: Table, columns: Sequence[int], survey: Survey) -> str:
    """The decimal mark of these columns: the one given, or the one that their cells prove.

    1.234 and 1,234 prove nothing. They are decimals where that is the custom of the delimiter, and
    otherwise they are refused.
    """
    survey.use("decimal")
    if survey.reading.decimal:
        return survey.reading.decimal
    doubtful: tuple[int, str] | None = None
    usual = "," if table.delimiter == ";" else "."
    for r, row in enumerate(table.rows):
        for text in (row[c] for c in columns):
            point, comma = parse_number(text, "."), parse_number(text, ",")
            if (point is None) != (comma is None):
                return "." if comma is None else ","
            if point is not None and usual not in text and {".", ","} & set(text):
                doubtful = doubtful or (r, text)
    if doubtful:
        raise table.error(
            doubtful[0],
            f"{doubtful[1]} could be a decimal or thousands. "
            f"Give the decimal mark with {spell_option('decimal')}.",
        )
    return usual


def read_numbers(table: Table, column: int, mark: str, rows: Sequence[int] | None = None) -> Floats:
    """The numbers of a column, in all rows or in some."""
    values = []
    if rows is None and mark == "." and _PLAIN.fullmatch("".join(texts := table.column(column))):
        with suppress(ValueError):  # Of these characters, Python takes what `parse_number` does.
            return np.array(list(map(float, texts)), np.float64)
    for r in range(len(table.rows)) if rows is None else rows:
        text = table.rows[r][column]
        if (value := parse_number(text, mark)) is None:
            raise table.error(
                r,
                f"{table.header[column]} is {text!r}, "
                f"which is no number with the decimal mark {mark!r}. Correct it.",
            )
        values.append(value)
    return np.array(values, np.float64)
