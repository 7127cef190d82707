"""Fields side by side on one colour scale, with numbered places on them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ced_core.runtime import Floats

from ..model.columns import Columns
from ..text.numbers import format_percent
from .callouts import place_callouts
from .model import (
    CENTRE,
    Image,
    Label,
    Part,
    Picture,
    make_rectangles,
    outline_polygons,
    shorten_text,
    stack_layer,
)
from .rasters import Raster

_ASPECTS = 0.15, 2.5  # A panel's height over its width is kept between these.
# Shares of the width of a row:
_TEXT, _BETWEEN, _TALLEST = 0.012, 0.02, 0.45
# In sizes of the text:
_MARK = 1 / 3
_CALLOUTS = 37.5  # the extent that gives them a fitting size


@dataclass(frozen=True, eq=False)
class Mark:
    """A place in the domain, with the text beside it and the text under the pointer."""

    position: Floats
    name: str
    tip: str


@dataclass(frozen=True, eq=False)
class Panel:
    """One field, under its member's name and its time."""

    raster: Raster
    name: str
    moment: str
    marks: Sequence[Mark] = field(default_factory=list)


def draw_panels(rows: Sequence[Sequence[Panel]], quantity: str, size: float = _TEXT) -> Picture:
    """The rows one under another, with text of this `size`. `quantity` is the legend's title."""
    aspect = max(measure_aspect(panel) for row in rows for panel in row)
    width = panel_width(max(map(len, rows)), aspect)
    lines = 2 if rows[0][0].moment else 1
    images, labels, guides, top = [], [], [], 0.0
    points: list[Part] = []
    for row in rows:
        for column, panel in enumerate(row):
            left, height = column * (width + _BETWEEN), width * measure_aspect(panel)
            image = Image(panel.raster.values, left, left + width, top - height, top)
            images.append(image)
            guides.append(
                outline_polygons(make_rectangles(image.left, image.right, image.bottom, image.top))
            )
            for line, text in enumerate(
                (f"at {panel.moment}", shorten_text(panel.name, 32))[-lines:]
            ):
                at = left + width / 2, top + (1.2 + 1.8 * line) * size, 0
                labels.append(Label(text, at, size, CENTRE))
            if panel.marks:
                shares = panel.raster.shares(np.array([mark.position for mark in panel.marks]))
                places = np.zeros((len(shares), 3))
                places[:, :2] = [left, image.bottom] + shares * [width, height]
                points.append((places[:, None], {"text": [mark.tip for mark in panel.marks]}))
                titles = np.linspace((left, top + size, 0), (left + width, top + size, 0))
                names = [mark.name for mark in panel.marks]
                crowd = np.vstack([places, titles])
                more, pointers = place_callouts(names, places, crowd, _CALLOUTS * size)
                labels += more
                guides.append(pointers)
        top -= width * aspect + (2.4 + 1.8 * lines) * size
    marks = stack_layer("Marks", points, "", _MARK * size)
    return Picture([marks], labels, np.concatenate(guides), images=images, quantity=quantity)


def locate_marks(features: Columns, side: int, count: int) -> list[Mark]:
    """Where one side's first `count` features, of a table of them, are born and die."""
    marks, whose = [], ("first", "second")[side]
    for row in range(count):
        tip = f"{format_percent(features['share'][row])} of the cost"
        for end, word in (("birth", "born"), ("death", "dies")):
            position = np.array([features[f"{whose}_{end}_{axis}"][row] for axis in "xyz"])
            value = features[f"{whose}_{end}"][row]
            if not np.isnan(position).any():
                name = f"{row + 1}{end[0]}"
                marks.append(Mark(position, name, f"{tip}\n{word} at the value {value:.4g}"))
    return marks


def panel_width(columns: int, aspect: float) -> float:
    """As a share of the longest row that there can be."""
    return min((1 - _BETWEEN * (columns - 1)) / columns, _TALLEST / aspect)


def measure_aspect(panel: Panel) -> float:
    """Its height over its width, as it is drawn."""
    width, height = panel.raster.size
    return float(np.clip(height / width, *_ASPECTS))
