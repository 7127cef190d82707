"""Tables as named columns, and the index columns that describe members."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

import ced_core as ced

from ..text.words import format_list, make_distinct, suggest_nearest
from .clock import Clock

Columns = dict[str, NDArray[Any]]

RESERVED = ("member", "cluster")  # No member's or index column's title may take these.


def to_records(columns: Columns) -> list[dict[str, Any]]:
    """A table as one object for each row."""
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def take_first_columns(columns: Columns, count: int) -> Columns:
    """The first `count` columns of a table."""
    return dict(list(columns.items())[:count])


def add_metadata(columns: Columns, metadata: Sequence[dict[str, str]]) -> Columns:
    """`columns` and the members' index columns, except one that only repeats their names."""
    keys = dict.fromkeys(key for row in metadata for key in row)
    extra = {key: [row.get(key, "") for row in metadata] for key in keys}
    extra = {key: texts for key, texts in extra.items() if texts != columns["member"].tolist()}
    titles = make_distinct(extra, [*columns, *RESERVED])
    return {
        **columns,
        **{t: np.array(texts) for t, texts in zip(titles, extra.values(), strict=True)},
    }


def get_metadata_column(metadata: Sequence[dict[str, str]], name: str) -> list[str]:
    """An index column that describes members, by its name in any letter case."""
    known = {key.casefold(): key for row in metadata for key in row}
    key = known.get(name.strip().casefold(), "")
    if not all(row.get(key) for row in metadata):
        raise ced.CEDError(
            f"No column {name!r} has one value for each member. "
            f"The columns that describe members are: {format_list(known.values())}."
            + ("" if key else suggest_nearest(name, known.values()))
        )
    return [row[key] for row in metadata]


def tabulate_clock(clock: Clock, rows: int) -> Columns:
    """What a table's times mean, where that is known."""
    known = {"time_units": clock.units, "calendar": clock.calendar}
    return {name: np.full(rows, text) for name, text in known.items() if text}


def join_columns(tables: Sequence[Columns]) -> Columns:
    """Tables with the same columns, each under the one before."""
    return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}
