"""Fields in tables: a bare grid of numbers, or a long table with a row for each point."""

from __future__ import annotations

import math
import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ced_core import CEDError
from ced_core.runtime import Floats

from ...model.options import spell_option, split_commas
from ...text.numbers import parse_number
from ...text.words import format_list
from ..labelled.stores import Store, Variable
from ..survey import Survey
from ..vocabulary import TIME_NAMES, natural_order, normalise_name, role_by_name
from .columns import read_row_times
from .numbers import find_decimal_mark
from .text import DELIMITERS, Table, split_records

_MISSING = ("", "na", "n/a", "#n/a", "null", "none", "--")
_SPARSEST = 0.1  # Of its grid's points, a long table must have this share, or they are scattered.
_PARAVIEWS = {"points0": "x", "points1": "y", "points2": "z"}  # what Save Data calls coordinates
_SPACE = ("x", "y", "z")
_LONGEST_TITLE = 50  # rows
_COMMENT = re.compile(r"#(?!N/A$|[A-Z/0]+[!?]$)")  # but not a spreadsheet's error, such as #DIV/0!


def _role(name: str) -> str:
    return _PARAVIEWS.get(normalise_name(name)) or role_by_name(name)


def is_header(keys: list[str]) -> bool:
    """Whether a row names coordinates and more. X1, X2, X3 only number a grid's columns."""
    roles = [_role(name) for name in keys if name]
    space = [role for role in roles if role in _SPACE]
    return bool(space) and len(space) == len(set(space)) and len(roles) > 1


def read_long_table(table: Table, survey: Survey) -> Store:
    """Its columns of coordinates become axes, and its other columns of numbers fields over them."""
    clock, columns, others = _classify_columns(table, survey)
    numeric = [c for c in columns + others if _is_number(next(filter(None, table.column(c)), ""))]
    mark = find_decimal_mark(table, numeric, survey)
    axes = [_read_axis(table, c, c == clock, mark) for c in columns]
    shape, dims = tuple(axis.shape[0] for axis, _ in axes), tuple(axis.name for axis, _ in axes)
    _check_grid([(axis, index) for axis, index in axes if _role(axis.name) in _SPACE])
    where = np.ravel_multi_index([index for _, index in axes], shape)
    _check_distinct(table, where, others)
    variables = [axis for axis, _ in axes]
    for c in (c for c in others if c in numeric):
        values = np.full(math.prod(shape), np.nan)
        values[where] = _read_values(table, c, mark)
        variables.append(Variable.of(table.header[c], values.reshape(shape), dims))
    present = np.bincount(where, minlength=math.prod(shape)).reshape(shape) > 0
    return Store(variables, present=Variable.of("", present, dims), notes=tuple(survey.notes))


def _classify_columns(table: Table, survey: Survey) -> tuple[int | None, list[int], list[int]]:
    """The column of time; the columns that are axes, with it; and those that may be fields."""
    reading = survey.reading
    roles = {c: _role(name) for c, name in enumerate(table.header) if name}
    timed = table.find(TIME_NAMES) or [c for c, role in roles.items() if role == "time"]
    clock = table.find_column(reading.time) if reading.time else next(iter(timed), None)
    named = {clock, *map(table.find_column, [*split_commas(reading.member), *reading.selection])}
    columns = [c for c, role in roles.items() if c in named or role not in ("", "time")]
    for c in [c for c in columns if c not in named and roles[c] in _SPACE][::-1]:
        if _is_field(table, c, [other for other in columns if other != c], roles):
            columns.remove(c)
    return clock, columns, [c for c, role in roles.items() if c not in columns and role != "time"]


def _is_field(table: Table, column: int, rest: list[int], roles: dict[int, str]) -> bool:
    """A column such as z or pressure is a field if it varies, and the others place every row."""
    is_only_one_left = all(c == column or c in rest or role == "time" for c, role in roles.items())
    if not (roles[column] == "z" or is_only_one_left) or not any(roles[c] in _SPACE for c in rest):
        return False
    places = {tuple(row[c] for c in rest) for row in table.rows}
    return len(places) == len(table.rows) and len(set(table.column(column))) > 1


def _is_number(text: str) -> bool:
    return text.lower() in _MISSING or any(parse_number(text, mark) is not None for mark in ".,")


def _read_values(table: Table, column: int, mark: str) -> Floats:
    values = []
    for r, text in enumerate(table.column(column)):
        value = math.nan if text.lower() in _MISSING else parse_number(text, mark)
        if value is None:
            raise table.error(
                r, f"{text!r} is no number with the decimal mark {mark!r}. Correct it."
            )
        values.append(value)
    return np.array(values, np.float64)


def _read_axis(
    table: Table, column: int, is_time: bool, mark: str
) -> tuple[Variable, NDArray[Any]]:
    """A column's distinct values, and which of them each row has."""
    title, attrs = table.header[column], {"units": table.unit(column)}
    name = _PARAVIEWS.get(normalise_name(title), title)
    if is_time:
        values, clock = read_row_times(table, column, mark, [])
        attrs = {"units": clock.units, "calendar": clock.calendar, "axis": "T"}
    elif _role(title) in _SPACE:
        values = _read_values(table, column, mark)
        if not np.isfinite(values).all():
            raise table.error(int(np.argmin(np.isfinite(values))), f"{title} has no value.")
    else:
        labels = sorted(set(table.column(column)), key=natural_order)
        number = {label: k for k, label in enumerate(labels)}
        index = np.array([number[text] for text in table.column(column)])
        return Variable.of(name, np.array(labels), (name,)), index
    levels, index = np.unique(values, return_inverse=True)
    return Variable.of(name, levels, (name,), **attrs), index


def _check_grid(space: list[tuple[Variable, NDArray[Any]]]) -> None:
    taken = len(np.unique(np.column_stack([index for _, index in space]), axis=0))
    shape = [axis.shape[0] for axis, _ in space]
    long = [size for size in shape if size > 1]
    if taken < _SPARSEST * math.prod(shape) or (len(long) > 1 and taken == max(long)):
        raise CEDError(
            f"Its {taken} points lie on no grid of {format_list(axis.name for axis, _ in space)}, "
            "and nothing says which are neighbours. Interpolate them onto a grid, or give a mesh."
        )


def _check_distinct(table: Table, where: NDArray[Any], others: list[int]) -> None:
    first = np.unique(where, return_index=True)[1]
    if len(first) < len(where):
        again = int(np.setdiff1d(np.arange(len(where)), first)[0])
        before = int(np.argmax(where == where[again]))
        raise table.error(
            again,
            f"this point is also on line {table.lines[before]}. If one of "
            f"{format_list(table.header[c] for c in others)} tells them apart, give it to "
            f"{spell_option('time')}, {spell_option('member')} or {spell_option('select')}.",
        )


def read_number_grid(text: str, path: Path, survey: Survey) -> Store | None:
    """Rows of numbers, perhaps under a title and with labels above and beside them."""
    for delimiter in sorted(DELIMITERS, key=lambda delimiter: delimiter in ", "):
        records = [(n, cells) for n, cells in split_records(text, delimiter, str(path))]
        records = [(n, cells) for n, cells in records if not _COMMENT.match(cells[0])]
        widths = [len(cells) for _, cells in records if sum(map(bool, cells)) > 1]
        if len(widths) < 2:
            continue
        start = next((k for k, (_, cells) in enumerate(records) if _is_numbers(cells)), None)
        if start is not None and start <= _LONGEST_TITLE:
            above = records[start - 1][1] if start else []
            lines, rows = map(list, zip(*records[start:], strict=True))
            return _read_number_rows(Table(str(path), above, rows, lines, delimiter), survey)
    return None


def _is_numbers(cells: list[str]) -> bool:
    return sum(map(bool, cells)) > 1 and all(map(_is_number, cells))


def _read_number_rows(table: Table, survey: Survey) -> Store | None:
    width = max(max(k for k, cell in enumerate(row) if cell) for row in table.rows) + 1
    for r, row in enumerate(table.rows):
        if len(row) < width:
            raise table.error(r, f"there are {len(row)} cells, and other rows have {width}.")
    titles = [title for title in table.header if title]
    if len(titles) >= width - 1 > 0 and len({re.sub(r"\d+", "", title) for title in titles}) > 1:
        return None  # Columns with names of their own are no grid.
    mark = find_decimal_mark(table, range(width), survey)
    values = np.column_stack([_read_values(table, c, mark) for c in range(width)])
    first, notes, coordinates = table.rows[0], list(survey.notes), []
    if len(titles) == width - 1 and len(table.header) > 1:
        values = values[:, 1:]
        notes.append("The first column of a grid labels its rows.")
    elif not first[0] and _are_labels(values[0, 1:]) and _are_labels(values[1:, 0]):
        coordinates = [
            Variable.of("y", values[1:, 0], ("y",)),
            Variable.of("x", values[0, 1:], ("x",)),
        ]
        values = values[1:, 1:]
        notes.append("The first row and column of a grid are its coordinates.")
    elif first[:width] == [str(k) for k in range(width)] and not titles:
        values = values[1:]
        notes.append("The first row of a grid, which counts from 0, labels its columns.")
    grid = Variable.of("values", values, ("y", "x") if coordinates else None)
    return Store([grid, *coordinates], is_anonymous=True, notes=tuple(notes))


def _are_labels(values: Floats) -> bool:
    return bool(np.all(np.diff(values) > 0) or np.all(np.diff(values) < 0))
