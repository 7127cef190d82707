"""The members' fields side by side, as shapes that ParaView can show."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .model import (
    CENTRE,
    GLYPH_WIDTH,
    Image,
    Label,
    Part,
    Picture,
    make_rectangles,
    shorten_text,
    stack_layer,
)
from .panels import Panel, draw_panels, measure_aspect, panel_width

_ASPECT = 0.62  # The whole is about this much as high as wide.
_TITLE, _TEXT_OF_MARKS = 0.25, 0.037  # in widths of a panel
_MOST_PIXELS = 400_000  # of all the fields together
# Shares of the width of a row:
_SMALLEST_MARKS, _SMALLEST_TEXT, _LARGEST_TEXT = 0.011, 0.016, 0.026
_BAND_FROM, _BAND_TO = 0.004, 0.016  # below a field
_BEHIND = -1e-3


def draw_gallery(
    shown: Sequence[Panel], array: str, clusters: Sequence[int], remarks: Sequence[str]
) -> Picture:
    """Each field over a band in its cluster's colour, if it has one; and `remarks` below all."""
    aspect = max(map(measure_aspect, shown))
    columns = min(range(1, len(shown) + 1), key=lambda c: _measure_misfit(len(shown), c, aspect))
    width, moments = panel_width(columns, aspect), {panel.moment for panel in shown}
    captions = list(remarks)
    if len(moments) == 1:
        captions.insert(0, f"at {moments.pop()}")
        shown = [replace(panel, moment="") for panel in shown]
    longest = max(len(text) for panel in shown for text in (panel.name, f"at {panel.moment}"))
    size = float(np.clip(width / (longest * GLYPH_WIDTH), _SMALLEST_TEXT, _LARGEST_TEXT))
    if any(panel.marks for panel in shown):
        size = min(size, max(_TEXT_OF_MARKS * width, _SMALLEST_MARKS))
    letters = max(int(width / (size * GLYPH_WIDTH)), 4)
    shown = [replace(panel, name=shorten_text(panel.name, letters + 1)) for panel in shown]
    rows = [shown[start : start + columns] for start in range(0, len(shown), columns)]
    framed = draw_panels(rows, array, size)
    images = framed.images
    middle, bottom = max(one.right for one in images) / 2, min(one.bottom for one in images)
    bottom = min([bottom, *(label.at[1] - size for label in framed.labels)])
    below = [
        Label(text, (middle, bottom - _BAND_TO - (1.2 + 1.8 * line) * size, 0), size, CENTRE)
        for line, text in enumerate(captions)
    ]
    bands = [
        (
            make_rectangles(at.left, at.right, at.bottom - _BAND_TO, at.bottom - _BAND_FROM),
            {"cluster": c},
        )
        for at, c in zip(images, clusters, strict=False)
    ]
    stride = math.ceil(math.sqrt(sum(one.values.size for one in images) / _MOST_PIXELS))
    pixels = [_draw_pixels(image, array, stride) for image in images]
    layers = [
        stack_layer("Fields", pixels, array),
        *framed.layers,
        stack_layer("Clusters", bands, "cluster"),
    ]
    return Picture(layers, framed.labels + below, framed.guides)


def _measure_misfit(count: int, columns: int, aspect: float) -> float:
    """How large so many panels are, if their block is to fit a view of the usual shape."""
    return max(columns * _ASPECT, math.ceil(count / columns) * (aspect + _TITLE))


def _draw_pixels(image: Image, array: str, stride: int) -> Part:
    """A square for each pixel that has a value."""
    values = image.values[::stride, ::stride]
    xs = np.linspace(image.left, image.right, values.shape[1] + 1)
    ys = np.linspace(image.bottom, image.top, values.shape[0] + 1)
    row, column = np.nonzero(~np.isnan(values))
    squares = make_rectangles(xs[column], xs[column + 1], ys[row], ys[row + 1], _BEHIND)
    return squares, {array: values[row, column]}
