"""Tables of text, as people and spreadsheets save them."""

from __future__ import annotations

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from ced_core import CEDError

from ..model.ensemble import listing
from ..model.options import option

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DELIMITERS = ",;\t| "
_HEADER_WITHIN = 50
_INVISIBLE = " \t\r\n\u00a0\u202f\u200b\ufeff\x1a"


def key(name: str) -> str:
    """A column's name without its case, spaces, punctuation and unit."""
    bare = re.sub(r"\s*[(\[].*[)\]]\s*$", "", unicodedata.normalize("NFKC", name))
    return re.sub(r"[\W_]+", "", bare.casefold())


@dataclass(frozen=True)
class Table:
    """Text cells under a header. `source` names it in messages, and `lines` its rows."""

    source: str
    header: list[str]
    rows: list[list[str]]
    lines: list[int]
    delimiter: str = ","

    def column(self, index: int) -> list[str]:
        return [row[index] for row in self.rows]

    def find(self, names: Sequence[str]) -> list[int]:
        """The columns whose `key` is one of `names`, in the order of `names`."""
        keys = [key(name) for name in self.header]
        return [index for name in names for index, own in enumerate(keys) if own == name]

    def require(self, name: str, flag: str) -> int:
        """The column that the user named."""
        found = [self.header.index(name)] if name in self.header else self.find([key(name)])
        if not found:
            raise CEDError(
                f"{self.source} has no column {name!r}; "
                f"its columns are {listing(self.header, 30)}. "
                f"Choose one with {option(flag)}."
            )
        return found[0]

    def error(self, row: int, message: str) -> CEDError:
        return CEDError(f"{self.source}, line {self.lines[row]}: {message}")


def decoded(path: Path, encoding: str, notes: list[str]) -> str:
    """The text of a file: by its byte-order mark, `encoding`, UTF-8, or else Windows-1252."""
    raw = path.read_bytes()
    marked = next((name for mark, name in _MARKS if raw.startswith(mark)), "")
    if not marked and not encoding and raw[:200].count(0) > len(raw[:200]) / 4:
        marked = "utf-16-le" if raw[1:200:2].count(0) > raw[:200:2].count(0) else "utf-16-be"
    for choice in [marked or encoding] if marked or encoding else ["utf-8", "cp1252"]:
        try:
            text = raw.decode(choice)
        except UnicodeError:
            continue
        if choice == "cp1252" and not encoding:
            notes.append(
                f"{path} is not UTF-8 and is read as Windows-1252. "
                f"If names look wrong, set {option('encoding')}."
            )
        return text.replace("\0", "")
    raise CEDError(f"{path} is not text in {choice}; give its encoding with {option('encoding')}.")


def parse_table(text: str, source: str, is_header: Callable[[list[str]], bool]) -> Table | None:
    """The table under the first row for which `is_header` holds, with any delimiter."""
    for delimiter in _DELIMITERS:
        records = _records(text, delimiter, source)
        for line, cells in records:
            if is_header([key(cell) for cell in cells]) and sum(map(bool, cells)) > 1:
                return _body(Table(source, cells, [], [], delimiter), records)
            if line > _HEADER_WITHIN:
                break
    return None


def _records(text: str, delimiter: str, source: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    try:
        for record in reader:
            cells = [unicodedata.normalize("NFC", cell.strip(_INVISIBLE)) for cell in record]
            if any(cells):
                yield reader.line_num, cells
    except csv.Error as error:
        raise CEDError(f"{source}, line {reader.line_num}: {error}. Save it as CSV.") from None


def _body(table: Table, records: Iterator[tuple[int, list[str]]]) -> Table:
    header = table.header
    while not header[-1]:
        header.pop()
    width = len(header)
    for line, cells in records:
        if cells[:width] == header or (cells[0].startswith("#") and not any(cells[1:])):
            continue
        table.rows.append((cells + [""] * width)[:width])
        table.lines.append(line)
        if any(cells[width:]):
            raise table.error(
                -1,
                f"there are {len(cells)} cells under {width} columns. "
                f"Quote any that holds {table.delimiter!r}.",
            )
    if not table.rows:
        raise CEDError(f"{table.source} has a header and no row.")
    return table
