"""Fields side by side on one colour scale, with numbered places on them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ced_core.runtime import Floats

from .callouts import callouts
from .model import CENTRE, Image, Label, Part, Picture, outlines, rectangles, short, stacked
from .rasters import Raster

_ASPECTS = 0.15, 2.5  # A panel's height over its width is kept between these.
# Shares of the width of a row:
_TEXT, _MARK, _BETWEEN, _TALLEST = 0.012, 0.004, 0.02, 0.45
_CALLOUTS = 0.45  # the extent that gives them a fitting size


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


def panels(rows: Sequence[Sequence[Panel]], quantity: str) -> Picture:
    """The rows one under another. `quantity` is the title of the legend."""
    columns = max(map(len, rows))
    aspect = max(_aspect(panel) for row in rows for panel in row)
    width = min((1 - _BETWEEN * (columns - 1)) / columns, _TALLEST / aspect)
    images, labels, guides, top = [], [], [], 0.0
    points: list[Part] = []
    for row in rows:
        for column, panel in enumerate(row):
            left, height = column * (width + _BETWEEN), width * _aspect(panel)
            image = Image(panel.raster.values, left, left + width, top - height, top)
            images.append(image)
            guides.append(outlines(rectangles(image.left, image.right, image.bottom, image.top)))
            for line, text in enumerate((f"at {panel.moment}", short(panel.name, 32))):
                at = left + width / 2, top + (1.2 + 1.8 * line) * _TEXT, 0
                labels.append(Label(text, at, _TEXT, CENTRE))
            if panel.marks:
                shares = panel.raster.shares(np.array([mark.position for mark in panel.marks]))
                places = np.zeros((len(shares), 3))
                places[:, :2] = [left, image.bottom] + shares * [width, height]
                points.append((places[:, None], {"text": [mark.tip for mark in panel.marks]}))
                titles = np.linspace((left, top + _TEXT, 0), (left + width, top + _TEXT, 0))
                names = [mark.name for mark in panel.marks]
                more, pointers = callouts(names, places, np.vstack([places, titles]), _CALLOUTS)
                labels += more
                guides.append(pointers)
        top -= width * aspect + 6 * _TEXT
    marks = stacked("Marks", points, "", _MARK)
    return Picture([marks], labels, np.concatenate(guides), images=images, quantity=quantity)


def _aspect(panel: Panel) -> float:
    width, height = panel.raster.size
    return float(np.clip(height / width, *_ASPECTS))
