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
from ced_vtk.pictures.model import Layer, Picture, camera_axes, corners

from .outcome import Chart

_INK = "#222222"
_WIDTH, _TALLEST = 10.0, 6.5  # inches, for a picture that is not much taller than wide
_MOST_VECTORS = 4000


def svg(content: Picture | Chart) -> str:
    """A figure's drawing."""
    style: Any = {
        "svg.fonttype": "none",
        "svg.hashsalt": "ced",
        "text.parse_math": False,
        "font.size": 11,
    }
    with mpl.rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # The browser's fonts draw the text.
        canvas = _chart(content) if isinstance(content, Chart) else _picture(content)
        stream = io.StringIO()
        canvas.savefig(
            stream,
            format="svg",
            dpi=170,
            bbox_inches="tight",
            metadata={"Date": None, "Creator": None},
        )
    return stream.getvalue()


def _chart(chart: Chart) -> Canvas:
    canvas = Canvas(figsize=(7.5, 2.6))
    axes, y = canvas.add_subplot(), chart.columns[chart.y]
    x = chart.columns.get(chart.x, np.arange(len(y)))
    axes.plot(x, y, marker="o", markersize=4 if len(y) < 60 else 2, color=BY_ARRAY["cost"].stops[0])
    axes.set(xlabel=chart.x, ylabel=chart.y)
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
        scale = min(max(scale, 0.11 / text), _WIDTH / width, 0.15 / text)
    canvas = Canvas(figsize=(width * scale, height * scale))
    axes = canvas.add_axes((0, 0, 1, 1), xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    axes.set_axis_off()
    layers = [layer for layer in picture.layers if len(layer.shapes)]
    for layer in sorted(layers, key=lambda layer: (layer.shapes.shape[1] == 1, layer.radius)):
        _layer(axes, layer, layer.shapes @ view, 72 * scale)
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
            fontsize=1.3 * label.size * 72 * scale,
            ha={0: "left", 0.5: "center", 1: "right"}[label.anchor],
            va="center",
            rotation=90 * label.upright,
            rotation_mode="anchor",
        )
    _legends(canvas, layers)
    return canvas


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
    coloured = list(
        {layer.colour: layer for layer in layers if layer.colour not in ("", "member")}.values()
    )
    width, height = canvas.get_size_inches()
    for k, layer in enumerate(coloured):
        middle, colours = 0.5 + 3.0 * (k - (len(coloured) - 1) / 2) / width, BY_ARRAY[layer.colour]
        if colours.categories:
            present = set(layer.arrays[layer.colour].tolist())
            entries = [
                Patch(color=colours.by_category[v], label=text)
                for v, text in colours.categories
                if v in present
            ]
            canvas.legend(
                handles=entries[:10],
                title=layer.colour,
                loc="upper center",
                bbox_to_anchor=(middle, -0.12 / height),
                ncols=5,
                frameon=False,
                handlelength=0.9,
                handletextpad=0.3,
                columnspacing=0.8,
            )
        else:
            bar = canvas.add_axes(
                (middle - 1.15 / width, -0.6 / height, 2.3 / width, 0.13 / height)
            )
            canvas.colorbar(_ramp(layer), bar, orientation="horizontal", ticks=MaxNLocator(3))
            bar.set_title(layer.colour, fontsize=11)
