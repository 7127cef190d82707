"""The two kinds of CSV: a Cinema index of files, and a long table of persistence pairs."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from pathlib import Path

import numpy as np

from ced_core import CEDError
from ced_core.runtime import Floats, Ints

from ..model.ensemble import listing
from ..model.options import Reading, option
from .columns import groups_of, no_time_column, time_column, timed_groups, times_of
from .numbers import decimal_mark, numbers
from .runs import Run, Step
from .text import Table, decoded, key, parse_table

TABLE_SUFFIXES = (".csv", ".tsv", ".txt")

_DIMENSION_NAMES = ("dimension", "dim", "homologydimension", "degree", "pairtype")
_PAIR_NAMES = ("birth", "death", *_DIMENSION_NAMES, "persistence", "finite", "isfinite")
_PICTURES = (".png", ".jpg", ".jpeg")


def read_table(path: Path, reading: Reading, notes: list[str]) -> Table:
    """An index or a table of pairs."""

    def is_header(keys: list[str]) -> bool:
        return _holds_pairs(keys) or any(map(_names_files, keys))

    table = parse_table(decoded(path, reading.encoding, notes), str(path), is_header)
    if table is None:
        raise CEDError(
            f"{path} has no header that is known. An index needs columns for time and FILE; "
            "a table of diagrams needs time, birth and death."
        )
    return table


def _holds_pairs(keys: list[str]) -> bool:
    return "birth" in keys and "death" in keys


def _names_files(name: str) -> bool:
    return name == "path" or (name.startswith("file") and len(name) < 16)


def runs_of_table(path: Path, table: Table, reading: Reading, notes: list[str]) -> list[Run]:
    """The members of either kind of table."""
    if _holds_pairs([key(name) for name in table.header]):
        return _of_pairs(path, table, reading, notes)
    columns = [c for c, name in enumerate(table.header) if _names_files(key(name))]
    column = _file_column(table, columns)
    groups, times = timed_groups(table, reading, columns, notes)
    paths = []
    for r, text in enumerate(table.column(column)):
        if not text:
            raise table.error(
                r, f"{table.header[column]} is empty; name the file or remove the row."
            )
        paths.append(listed_path(path, text))
    return [
        Run(
            group.name,
            [Step(float(times[r]), (paths[r],)) for r in group.rows],
            group.metadata,
            group.columns,
        )
        for group in groups
    ]


def _file_column(table: Table, columns: list[int]) -> int:
    with_data = [c for c in columns if not table.rows[0][c].lower().endswith(_PICTURES)] or columns
    plain = [
        c for c in with_data if key(table.header[c]) in ("file", "filename", "filepath", "path")
    ]
    if len(plain or with_data) > 1:
        names = listing(table.header[c] for c in columns)
        raise CEDError(f"{table.source} lists files in {names}; name just the one to read FILE.")
    return (plain or with_data)[0]


def listed_path(index: Path, text: str) -> Path:
    """The file that an index means, as Windows would find it."""
    if re.match(r"[A-Za-z][A-Za-z0-9+.-]+://", text):
        raise CEDError(
            f"{index} lists the URL {text}, which is never fetched. Download it and list its path."
        )
    if (index.parent / text).exists():
        return index.parent / text
    wanted = Path(text.replace("\\", "/"))
    found = index.parent
    for part in wanted.parts:
        if not (found / part).exists() and found.is_dir():
            alike = [
                entry.name for entry in found.iterdir() if _folded(entry.name) == _folded(part)
            ]
            part = alike[0] if len(alike) == 1 else part
        found /= part
    return found


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def is_single_diagram(table: Table, reading: Reading) -> bool:
    """Whether this is a table of pairs without times."""
    keys = [key(name) for name in table.header]
    return _holds_pairs(keys) and time_column(table, reading) is None


def pairs_of(table: Table, mark: str, rows: list[int]) -> tuple[Floats, Ints]:
    """The pairs in some rows. A row with neither birth nor death stands for an empty diagram."""
    birth, death = table.find(["birth"])[0], table.find(["death"])[0]
    rows = [r for r in rows if table.rows[r][birth] or table.rows[r][death]]
    pairs = np.column_stack([numbers(table, column, mark, rows) for column in (birth, death)])
    dims = np.zeros(len(rows))
    for column in table.find(_DIMENSION_NAMES)[:1]:
        dims = numbers(table, column, mark, rows)
    for bad, message in (
        (np.isnan(pairs).any(axis=1), "the pair holds NaN; remove it, or write inf for no death."),
        (~np.isin(dims, range(65)), "the dimension must be a whole number from 0 to 64."),
    ):
        if bad.any():
            raise table.error(rows[int(np.argmax(bad))], message)
    return pairs, dims.astype(np.int64)


def pair_mark(table: Table, reading: Reading, *more: int) -> str:
    """The decimal mark of a table of pairs."""
    return decimal_mark(table, [*table.find(["birth", "death"]), *more], reading.decimal)


def _of_pairs(path: Path, table: Table, reading: Reading, notes: list[str]) -> list[Run]:
    column = time_column(table, reading)
    if column is None:
        raise no_time_column(table)
    mark = pair_mark(table, reading, column)
    times = times_of(table, column, mark, notes)
    data = [column, *table.find(_PAIR_NAMES)]
    groups = groups_of(table, reading, data, notes)
    if len(groups) == 1 and not reading.member:
        others = [name for c, name in enumerate(table.header) if name and c not in data]
        if varying := [name for name in others if name not in groups[0].metadata]:
            notes.append(
                f"{path} is read as one member. If the column {listing(varying)} tells members "
                f"apart, give it with {option('member')}."
            )
    runs = []
    for group in groups:
        by_time: dict[float, list[int]] = defaultdict(list)
        for r in group.rows:
            by_time[float(times[r])].append(r)
        steps = [Step(t, (path,), pairs=pairs_of(table, mark, rows)) for t, rows in by_time.items()]
        runs.append(Run(group.name, steps, group.metadata, group.columns))
    return runs
