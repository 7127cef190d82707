"""Progress on standard error, and the summary on standard output."""

from __future__ import annotations

import sys
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn
from rich.table import Table
from rich.text import Text

from ced_vtk.analyses.shared.outcome import Outcome
from ced_vtk.execution.progress import Bar
from ced_vtk.model.columns import Columns
from ced_vtk.text.numbers import format_cell
from ced_vtk.text.words import list_warnings, make_printable

_MOST_ROWS = 40
_WIDTH_OF_A_FILE = 200  # Characters in a line where there is no terminal.


class TerminalBar(Bar):
    """Shows one progress bar for the whole job. A `silent` one shows nothing."""

    def __init__(self) -> None:
        super().__init__()
        self.silent = False
        self._console = Console(stderr=True, highlight=False, soft_wrap=True)
        self._bar = Progress(
            BarColumn(),
            TaskProgressColumn(),
            TextColumn("{task.description}", markup=False),
            console=self._console,
            transient=True,
            redirect_stdout=False,
        )
        self._task = self._bar.add_task("", total=1)
        self.said: set[str] = set()

    def draw(self, share: float, text: str) -> None:
        if self.silent:
            return
        if self._console.is_terminal:
            self._bar.update(self._task, completed=share, description=text)
            self._bar.start()
        else:
            super().draw(share, text)

    def say(self, text: str) -> None:
        """Print a line above the bar."""
        self.said.add(text)
        if not self.silent:
            self._console.print(Text(make_printable(text)))

    def close(self) -> None:
        """Take the bar away."""
        if self._console.is_terminal:
            self._bar.stop()


def print_summary(outcome: Outcome[Any]) -> None:
    """The choices, the tables and then the sentences."""
    parameters = outcome.parameters
    console = Console(highlight=False, width=None if sys.stdout.isatty() else _WIDTH_OF_A_FILE)

    def line(text: str, style: str = "") -> None:
        console.print(Text(make_printable(text), style), soft_wrap=True)

    shown = ("delta", "eta", "alpha", "beta", "band", "tolerance", "metric", "method")
    unit = parameters.get("time_units", "").partition(" since ")[0]
    units = dict.fromkeys(("delta", "eta"), unit)
    used = [
        f"{name} = {format_cell(parameters[name])} {units.get(name, '')}".strip()
        for name in shown
        if parameters.get(name)
    ]
    warnings = list_warnings(outcome.notes)
    for note in (note for note in outcome.notes if note not in warnings):
        line(note, "dim")
    if used:
        line(", ".join(used), "dim")
    for title, columns in outcome.shown.items():
        line(f"\n{title}", "bold")
        _print_table(console, columns)
    console.print()
    for warning in warnings:
        line(warning, "bold yellow")
    for sentence in outcome.sentences:
        line(sentence, "bold")


def _print_table(console: Console, columns: Columns) -> None:
    cells = {
        name: [format_cell(v) for v in values[:_MOST_ROWS].tolist()]
        for name, values in columns.items()
    }
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    room = console.width
    kept: list[list[str]] = []
    for name, texts in cells.items():
        room -= max(map(len, [name, *texts])) + 2
        if room < 0 and kept:
            break
        kept.append(texts)
        table.add_column(
            Text(make_printable(name)),
            justify="left" if columns[name].dtype.kind == "U" else "right",
        )
    for row in zip(*kept, strict=True):
        table.add_row(*map(Text, row))
    console.print(table)
    if len(kept) < len(cells) or any(len(values) > _MOST_ROWS for values in columns.values()):
        console.print("The rest is in --json and --out.", style="dim")
