"""Fields side by side on one colour scale, with numbered places on them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

import numpy as np

from ced_core.runtime import Floats

from ..model.columns import Columns, join_columns
from ..text.names import shorten_names
from ..text.numbers import format_percent
from .axes import draw_level_axis, draw_upright_axis
from .callouts import place_callouts
from .model import (
    CENTRE,
    GLYPH_WIDTH,
    Image,
    Label,
    Layer,
    Part,
    Picture,
    make_polygons,
    make_rectangles,
    outline_polygons,
    stack_layer,
)
from .rasters import Raster

_ASPECTS = 0.15, 2.5  # A panel's height over its width is kept between these.
# Shares of the width of a row:
_TEXT, _BETWEEN, _TALLEST = 0.014, 0.02, 0.45
# In sizes of the text:
_MARK, _AXES, _ROOM_FOR_AXES = 1 / 3, 0.9, 9.0
_FEWEST_LETTERS, _MOST_RULED = 4, 4
_CALLOUTS = 32.0  # the extent that gives them a fitting size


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
    is_difference: bool = False


class Frame(NamedTuple):
    """Where a panel lies."""

    left: float
    right: float
    bottom: float
    top: float


def draw_panels(rows: Sequence[Sequence[Panel]], quantity: str) -> Picture:
    """The rows one under another. `quantity` is the legend's title."""
    panels, aspect = list(chain(*rows)), max(measure_aspect(one) for one in chain(*rows))
    frames, titles = place_panels(rows, aspect, _TEXT)
    images = [
        Image(one.raster.values, *at, "difference" if one.is_difference else "mean")
        for one, at in zip(panels, frames, strict=True)
    ]
    labels, guides = frame_panels(panels, frames, _TEXT)
    places = list(map(place_marks, panels, frames))
    marks, names, pointers = draw_marks(panels, frames, places, _TEXT)
    return Picture(
        [marks],
        titles + labels + names,
        np.concatenate([guides, pointers]),
        images=images,
        quantity=quantity,
        tabulate=lambda: _tabulate_pixels(panels),
    )


def place_panels(
    rows: Sequence[Sequence[Panel]], aspect: float, size: float
) -> tuple[list[Frame], list[Label]]:
    """Frames that are up to `aspect` times as high as wide, with text of this `size` above each."""
    panels = list(chain(*rows))
    width, lines = panel_width(max(map(len, rows)), aspect), 1 + any(one.moment for one in panels)
    room = _ROOM_FOR_AXES * size * (len(panels) <= _MOST_RULED and not _share_axes(panels))
    letters = max(int(width / (size * GLYPH_WIDTH)), _FEWEST_LETTERS)
    names = iter(shorten_names([one.name for one in panels], letters + 1))
    frames, labels, top = [], [], 0.0
    for row in rows:
        for column, panel in enumerate(row):
            left = column * (width + _BETWEEN + room)
            height = width * (aspect if panel.raster.values.ndim == 3 else measure_aspect(panel))
            frames.append(Frame(left, left + width, top - height, top))
            texts = [f"at {panel.moment}" if panel.moment else "", next(names)][-lines:]
            for line, text in enumerate(texts):
                at = left + width / 2, top + (1.2 + 1.8 * line) * size, 0
                labels += [Label(text, at, size, CENTRE)] * bool(text)
        top -= width * aspect + (2.4 + 1.8 * lines) * size + room / 2
    return frames, labels


def _share_axes(panels: Sequence[Panel]) -> bool:
    return all(one.raster.rulers == panels[0].raster.rulers for one in panels)


def choose_ruled(panels: Sequence[Panel], frames: Sequence[Frame]) -> list[int]:
    """If their axes are the same, the one at the lower left has them; else each of a few."""
    if _share_axes(panels):
        return [max(k for k, frame in enumerate(frames) if not frame.left)]
    return list(range(len(panels))) if len(panels) <= _MOST_RULED else []


def frame_panels(
    panels: Sequence[Panel], frames: Sequence[Frame], size: float, below: float = 0.0
) -> tuple[list[Label], Floats]:
    """Outlines and axes. The level ones stand so far `below` their panels."""
    labels, guides = [], [outline_polygons(make_rectangles(*np.transpose(frames)))]
    for k in choose_ruled(panels, frames):
        (across, up), at = panels[k].raster.rulers, frames[k]
        for ruler, (texts, ticks) in (
            (across, draw_level_axis(across, at.left, at.right, at.bottom - below, _AXES * size)),
            (up, draw_upright_axis(up, at.bottom, at.top, at.left, _AXES * size)),
        ):
            if ruler.title:  # A line has no width.
                labels += texts
                guides.append(ticks)
    return labels, np.concatenate(guides)


def measure_marks(panel: Panel) -> Floats:
    """Where its marks are, as shares of each side."""
    return panel.raster.shares(np.reshape([mark.position for mark in panel.marks], (-1, 3)))


def place_marks(panel: Panel, at: Frame) -> Floats:
    """The same in a flat panel's frame."""
    across, up = measure_marks(panel).T
    xs, ys = at.left + across * (at.right - at.left), at.bottom + up * (at.top - at.bottom)
    return make_polygons([xs], [ys])[:, 0]


def draw_marks(
    panels: Sequence[Panel], frames: Sequence[Frame], places: Sequence[Floats], size: float
) -> tuple[Layer, list[Label], Floats]:
    """A ball at each of each panel's `places`, with its name and a line to that."""
    points: list[Part] = []
    labels, guides = [], [np.empty((0, 2, 3))]
    for panel, at, own in zip(panels, frames, places, strict=True):
        if panel.marks:
            points.append((own[:, None], {"text": [mark.tip for mark in panel.marks]}))
            names, corners = [mark.name for mark in panel.marks], np.reshape(at, (2, 2)).T
            more, pointers = place_callouts(names, own, own, _CALLOUTS * size, corners)
            labels += more
            guides.append(pointers)
    return stack_layer("Marks", points, "", _MARK * size), labels, np.concatenate(guides)


def _tabulate_pixels(panels: Sequence[Panel]) -> Columns:
    parts = []
    for panel in panels:
        values, (across, up) = panel.raster.values, panel.raster.rulers
        rows, columns = np.nonzero(~np.isnan(values))
        part = {"panel": np.full(len(rows), panel.name), "at": np.full(len(rows), panel.moment)}
        part["across"] = np.linspace(across.low, across.high, values.shape[1])[columns]
        part["up"] = np.linspace(up.low, up.high, values.shape[0])[rows]
        parts.append(part | {"value": values[rows, columns]})
    return join_columns(parts)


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
    width, height = panel.raster.sides
    return float(np.clip(height / width, *_ASPECTS))
