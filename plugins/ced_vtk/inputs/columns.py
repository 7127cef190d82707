"""Finding the time and the member of each row of a table."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from ced_core import CEDError
from ced_core.runtime import Floats

from ..model.ensemble import listing
from ..model.options import Reading, option
from .numbers import decimal_mark, numbers, parse_date, parse_number
from .text import Table

# Physical time comes before a step index.
TIME_NAMES = (
    *("timevalue", "time", "physicaltime", "simtime", "simulationtime", "t"),
    *("datetime", "timestamp", "date"),
    *("timestep", "step", "cycle", "iteration", "iter", "frame", "timeindex"),
)
MEMBER_NAMES = (
    *("member", "memberid", "ensemblemember", "run", "runid", "sim", "simid", "simulation"),
    *("realization", "realisation", "ensemble", "experiment", "case", "casename"),
)


@dataclass(frozen=True)
class Group:
    """The rows of one member. Its name is empty if the table has no member column."""

    name: str
    rows: list[int]
    metadata: dict[str, str]
    columns: dict[str, str]  # those of time and of the member


def natural(text: str) -> list[tuple[int, str]]:
    """A sort key by which f2 comes before f10."""
    return [
        (int(digits or -1), word.casefold())
        for digits, word in re.findall(r"([0-9]*)([^0-9]*)", text)
    ]


def time_column(table: Table, reading: Reading) -> int | None:
    """The column named by the user, or the first with a usual name."""
    if reading.time:
        return table.require(reading.time, "time")
    found = table.find(TIME_NAMES)
    varying = [column for column in found if len(set(table.column(column))) > 1]
    return next(iter(varying or found), None)


def no_time_column(table: Table) -> CEDError:
    return CEDError(
        f"{table.source} has no column with a usual name for time; its columns are "
        f"{listing(table.header, 30)}. Choose one with {option('time')}."
    )


def times_of(table: Table, column: int, mark: str, notes: list[str]) -> Floats:
    """The time of each row, from numbers or from ISO dates."""
    name, texts = table.header[column], table.column(column)
    if parse_number(texts[0], mark) is not None:
        times = numbers(table, column, mark)
        notes.append(f"Time is the column {name}.")
    else:
        times = np.array([parse_date(text) for text in texts], np.float64)
        notes.append(f"Time is the column {name}, in days since 1970-01-01.")
    if not np.isfinite(times).all():
        row = int(np.argmin(np.isfinite(times)))
        raise table.error(
            row,
            f"{name} is {texts[row]!r}. Write every time as a number, or every one as an ISO date "
            f"such as 2012-04-30, or choose another column with {option('time')}.",
        )
    return times


def groups_of(table: Table, reading: Reading, data: Sequence[int], notes: list[str]) -> list[Group]:
    """The members, in natural order. `data` is the time column, then other columns of data."""
    columns = _member_columns(table, reading, data)
    if columns:
        notes.append(
            f"Members are told apart by the column {listing(table.header[c] for c in columns)}."
        )
    rows: dict[str, list[int]] = defaultdict(list)
    for r, row in enumerate(table.rows):
        if columns and not all(row[c] for c in columns):
            raise table.error(
                r, f"{table.header[columns[0]]} is empty; name the member in every row."
            )
        rows["-".join(row[c] for c in columns)].append(r)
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
        for name in sorted(rows, key=natural)
    ]


def _member_columns(table: Table, reading: Reading, data: Collection[int]) -> list[int]:
    if reading.member:
        whole = reading.member in table.header
        names = [reading.member] if whole else reading.member.split(",")
        return [table.require(name, "member") for name in names]
    found = [c for c in table.find(MEMBER_NAMES) if c not in data and len(set(table.column(c))) > 1]
    found = found or [c for c in table.find(["member"]) if not table.rows[0][c]]  # To be refused.
    members = len({tuple(row[c] for c in found) for row in table.rows})
    enough = [c for c in found if len(set(table.column(c))) == members]
    if found and not enough:
        names = [table.header[c] for c in found]
        raise CEDError(
            f"{table.source} could be split into members by {' or by '.join(names)}. "
            f"Choose with {option('member')}; {','.join(names)} uses them together."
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
                f"The rows differ in {listing(differing)}: choose the member column with "
                f"{option('member')}, or the time column with {option('time')}."
                if differing
                else "Remove one of the rows."
            )
            who = f" for member {group.name}" if group.name else ""
            raise table.error(
                r, f"the time {times[r]:g} is also on line {table.lines[other]}{who}. {remedy}"
            )


def timed_groups(
    table: Table, reading: Reading, data: Sequence[int], notes: list[str]
) -> tuple[list[Group], Floats]:
    """The members of a table with one row for each step, and the time of each row."""
    column = time_column(table, reading)
    if column is None:
        raise no_time_column(table)
    times = times_of(table, column, decimal_mark(table, [column], reading.decimal), notes)
    groups = groups_of(table, reading, [column, *data], notes)
    for group in groups:
        check_distinct(table, group, times, [*data, column])
    return groups, times
