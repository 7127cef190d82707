"""Tables of text, as people and spreadsheets save them."""

from __future__ import annotations

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from ced_core import CEDError

from ...model.options import spell_option
from ...text.words import format_list, suggest_nearest
from ..survey import Survey
from ..vocabulary import normalise_name

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
DELIMITERS = ",;\t| "
_HEADER_WITHIN = 50
# Nothing; anything in brackets; a unit with an epoch; or a word that is no number and no file.
_UNIT = re.compile(
    r"|[(\[].*[)\]]|\w+ since .*|(?![-+.]?\d+\b(?!/)|inf$|nan$)[^.]{1,16}", re.IGNORECASE
)
_INVISIBLE = " \t\r\n\u00a0\u202f\u200b\ufeff\x1a"


@dataclass(frozen=True)
class Table:
    """Text cells under a header. `source` names it in messages, and `lines` its rows."""

    source: str
    header: list[str]
    rows: list[list[str]]
    lines: list[int]
    delimiter: str = ","
    units: list[str] = field(default_factory=list)  # the row of them under the header, if any

    @property
    def keys(self) -> list[str]:
        return [normalise_name(name) for name in self.header]

    def unit(self, column: int) -> str:
        """A column's unit: under its name, or after it in brackets."""
        if self.units and self.units[column]:
            return self.units[column].strip("()[]")
        found = re.search(r"[(\[](.*)[)\]]\s*$", self.header[column])
        return found[1] if found else ""

    def take_rows(self, rows: Sequence[int]) -> Table:
        """The same table with some of its rows."""
        return replace(self, rows=[self.rows[r] for r in rows], lines=[self.lines[r] for r in rows])

    def column(self, index: int) -> list[str]:
        return [row[index] for row in self.rows]

    def find(self, names: Sequence[str]) -> list[int]:
        """The columns whose `normalise_name` is one of `names`, in the order of `names`."""
        return [index for name in names for index, own in enumerate(self.keys) if own == name]

    def find_column(self, name: str) -> int | None:
        """The column of this name, in any spelling."""
        found = (
            [self.header.index(name)] if name in self.header else self.find([normalise_name(name)])
        )
        return found[0] if found else None

    def require(self, name: str, flag: str) -> int:
        """The column that the user named."""
        if (found := self.find_column(name)) is None:
            raise CEDError(
                f"{self.source} has no column {name!r}; "
                f"its columns are {format_list(self.header, 30)}. "
                f"Choose one with {spell_option(flag)}.{suggest_nearest(name, self.header)}"
            )
        return found

    def error(self, row: int, message: str) -> CEDError:
        return CEDError(f"{self.source}, line {self.lines[row]}: {message}")


def decode_text(path: Path, survey: Survey) -> str:
    """The text of a file: by its byte-order mark, the option, UTF-8, or else Windows-1252."""
    raw, encoding = path.read_bytes(), survey.reading.encoding
    survey.use("encoding")
    marked = next((name for mark, name in _MARKS if raw.startswith(mark)), "")
    if not marked and not encoding and raw[:200].count(0) > len(raw[:200]) / 4:
        marked = "utf-16-le" if raw[1:200:2].count(0) > raw[:200:2].count(0) else "utf-16-be"
    for choice in [marked or encoding] if marked or encoding else ["utf-8", "cp1252"]:
        try:
            text = raw.decode(choice)
        except UnicodeError:
            continue
        if choice == "cp1252" and not encoding:
            survey.notes.append(
                f"{path} is not UTF-8 and is read as Windows-1252. "
                f"If names look wrong, set {spell_option('encoding')}."
            )
        return text.replace("\0", "")
    raise CEDError(
        f"{path} is not text in {choice}; give its encoding with {spell_option('encoding')}."
    )


def parse_table(text: str, source: str, is_header: Callable[[list[str]], bool]) -> Table | None:
    """The table under the first row for which `is_header` holds, with any delimiter."""
    for delimiter in DELIMITERS:
        records = split_records(text, delimiter, source)
        for line, cells in records:
            if is_header([normalise_name(cell) for cell in cells]) and sum(map(bool, cells)) > 1:
                return _read_body(Table(source, cells, [], [], delimiter), records)
            if line > _HEADER_WITHIN:
                break
    return None


def split_records(text: str, delimiter: str, source: str) -> Iterator[tuple[int, list[str]]]:
    """The line and the trimmed cells of each row that is not blank."""
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    is_tidy = text.isascii() and not any(mark in text for mark in ' \t\x1a"')
    try:
        for cells in reader:
            if not is_tidy:
                cells = [unicodedata.normalize("NFC", cell.strip(_INVISIBLE)) for cell in cells]
            if any(cells):
                yield reader.line_num, cells
    except csv.Error as error:
        raise CEDError(f"{source}, line {reader.line_num}: {error}. Save it as CSV.") from None


def _read_body(table: Table, records: Iterator[tuple[int, list[str]]]) -> Table:
    header = table.header
    while not header[-1]:
        header.pop()
    width = len(header)
    for line, cells in records:
        if cells[:width] == header or (cells[0].startswith("#") and not any(cells[1:])):
            continue
        table.rows.append(cells if len(cells) == width else (cells + [""] * width)[:width])
        table.lines.append(line)
        if len(cells) > width and any(cells[width:]):
            raise table.error(
                -1,
                f"there are {len(cells)} cells under {width} columns. "
                f"Quote any that holds {table.delimiter!r}.",
            )
    if not table.rows:
        raise CEDError(f"{table.source} has a header and no row.")
    if len(table.rows) > 1 and _are_units(*table.rows[:2]):
        return replace(table.take_rows(range(1, len(table.rows))), units=table.rows[0])
    return table


def _are_units(row: list[str], below: list[str]) -> bool:
    """Whether a row has no number or file, and a word above something that begins as a number."""
    is_unit = [bool(_UNIT.fullmatch(cell)) for cell in row]
    over_numbers = (cell and re.match(r"[-+.]?\d", b) for cell, b in zip(row, below, strict=True))
    return all(is_unit) and any(over_numbers)
