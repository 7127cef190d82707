"""Which kind of table a file is."""

from __future__ import annotations

from pathlib import Path

from ced_core import CEDError

from ...model.options import Reading
from ..formats import ArrayFile
from ..labelled.steps import list_store_runs
from ..labelled.stores import Store
from ..runs import Run
from ..survey import Survey
from . import fields, indexes, pairs
from .columns import find_time_column
from .text import Table, decode_text, parse_table


def _read_table(path: Path, survey: Survey) -> Table | None:
    def is_header(keys: list[str]) -> bool:
        return pairs.is_header(keys) or indexes.is_header(keys)

    return parse_table(decode_text(path, survey), str(path), is_header)


def list_index_runs(path: Path, survey: Survey) -> list[Run] | None:
    """The members of an index, or of a table of pairs over time. None for any other table."""
    table = _read_table(path, survey)
    if table is None:
        return None
    if not pairs.is_header(table.keys):
        return indexes.list_runs(path, table, survey)
    if find_time_column(table, survey) is None:
        return None
    return pairs.list_runs(path, table, survey)


def list_table_runs(path: Path, survey: Survey) -> list[Run]:
    """What a table holds that is one diagram, or a field."""
    table = _read_table(path, survey)
    if table is None:
        survey.use("decimal")
        return list_store_runs(ArrayFile(path, "table", survey.reading), survey)
    if not pairs.is_header(table.keys) or find_time_column(table, survey) is not None:
        raise CEDError("A table that is one step must hold birth and death, and no time.")
    return pairs.read_single_diagram(path, table, survey)


def open_field(path: Path, reading: Reading) -> Store:
    """A field in a table with a row for each point, or in a bare grid of numbers."""
    survey = Survey(reading)
    text = decode_text(path, survey)
    table = parse_table(text, str(path), fields.is_header)
    store = (
        fields.read_long_table(table, survey)
        if table
        else fields.read_number_grid(text, path, survey)
    )
    if store is None:
        raise CEDError(
            "It has no header that is known, and is no grid of numbers. An index needs the columns "
            "time and FILE; a table of diagrams time, birth and death; a field x, y and its values."
        )
    return store
