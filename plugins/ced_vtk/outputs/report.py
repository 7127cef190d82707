"""One self-contained HTML page of a result."""

from __future__ import annotations

import json
import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote

import numpy as np

import ced_core as ced
from ced_core.alignment import ALPHA

from ..analyses.shared.outcome import Figure, Outcome, Pairs
from ..model.clock import Clock
from ..model.columns import Columns, take_first_columns
from ..text.numbers import count_telling_digits, format_cell, format_number
from ..text.words import list_warnings
from .methods import describe_methods
from .svg import escape, write_svg

_MOST_ROWS, _MOST_COLUMNS = 200, 30
_MOST_OPEN_ROWS = 25  # A longer table is folded.
_TIMES = ("time", "start", "end")  # the columns that hold a time
_METRIC = {"alpha": ALPHA, "beta": 1.0, "band": None, "tolerance": 0.0, "reference": None}


def write_page(
    outcome: Outcome[Any],
    figures: dict[str, Figure],
    has_state: bool = False,
    formats: Sequence[str] = (),
) -> str:
    """The sentences, the figures, the tables, and how they were obtained.

    Each figure links to its files in these `formats`.
    """
    parameters, warnings = outcome.parameters, list_warnings(outcome.notes)
    notes = [note for note in outcome.notes if note not in warnings]
    clock = Clock.parse(parameters.get("time_units", ""), parameters.get("calendar", ""))
    explore = " To explore these figures, open state.pvsm in ParaView." if has_state else ""
    return "\n".join(
        [
            '<!doctype html><html lang="en"><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{escape(outcome.title)}</title><style>{_read_asset('report.css')}</style>",
            f"<h1>{escape(outcome.title)}</h1>",
            *([_write_list(warnings, "findings warnings")] if warnings else []),
            _write_list(outcome.sentences, "findings"),
            *(_write_figure(name, figure, parameters, formats) for name, figure in figures.items()),
            *(
                f"<h2>{escape(title)}</h2>{write_table(columns, clock)}"
                for title, columns in outcome.shown.items()
            ),
            f"<h2>Parameters</h2>{_write_list(notes, 'notes')}{_write_parameters(parameters)}",
            _write_methods(outcome),
            f"<footer>paraview-ced {ced.__version__}.{explore}</footer>",
            f'<div id="tip" hidden></div><script>{_read_asset("report.js")}</script></html>\n',
        ]
    )


def _read_asset(name: str) -> str:
    return Path(__file__).with_name(name).read_text("utf-8")


def _write_list(items: list[str], kind: str) -> str:
    return f'<ul class="{kind}">{"".join(f"<li>{escape(item)}</li>" for item in items)}</ul>'


def _write_methods(outcome: Outcome[Any]) -> str:
    again = f" This repeats it:<code>{escape(outcome.call)}</code>" if outcome.call else ""
    text = escape(describe_methods(outcome))
    return f'<h2>Methods</h2><p id="methods">{text}{again}</p>'


def _write_parameters(parameters: dict[str, Any]) -> str:
    rows = []
    for name, value in parameters.items():
        if value in (None, "", []) or value is False:
            continue
        text = ", ".join(map(format_cell, value)) if isinstance(value, list) else format_cell(value)
        rows.append(
            f'<tr><th class="text">{escape(name)}</th><td class="text">{escape(text)}</td></tr>'
        )
    return f'<div class="scroll"><table>{"".join(rows)}</table></div>'


def write_table(columns: Columns, clock: Clock) -> str:
    shown = take_first_columns(columns, _MOST_COLUMNS)
    head = "".join(
        f'<th class="{"text" if values.dtype.kind == "U" else ""}">{escape(name)}</th>'
        for name, values in shown.items()
    )
    digits = _count_digits(shown)
    cells = [
        [
            _write_cell(value, digits[name], clock if name in _TIMES else None)
            for value in values[:_MOST_ROWS].tolist()
        ]
        for name, values in shown.items()
    ]
    body = "".join(f"<tr>{''.join(row)}</tr>" for row in zip(*cells, strict=True))
    table = f'<div class="scroll"><table><tr>{head}</tr>{body}</table></div>'
    rows = max(map(len, columns.values()), default=0)
    if rows > _MOST_ROWS or len(shown) < len(columns):
        table += "<p>The rest is in the CSV files.</p>"
    if rows > _MOST_OPEN_ROWS:
        return f"<details><summary>Show the {rows:,} rows</summary>{table}</details>"
    return table


def _count_digits(columns: Columns) -> dict[str, int]:
    """Three; or enough to show a column's spread, and to tell a row's births and deaths apart."""
    digits = dict.fromkeys(columns, 3)
    for name, values in columns.items():
        if values.dtype.kind == "f" and len(known := values[np.isfinite(values)]):
            digits[name] = count_telling_digits([known.min(), known.max()])
    ends = [name for name in columns if name.endswith(("birth", "death"))]
    rows = zip(*(columns[name][:_MOST_ROWS].tolist() for name in ends), strict=True)
    return digits | dict.fromkeys(ends, max(map(count_telling_digits, rows), default=3))


def _write_cell(value: Any, digits: int, clock: Clock | None) -> str:
    """A number has more digits under the pointer. With a `clock`, it is a time."""
    text = format_cell(value)
    if isinstance(value, str):
        return f'<td class="text">{escape(text)}</td>'
    if not isinstance(value, float) or not text:
        return f"<td>{escape(text)}</td>"
    rounded = clock.label(value) if clock else format_number(value, digits)
    return f'<td data-tip="{value:.9g}">{escape(rounded)}</td>'


def _write_figure(
    name: str, figure: Figure, parameters: dict[str, Any], formats: Sequence[str]
) -> str:
    picture, pairs = figure.draw(), figure.pairs
    caption, data, panel = figure.caption, "", ""
    if pairs is not None:
        caption += " Click a cell for that pair."
        data = f' data-pairs="{escape(json.dumps(pairs.values, separators=(",", ":")))}"'
        panel = _write_pair_panel(pairs, parameters)
    kinds = [*formats, "csv"] if formats else []
    links = "".join(f' <a href="figures/{quote(name)}.{kind}">{kind.upper()}</a>' for kind in kinds)
    return (
        f'<h2>{escape(figure.title)}</h2><figure id="{name}"{data}>'
        f"<figcaption>{escape(caption)}{links}</figcaption>"
        f"{write_svg(picture, figure.title)}{panel}</figure>"
    )


def _write_pair_panel(pairs: Pairs, parameters: dict[str, Any]) -> str:
    """What report.js fills in and shows."""
    parts = [
        '<p>The distance between <b class="first"></b> and <b class="second"></b> is '
        '<span class="distance"></span>.</p>'
    ]
    if pairs.sizes is not None:
        parts.append("<p>This is the size of their diagrams over time, among the others'.</p>")
        parts.append(write_svg(pairs.sizes, "Size over time"))
    if pairs.file:
        changed = [name for name, usual in _METRIC.items() if parameters.get(name, usual) != usual]
        flags = shlex.join([*(f"--{name}={parameters[name]}" for name in changed), "--out=pair"])
        parts.append(
            "<p>For when and where they differ, run this in the report's folder:"
            f'<code>ced align {pairs.file} <span class="members"></span> {escape(flags)}</code></p>'
        )
    return f'<div class="pair" hidden>{"".join(parts)}</div>'
