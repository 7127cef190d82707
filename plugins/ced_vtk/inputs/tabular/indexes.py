"""Cinema indexes: tables that list files, with the time and the member of each."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from ced_core import CEDError

from ...model.ensemble import blame_errors_on
from ...text.words import format_list
from ..formats import list_file_runs, strip_suffix
from ..listed_paths import resolve_listed_paths
from ..runs import Listed, Run, Step
from ..survey import Survey
from .columns import (
    explain_missing_time_column,
    find_member_columns,
    find_time_column,
    group_timed_rows,
    select_rows,
)
from .text import Table

_PICTURES = (".png", ".jpg", ".jpeg")
_PLAIN_NAMES = ("file", "filename", "filepath", "path")
_LONGEST_NAME = 15  # A longer cell that begins with "file" is a title, or a file's own name.


def is_header(keys: list[str]) -> bool:
    return any(map(_names_files, keys))


def _names_files(name: str) -> bool:
    return name == "path" or (name.startswith("file") and len(name) <= _LONGEST_NAME)


def list_runs(path: Path, table: Table, survey: Survey) -> list[Run]:
    """The members of an index."""
    columns = [c for c, name in enumerate(table.keys) if _names_files(name)]
    table = select_rows(table, survey)
    column = _file_column(table, columns)
    table = _keep_rows_with_files(table, column, survey.notes)
    paths = resolve_listed_paths(path, table.column(column), survey.notes)
    if find_time_column(table, survey) is None:
        return _list_whole_runs(table, paths, columns, survey)
    groups, times, clock = group_timed_rows(table, survey, columns)
    return [
        Run(
            group.name,
            [Step(float(times[r]), Listed((paths[r],))) for r in group.rows],
            group.metadata,
            group.columns,
            clock=clock,
        )
        for group in groups
    ]


def _file_column(table: Table, columns: list[int]) -> int:
    def first(column: int) -> str:
        return next(filter(None, table.column(column)), "").lower()

    filled = [c for c in columns if first(c)] or columns
    with_data = [c for c in filled if not first(c).endswith(_PICTURES)] or filled
    plain = [c for c in with_data if table.keys[c] in _PLAIN_NAMES]
    if len(plain or with_data) > 1:
        names = format_list(table.header[c] for c in columns)
        raise CEDError(f"{table.source} lists files in {names}; name just the one to read FILE.")
    return (plain or with_data)[0]


def _keep_rows_with_files(table: Table, column: int, notes: list[str]) -> Table:
    """Cinema allows a row without a file."""
    texts = table.column(column)
    if not any(texts):
        raise CEDError(f"{table.source} names no file under {table.header[column]}.")
    if empty := [table.lines[r] for r, text in enumerate(texts) if not text]:
        notes.append(
            f"{table.source} names no file on line {format_list(empty, 6)}, which is no step."
        )
    return table.take_rows([r for r, text in enumerate(texts) if text])


def _list_whole_runs(
    table: Table, paths: list[Path], files: list[int], survey: Survey
) -> list[Run]:
    """An index without times has a row for each member, whose file holds all its steps."""
    names = find_member_columns(table, survey, files)
    of_file = replace(survey.narrow_to_file("listed"), hint="member")
    runs: list[Run] = []
    for row, path in zip(table.rows, paths, strict=True):
        if not path.exists() and not runs:
            raise explain_missing_time_column(table)
        with blame_errors_on(f"{table.source} lists {path.name}"):
            found = list_file_runs(path, of_file)
        if len(found[0].steps) < 2:
            raise explain_missing_time_column(table)
        name = "-".join(row[c] for c in names) or strip_suffix(path)
        metadata = {
            title: row[c] for c, title in enumerate(table.header) if title and c not in files
        }
        for run in found:
            own = f"{name}/{run.name}" if run.name else name
            runs.append(replace(run, name=own, metadata=metadata | run.metadata))
    return runs
