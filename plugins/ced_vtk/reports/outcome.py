"""What a command found, before it is printed or saved."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from ..convert.arrays import Columns
    from ..model.clock import Clock
    from ..model.ensemble import Ensemble
    from ..pictures.model import Picture

TVPD_FILE = "tvpds.vtm"
NO = 3  # The exit status of a run that fails its check, or raises the alarm.


@dataclass(frozen=True)
class Chart:
    """The column `y` of a table over its column `x`, or over the row number if it has none."""

    columns: Columns
    x: str
    y: str
    clock: Clock | None = None  # what `x` means, if it is time
    y_unit: str = ""

    @property
    def y_title(self) -> str:
        return f"{self.y} ({self.y_unit})" if self.y_unit else self.y

    @property
    def x_title(self) -> str:
        return f"{self.x} ({self.clock.units})" if self.clock and self.clock.units else self.x

    def picture(self) -> Picture:
        from ..pictures.charts import Axis, Curve, chart, over_time

        y = self.columns[self.y]
        curve = Curve(self.columns.get(self.x, np.arange(len(y))), y)
        across = over_time(self.clock) if self.clock else Axis(self.x)
        return chart([curve], across, Axis(self.y_title))


@dataclass(frozen=True)
class Pairs:
    """What the cells of a heat map lead to."""

    values: dict[str, Any]  # as report.js reads them
    sizes: Picture | None  # a chart with a curve for each member
    file: str  # that holds the TVPDs, if there are any


@dataclass(frozen=True)
class Figure:
    """A picture or a chart; `name` is that of its files."""

    name: str
    title: str
    caption: str
    content: Picture | Chart
    pairs: Pairs | None = None


@dataclass
class Outcome:
    """The parts of the JSON object, the summary and the output folder."""

    title: str
    result: dict[str, Any]
    findings: list[str] = field(default_factory=list)
    shown: dict[str, Columns] = field(default_factory=dict)  # tables by their title
    tables: dict[str, Columns] = field(default_factory=dict)  # by their file's name
    ensembles: dict[str, Ensemble] = field(default_factory=dict)
    figures: Callable[[], list[Figure]] = list  # drawn only for an output folder
    more_files: Callable[[Path], None] | None = None
    status: int = 0  # that a command exits with

    def add_figures(self, more: Callable[[], list[Figure]], first: bool = False) -> None:
        """Draw `more` after the figures so far, or else `first`."""
        before, after = (more, self.figures) if first else (self.figures, more)
        self.figures = lambda: before() + after()


def plain(value: Any) -> Any:
    """`value` in JSON's types, with null for NaN."""
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, Path):
        return str(value)
    return None if isinstance(value, float) and not np.isfinite(value) else value


def records(columns: Columns) -> list[dict[str, Any]]:
    """A table as one object for each row."""
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def first_columns(columns: Columns, count: int) -> Columns:
    """The first `count` columns of a table."""
    return dict(list(columns.items())[:count])


def cell_text(value: Any) -> str:
    """A table's cell, for people."""
    if isinstance(value, float):
        return "" if np.isnan(value) else f"{value:.6g}"
    return printable(str(value))


def duration_text(seconds: float) -> str:
    """An estimate of a duration, to two digits."""
    for unit, length in (("h", 3600), ("min", 60)):
        if seconds >= 1.5 * length:
            return f"{float(f'{seconds / length:.2g}'):g} {unit}"
    return f"{max(seconds, 0.1):.2g} s"


def printable(text: str) -> str:
    """`text` without what a terminal would act on."""
    if text.replace("\n", "").isprintable():
        return text
    return "".join(c if c.isprintable() or c == "\n" else "?" for c in text)
