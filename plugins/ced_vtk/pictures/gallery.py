"""The members' fields side by side, as shapes that ParaView can show."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ced_core.runtime import Floats

from .model import CENTRE, GLYPH_WIDTH, Label, Layer, Part, Picture, make_rectangles, stack_layer
from .panels import (
    Frame,
    Panel,
    choose_ruled,
    draw_marks,
    frame_panels,
    measure_aspect,
    measure_marks,
    panel_width,
    place_marks,
    place_panels,
)
from .solids import SOLID_VIEWER, Box, lift_label, lift_points, measure_box

STYLES = ("projection", "slices", "contours", "volume")
DIFFERENCE = "difference"

_ASPECT = 0.42  # The whole is about this much as high as wide.
_TITLE, _TEXT_OF_MARKS = 0.25, 0.05  # in widths of a panel
_MOST_PIXELS = 400_000  # of all the fields together
# Shares of the width of a row:
_SMALLEST_MARKS, _SMALLEST_TEXT, _LARGEST_TEXT = 0.011, 0.016, 0.024
_BAND_FROM, _BAND_TO = 0.004, 0.016  # below a field
_BEHIND = -1e-3
_CONTOURS_OF_A_DIFFERENCE = np.array([-0.3, 0.3])  # of its reach


@dataclass(frozen=True)
class Styling:
    """How fields of three dimensions are shown."""

    style: str
    levels: Sequence[float]  # of the contours
    slices_at: Sequence[float] | None  # as shares of the sides; by default, at the first mark
    reach: float  # of the difference's colours


def draw_gallery(
    shown: Sequence[Panel],
    array: str,
    clusters: Sequence[int],
    remarks: Sequence[str],
    how: Styling,
) -> tuple[Picture, list[Box]]:
    """Each field over a band in its cluster's colour, if it has one; and `remarks` below all.

    Panels of voxels give boxes, which stay empty if the style is a volume.
    """
    is_solid, captions = shown[0].raster.values.ndim == 3, list(remarks)
    names = [panel.name for panel in shown]
    if len(moments := {panel.moment for panel in shown if not panel.is_difference}) == 1:
        captions.insert(0, f"at {moments.pop()}")
        shown = [replace(panel, moment="") for panel in shown]
    frames, titles, size = _lay_out_panels(shown, is_solid)
    boxes = [Box(one.raster, at) for one, at in zip(shown, frames, strict=True) if is_solid]
    bands: list[Part] = [
        (
            make_rectangles(at.left, at.right, at.bottom - _BAND_TO, at.bottom - _BAND_FROM),
            {"cluster": cluster},
        )
        for at, cluster in zip(frames, clusters, strict=False)
    ]
    if is_solid:
        axes = [one for k in choose_ruled(shown, frames) for one in boxes[k].label_axes(0.8 * size)]
        places = [box.project(measure_marks(one)) for one, box in zip(shown, boxes, strict=True)]
        guides = np.concatenate([box.draw_edges() for box in boxes])
        parts = [_fill_box(box, panel, shown, how) for panel, box in zip(shown, boxes, strict=True)]
    else:
        axes, guides = frame_panels(shown, frames, size, _BAND_TO * bool(bands))
        places = list(map(place_marks, shown, frames))
        stride = math.ceil(math.sqrt(sum(one.raster.values.size for one in shown) / _MOST_PIXELS))
        parts = [_draw_pixels(one, at, stride) for one, at in zip(shown, frames, strict=True)]
    marks, callouts, pointers = draw_marks(shown, frames, places, size)
    labels = titles + axes + callouts
    labels += _write_captions(captions, frames, labels, size)
    layers = [
        _stack_fields("Fields", shown, parts, array, False),
        marks,
        stack_layer("Clusters", bands, "cluster"),
        _stack_fields("Difference", shown, parts, DIFFERENCE, True),
    ]
    if not is_solid:
        return Picture(layers, labels, np.concatenate([guides, pointers]), names=names), []
    front = frames[0].right - frames[0].left  # Nothing hides the text there.
    forward = np.array([0, 0, front])
    balls = [box.place(measure_marks(one)) for one, box in zip(shown, boxes, strict=True)]
    layers[1] = replace(marks, shapes=np.concatenate(balls)[:, None])
    layers[2] = replace(layers[2], shapes=lift_points(layers[2].shapes - forward))
    guides = np.concatenate([guides, lift_points(pointers + forward)])
    labels = [lift_label(label, front * (label in callouts)) for label in labels]
    return Picture(layers, labels, guides, SOLID_VIEWER, names=names), boxes


def _lay_out_panels(
    shown: Sequence[Panel], is_solid: bool
) -> tuple[list[Frame], list[Label], float]:
    """Their frames and titles, and the size of the text."""
    if is_solid:
        aspect = max(height / width for width, height in (measure_box(one.raster) for one in shown))
    else:
        aspect = max(map(measure_aspect, shown))
    columns = min(range(1, len(shown) + 1), key=lambda c: _measure_misfit(len(shown), c, aspect))
    if shown[-1].is_difference and aspect > _ASPECT:
        columns = 3  # Two fields and their difference read best in a row.
    width = panel_width(columns, aspect)
    longest = max(len(text) for panel in shown for text in (panel.name, f"at {panel.moment}"))
    size = float(np.clip(width / (longest * GLYPH_WIDTH), _SMALLEST_TEXT, _LARGEST_TEXT))
    if len(shown) <= 3:
        size = min(size, max(_TEXT_OF_MARKS * width * max(aspect, 1), _SMALLEST_MARKS))
    rows = [shown[start : start + columns] for start in range(0, len(shown), columns)]
    return *place_panels(rows, aspect, size), size


def _measure_misfit(count: int, columns: int, aspect: float) -> float:
    """How large so many panels are, if their block is to fit a view of the usual shape."""
    return max(columns * _ASPECT, math.ceil(count / columns) * (aspect + _TITLE))


def _write_captions(
    texts: Sequence[str], frames: Sequence[Frame], above: Sequence[Label], size: float
) -> list[Label]:
    middle = max(at.right for at in frames) / 2
    bottom = min([*(at.bottom - _BAND_TO for at in frames), *(a.at[1] - size for a in above)])
    return [
        Label(text, (middle, bottom - (1.2 + 1.8 * line) * size, 0), size, CENTRE)
        for line, text in enumerate(texts)
    ]


def _stack_fields(
    name: str,
    shown: Sequence[Panel],
    parts: Sequence[tuple[Floats, Floats]],
    array: str,
    is_difference: bool,
) -> Layer:
    kept = [
        (shapes, {"member": k, array: values})
        for k, (shapes, values) in enumerate(parts)
        if shown[k].is_difference == is_difference and len(shapes)
    ]
    return stack_layer(name, kept, array)


def _draw_pixels(panel: Panel, at: Frame, stride: int) -> tuple[Floats, Floats]:
    """A square for each pixel that has a value, and those values."""
    values = panel.raster.values[::stride, ::stride]
    xs = np.linspace(at.left, at.right, values.shape[1] + 1)
    ys = np.linspace(at.bottom, at.top, values.shape[0] + 1)
    row, column = np.nonzero(~np.isnan(values))
    squares = make_rectangles(xs[column], xs[column + 1], ys[row], ys[row + 1], _BEHIND)
    return squares, values[row, column]


def _fill_box(
    box: Box, panel: Panel, shown: Sequence[Panel], how: Styling
) -> tuple[Floats, Floats]:
    """All the panels are cut in the same place. A difference is never a volume."""
    if how.style == "slices":
        marked = np.concatenate([*map(measure_marks, shown), np.full((1, 3), 0.5)])
        return box.cut_slices(np.clip(marked[0] if how.slices_at is None else how.slices_at, 0, 1))
    if panel.is_difference:
        return box.trace_contours(
            (_CONTOURS_OF_A_DIFFERENCE * how.reach).tolist() * (how.reach > 0)
        )
    return box.trace_contours(how.levels if how.style == "contours" else ())
