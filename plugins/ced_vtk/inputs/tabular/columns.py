"""Finding the time and the member of each row of a table."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from ced_core import CEDError
from ced_core.runtime import Floats

from ...model.clock import DAYS_SINCE_1970, Clock
from ...model.options import spell_option, split_commas
from ...text.numbers import parse_number
from ...text.words import format_list
from ..survey import Survey
from ..vocabulary import MEMBER_NAMES, TIME_NAMES, natural_order
from .numbers import find_decimal_mark, parse_date, read_numbers
from .text import Table

# Columns in which an output of ours keeps the meaning of its times.
CLOCK_COLUMNS = ("timeunits", "calendar")


@dataclass(frozen=True)
class Group:
    """The rows of one member. Its name is empty if the table has no member column."""

    name: str
    rows: list[int]
    metadata: dict[str, str]
    columns: dict[str, str]  # those of time and of the member


def select_rows(table: Table, survey: Survey) -> Table:
    """The rows that have the values that the user selects, in the columns that the table has."""
    survey.names.update(dict.fromkeys(table.header))
    for name, wanted in survey.reading.selection.items():
        if (column := table.find_column(name)) is None:
            continue
        survey.use("select", name)
        number, mark = parse_number(wanted, "."), "," if table.delimiter == ";" else "."
        rows = [
            r
            for r, text in enumerate(table.column(column))
            if text == wanted or (number is not None and parse_number(text, mark) == number)
        ]
        if not rows:
            values = format_list(dict.fromkeys(table.column(column)), 40)
            raise CEDError(
                f"{table.source} has no row with {name} = {wanted}; give one of {values} to "
                f"{spell_option('select')}."
            )
        table = table.take_rows(rows)
    return table


def find_time_column(table: Table, survey: Survey) -> int | None:
    """The column named by the user, or the first with a usual name."""
    if survey.reading.time:
        survey.use("time", survey.reading.time)
        return table.require(survey.reading.time, "time")
    found = table.find(TIME_NAMES)
    varying = [column for column in found if len(set(table.column(column))) > 1]
    return next(iter(varying or found), None)


def explain_missing_time_column(table: Table) -> CEDError:
    return CEDError(
        f"{table.source} has no column with a usual name for time; its columns are "
        f"{format_list(table.header, 30)}. Choose one with {spell_option('time')}."
    )


def read_row_times(table: Table, column: int, mark: str, notes: list[str]) -> tuple[Floats, Clock]:
    """The time of each row, from numbers or from ISO dates, and what those times mean."""
    name, texts = table.header[column], table.column(column)
    if parse_number(texts[0], mark) is not None:
        times = read_numbers(table, column, mark)
        units, calendar = (
            "".join(table.rows[0][c] for c in table.find([stated])[:1]) for stated in CLOCK_COLUMNS
        )
        clock = Clock.parse(units or table.unit(column), calendar)
    else:
        times = np.array([parse_date(text) for text in texts], np.float64)
        clock = DAYS_SINCE_1970
    notes.append(f"Time is the column {name}.")
    if not np.isfinite(times).all():
        row = int(np.argmin(np.isfinite(times)))
        raise table.error(
            row,
            f"{name} is {texts[row]!r}. Write every time as a number, or every one as an ISO date "
            f"such as 2012-04-30, or choose another column with {spell_option('time')}.",
        )
    return times, clock


def group_rows(table: Table, survey: Survey, data: Sequence[int]) -> list[Group]:
    """The members, in natural order. `data` is the time column, then other columns of data."""
    data = [*data, *table.find(CLOCK_COLUMNS)] if table.find(CLOCK_COLUMNS[:1]) else data
    columns = find_member_columns(table, survey, data)
    if columns:
        survey.notes.append(
            f"Members are told apart by the column {format_list(table.header[c] for c in columns)}."
        )
    rows: dict[str, list[int]] = defaultdict(list)
    keys = zip(*map(table.column, columns), strict=True) if columns else [()] * len(table.rows)
    for r, key in enumerate(keys):
        if not all(key):
            raise table.error(
                r, f"{table.header[columns[0]]} is empty; name the member in every row."
            )
        rows["-".join(key)].append(r)
    for name in [name for name in rows if name.lower() in ("total", "sum", "grand total")]:
        if rows[name] == [len(table.rows) - 1] and len(rows) > 1:  # as a spreadsheet adds
            survey.notes.append(f"The last row, {name}, is passed over.")
            del rows[name]
    described = [c for c, name in enumerate(table.header) if name and c not in data]
    return [
        Group(
            name,
            rows[name],
            {
                table.header[c]: table.rows[rows[name][0]][c]
                for c in described
                if len({table.rows[r][c] for r in rows[name]}) == 1
            },
            {"time": table.header[data[0]], "member": ",".join(table.header[c] for c in columns)},
        )
        for name in sorted(rows, key=natural_order)
    ]


def find_member_columns(table: Table, survey: Survey, data: Collection[int]) -> list[int]:
    """The columns named by the user, or the one with a usual name that tells all members apart."""
    if given := survey.reading.member:
        survey.use("member", given)
        names = [given] if given in table.header else split_commas(given)
        return [table.require(name, "member") for name in names]
    found = [c for c in table.find(MEMBER_NAMES) if c not in data and len(set(table.column(c))) > 1]
    found = found or [c for c in table.find(["member"]) if not table.rows[0][c]]  # To be refused.
    members = len({tuple(row[c] for c in found) for row in table.rows})
    enough = [c for c in found if len(set(table.column(c))) == members]
    if found and not enough:
        names = [table.header[c] for c in found]
        raise CEDError(
            f"{table.source} could be split into members by {' or by '.join(names)}. "
            f"Choose with {spell_option('member')}; {','.join(names)} uses them together."
        )
    return enough[:1]


def check_distinct(table: Table, group: Group, times: Floats, data: Collection[int]) -> None:
    """Refuse a member with two rows at one time, naming the columns that tell them apart."""
    seen: dict[float, int] = {}
    for r in group.rows:
        if (other := seen.setdefault(times[r], r)) != r:
            differing = [
                name
                for c, name in enumerate(table.header)
                if c not in data and table.rows[r][c] != table.rows[other][c]
            ]
            remedy = (
                f"The rows differ in {format_list(differing)}: choose the member column with "
                f"{spell_option('member')}, or the time column with {spell_option('time')}."
                if differing
                else "Remove one of the rows."
            )
            who = f" for member {group.name}" if group.name else ""
            raise table.error(
                r, f"the time {times[r]:g} is also on line {table.lines[other]}{who}. {remedy}"
            )


def group_timed_rows(
    table: Table, survey: Survey, data: Sequence[int]
) -> tuple[list[Group], Floats, Clock]:
    """The members of a table with one row for each step, and the time of each row."""
    column = find_time_column(table, survey)
    if column is None:
        raise explain_missing_time_column(table)
    times, clock = read_row_times(
        table, column, find_decimal_mark(table, [column], survey), survey.notes
    )
    groups = group_rows(table, survey, [column, *data])
    for group in groups:
        check_distinct(table, group, times, [*data, column])
    return groups, times, clock
