"""Tables of persistence pairs: a row for each pair, of one diagram or of many."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...convert import ttk
from ...convert.arrays import Data
from ...model.options import spell_option
from ...text.words import format_list
from ..runs import Run, Source, Step, make_single_step_run
from ..survey import Survey
from .columns import (
    CLOCK_COLUMNS,
    explain_missing_time_column,
    find_time_column,
    group_rows,
    read_row_times,
    select_rows,
)
from .numbers import find_decimal_mark, read_numbers
from .text import Table

_DIMENSION_NAMES = ("dimension", "dim", "homologydimension", "degree", "pairtype")
_FINITE_NAMES = ("finite", "isfinite")
_DOMAIN_NAMES = ("domaindimension",)
_PAIR_NAMES = ("birth", "death", "persistence", *_DIMENSION_NAMES, *_FINITE_NAMES, *_DOMAIN_NAMES)
_TRUTHS = {"1": True, "true": True, "yes": True, "0": False, "false": False, "no": False}
_HIGHEST_DIMENSION = 64


@dataclass(frozen=True, eq=False)
class _Pairs(Source):
    path: Path
    columns: dict[str, Any]  # the arguments of `ttk.make_unchecked_grid`

    @property
    def files(self) -> tuple[Path, ...]:
        return (self.path,)

    @property
    def is_cacheable(self) -> bool:
        return False

    def read(self, array: str) -> Data:
        return ttk.make_unchecked_grid(**self.columns)


def is_header(keys: list[str]) -> bool:
    return "birth" in keys and "death" in keys


def read_single_diagram(path: Path, table: Table, survey: Survey) -> list[Run]:
    """A table without times is one diagram."""
    mark = find_decimal_mark(table, table.find(["birth", "death"]), survey)
    return make_single_step_run(_Pairs(path, _read_pair_columns(select_rows(table, survey), mark)))


def list_runs(path: Path, table: Table, survey: Survey) -> list[Run]:
    """The members of a table with a time for each pair."""
    table = select_rows(table, survey)
    column = find_time_column(table, survey)
    if column is None:
        raise explain_missing_time_column(table)
    mark = find_decimal_mark(table, [*table.find(["birth", "death"]), column], survey)
    times, clock = read_row_times(table, column, mark, survey.notes)
    data = [column, *table.find(_PAIR_NAMES)]
    groups = group_rows(table, survey, data)
    if len(groups) == 1 and not survey.reading.member:
        known = {*data, *table.find(CLOCK_COLUMNS)}
        others = [name for c, name in enumerate(table.header) if name and c not in known]
        if varying := [name for name in others if name not in groups[0].metadata]:
            survey.notes.append(
                f"{path} is read as one member. If the column {format_list(varying)} tells members "
                f"apart, give it with {spell_option('member')}."
            )
    runs = []
    for group in groups:
        by_time: dict[float, list[int]] = defaultdict(list)
        for r in group.rows:
            by_time[float(times[r])].append(r)
        steps = [
            Step(
                time,
                _Pairs(path, _read_pair_columns(table.take_rows(rows), mark)),
                f"time {time:g}",
            )
            for time, rows in by_time.items()
        ]
        runs.append(Run(group.name, steps, group.metadata, group.columns, clock=clock))
    return runs


def _read_pair_columns(table: Table, mark: str) -> dict[str, Any]:
    """The pairs of one diagram. A row with neither birth nor death stands for an empty one."""
    birth, death = table.find(["birth"])[0], table.find(["death"])[0]
    table = table.take_rows([r for r, row in enumerate(table.rows) if row[birth] or row[death]])
    pairs = np.column_stack([read_numbers(table, column, mark) for column in (birth, death)])
    dims, finite, domain_dim = np.zeros(len(pairs)), np.ones(len(pairs), bool), None
    for column in table.find(_DIMENSION_NAMES)[:1]:
        dims = read_numbers(table, column, mark)
        if table.keys[column] == "pairtype":  # TTK's -1 is the global pair.
            finite, dims = dims != -1, np.where(dims == -1, 0, dims)
    for column in table.find(_FINITE_NAMES)[:1]:
        texts = [text.lower().removesuffix(mark + "0") for text in table.column(column)]
        for r, text in enumerate(texts):
            if text not in _TRUTHS:
                raise table.error(r, f"{table.header[column]} is {text!r}; write 1 or 0.")
        finite &= np.array([_TRUTHS[text] for text in texts], bool)
    for column in table.find(_DOMAIN_NAMES)[:1]:
        if table.rows and table.rows[0][column]:
            domain_dim = int(np.nan_to_num(read_numbers(table, column, mark, [0])[0]))
    for bad, message in (
        (np.isnan(pairs).any(axis=1), "the pair holds NaN; remove it, or write inf for no death."),
        (
            ~np.isin(dims, range(_HIGHEST_DIMENSION + 1)),
            f"the dimension must be a whole number from 0 to {_HIGHEST_DIMENSION}.",
        ),
    ):
        if bad.any():
            raise table.error(int(np.argmax(bad)), message)
    return {
        "pairs": pairs,
        "dims": dims.astype(np.int64),
        "finite": finite,
        "domain_dim": domain_dim,
    }
