"""Figures as SVG, by Matplotlib: no OpenGL and no display."""

from __future__ import annotations

import io
import warnings
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize, to_rgba_array
from matplotlib.figure import Figure as Canvas
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from ced_core.runtime import Floats
from ced_vtk.pictures.colours import BY_ARRAY, NO_CATEGORY
from ced_vtk.pictures.model import CENTRE, LEFT, RIGHT, Layer, Picture, camera_axes, corners

from .outcome import Chart

_INK = "#222222"
_FONT_SIZE = 11
_DATES = 5  # So many fit along a chart.
_POINTS_PER_INCH = 72
_FONT_OVER_LETTER = 1.3  # A label's size is that of its capitals, and a font's is larger.
_ALIGNMENT = {LEFT: "left", CENTRE: "center", RIGHT: "right"}
_MOST_VECTORS, _RASTER_DPI = 4000, 170  # A layer with more shapes is drawn as pixels.
_MOST_LARGE_MARKERS = 60
_MOST_LEGEND_ENTRIES = 10
# In inches:
_WIDTH, _TALLEST = 10.0, 6.5  # for a picture that is not much taller than wide
_CHART = 7.5, 2.6
_SMALLEST_TEXT, _LARGEST_TEXT = 0.11, 0.15
_BETWEEN_LEGENDS = 3.0
_LEGEND_BELOW, _RAMP_BELOW = 0.12, 0.6
_RAMP_WIDTH, _RAMP_HEIGHT = 2.3, 0.13


def svg(content: Picture | Chart) -> str:
    """A figure's drawing."""
    style: Any = {
        "svg.fonttype": "none",
        "svg.hashsalt": "ced",
        "text.parse_math": False,
        "font.size": _FONT_SIZE,
    }
    with mpl.rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # The browser's fonts draw the text.
        canvas = _chart(content) if isinstance(content, Chart) else _picture(content)
        stream = io.StringIO()
        canvas.savefig(
            stream,
            format="svg",
            dpi=_RASTER_DPI,
            bbox_inches="tight",
            metadata={"Date": None, "Creator": None},
        )
    return stream.getvalue()


def _chart(chart: Chart) -> Canvas:
    canvas = Canvas(figsize=_CHART)
    axes, y = canvas.add_subplot(), chart.columns[chart.y]
    x = chart.columns.get(chart.x, np.arange(len(y)))
    marker_size = 4 if len(y) < _MOST_LARGE_MARKERS else 2
    axes.plot(x, y, marker="o", markersize=marker_size, color=BY_ARRAY["cost"].stops[0])
    axes.set(xlabel=chart.x_title, ylabel=chart.y_title)
    if chart.clock and chart.clock.epoch and len(x):
        ticks = np.unique(x[np.linspace(0, len(x) - 1, _DATES).round().astype(int)])
        axes.set_xticks(ticks, [chart.clock.label(time).replace(" ", "\n") for time in ticks])
        axes.set_xlabel("date")
    if x.dtype.kind == "i":
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="#eeeeee")
    return canvas


def _picture(picture: Picture) -> Canvas:
    view = camera_axes(picture.towards).T
    seen = corners(picture) @ view
    low, high = seen[:, :2].min(axis=0), seen[:, :2].max(axis=0)
    width, height = high - low
    scale = min(_WIDTH / width, _TALLEST / height)  # inches for each unit
    if picture.labels:  # A picture grows or shrinks for its text to have a usual size.
        text = max(label.size for label in picture.labels)
        scale = min(max(scale, _SMALLEST_TEXT / text), _WIDTH / width, _LARGEST_TEXT / text)
    canvas = Canvas(figsize=(width * scale, height * scale))
    axes = canvas.add_axes((0, 0, 1, 1), xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    axes.set_axis_off()
    layers = [layer for layer in picture.layers if len(layer.shapes)]
    for layer in sorted(layers, key=_painting_order):
        _layer(axes, layer, layer.shapes @ view, _POINTS_PER_INCH * scale)
    axes.add_collection(
        LineCollection(
            list((picture.guides @ view)[..., :2]),
            colors=_INK,
            linewidths=0.6,
            zorder=0.5 if picture.layers[0].radius else 2,
            clip_on=False,
        )
    )
    for label in picture.labels:
        x, y, _ = np.array(label.at) @ view
        axes.text(
            x,
            y,
            label.text,
            color=_INK,
            fontsize=_FONT_OVER_LETTER * label.size * _POINTS_PER_INCH * scale,
            ha=_ALIGNMENT[label.anchor],
            va="center",
            rotation=90 if label.upright else 0,
            rotation_mode="anchor",
        )
    _legends(canvas, layers)
    return canvas


def _painting_order(layer: Layer) -> tuple[bool, float]:
    """Thick lines cover thin ones, and points cover all."""
    is_points = layer.shapes.shape[1] == 1
    return is_points, layer.radius


def _ramp(layer: Layer) -> Any:
    ramp = LinearSegmentedColormap.from_list("", BY_ARRAY[layer.colour].stops)
    return mpl.cm.ScalarMappable(Normalize(*layer.limits), ramp)


def _colours(layer: Layer) -> Floats:
    if not layer.colour:
        return np.repeat(to_rgba_array(_INK), len(layer.shapes), axis=0)
    colours, values = BY_ARRAY[layer.colour], layer.arrays[layer.colour]
    if not colours.categories:
        return np.asarray(_ramp(layer).to_rgba(values))
    known = colours.by_category
    return np.asarray(to_rgba_array([known.get(value, NO_CATEGORY) for value in values.tolist()]))


def _layer(axes: Axes, layer: Layer, shapes: Floats, points_per_unit: float) -> None:
    order = np.argsort(shapes[..., 2].mean(axis=1), kind="stable")  # The farthest first.
    flat, colours = shapes[order, :, :2], _colours(layer)[order]
    size = 2 * layer.radius * points_per_unit
    style: dict[str, Any] = {"rasterized": len(flat) > _MOST_VECTORS, "clip_on": False, "zorder": 1}
    if flat.shape[1] == 1:
        axes.scatter(
            flat[:, 0, 0],
            flat[:, 0, 1],
            s=size**2,
            c=colours,
            edgecolors="white",
            linewidths=0.4,
            **style,
        )
    elif flat.shape[1] == 2:
        axes.add_collection(
            LineCollection(list(flat), colors=colours, linewidths=size, capstyle="round", **style)
        )
    else:
        axes.add_collection(
            PolyCollection(
                list(flat), facecolors=colours, edgecolors=colours, linewidths=0.3, **style
            )
        )


def _legends(canvas: Canvas, layers: list[Layer]) -> None:
    """One legend for each coloured array, in a row under the picture."""
    coloured = {layer.colour: layer for layer in layers if layer.colour not in ("", "member")}
    width, height = canvas.get_size_inches()
    for k, layer in enumerate(coloured.values()):
        from_centre = _BETWEEN_LEGENDS * (k - (len(coloured) - 1) / 2)
        middle, colours = 0.5 + from_centre / width, BY_ARRAY[layer.colour]
        if colours.categories:
            present = set(layer.arrays[layer.colour].tolist())
            entries = [
                Patch(color=colours.by_category[v], label=text)
                for v, text in colours.categories
                if v in present
            ]
            canvas.legend(
                handles=entries[:_MOST_LEGEND_ENTRIES],
                title=layer.colour,
                loc="upper center",
                bbox_to_anchor=(middle, -_LEGEND_BELOW / height),
                ncols=5,
                frameon=False,
                handlelength=0.9,
                handletextpad=0.3,
                columnspacing=0.8,
            )
        else:
            left, bottom = middle - _RAMP_WIDTH / 2 / width, -_RAMP_BELOW / height
            bar = canvas.add_axes((left, bottom, _RAMP_WIDTH / width, _RAMP_HEIGHT / height))
            canvas.colorbar(_ramp(layer), bar, orientation="horizontal", ticks=MaxNLocator(3))
            bar.set_title(layer.colour, fontsize=_FONT_SIZE)
