"""What a command found, before it is printed or saved."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from ...model.clock import Clock
    from ...model.columns import Columns
    from ...model.ensemble import Ensemble
    from ...pictures.model import Picture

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
        from ...pictures.charts import Axis, Curve, draw_chart, make_time_axis

        y = self.columns[self.y]
        curve = Curve(self.columns.get(self.x, np.arange(len(y))), y)
        across = make_time_axis(self.clock) if self.clock else Axis(self.x)
        return draw_chart([curve], across, Axis(self.y_title))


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


def to_json_types(value: Any) -> Any:
    """`value` in JSON's types, with null for NaN."""
    if isinstance(value, np.ndarray | np.generic):
        return to_json_types(value.tolist())
    if isinstance(value, dict):
        return {key: to_json_types(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [to_json_types(item) for item in value]
    if isinstance(value, Path):
        return str(value)
    return None if isinstance(value, float) and not np.isfinite(value) else value
