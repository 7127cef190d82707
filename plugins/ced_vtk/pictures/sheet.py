"""A picture laid flat on a page, and coloured. Lengths are pixels, and y runs down."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ced_core.runtime import Floats, Ints

from ..text.names import shorten_names
from .colours import BY_ARRAY, NO_CATEGORY, Colours, choose_limits, legend_title
from .model import Label, Layer, Picture, camera_axes, find_corners

INK = "#222222"

_WIDTH, _TALLEST = 940.0, 600.0  # for a picture that is not much taller than wide
_SMALLEST_TEXT, _LARGEST_TEXT = 9.5, 12.0
_FONT_OVER_LETTER = 1.3  # A label's size is that of its capitals, and a font's is larger.


@dataclass(frozen=True, eq=False)
class Marks:
    """A layer's shapes as (n, corners, 2), the farthest first."""

    layer: Layer
    rows: Ints  # of the layer, in that order
    shapes: Floats
    colours: list[str]
    thickness: float


@dataclass(frozen=True, eq=False)
class Pixels:
    """An image as rows of RGBA from the top down, between two corners."""

    colours: NDArray[np.uint8]
    top_left: Floats
    bottom_right: Floats


@dataclass(frozen=True)
class Legend:
    """A ramp between its `limits`, or the categories that occur."""

    title: str
    colours: Colours
    limits: tuple[float, float]


@dataclass(frozen=True, eq=False)
class Sheet:
    """What to paint, in order. A label's size is that of its font."""

    width: float
    height: float
    images: list[Pixels]
    marks: list[Marks]
    guides: Floats
    guides_on_top: bool
    labels: list[Label]
    legends: list[Legend]


def flatten_picture(picture: Picture) -> Sheet:
    """`picture` as its viewer sees it, grown or shrunk for its text to have a usual size."""
    view = camera_axes(picture.towards).T
    seen = find_corners(picture) @ view
    low, high = seen[:, :2].min(axis=0), seen[:, :2].max(axis=0)
    width, height = np.maximum(high - low, np.finfo(float).tiny)
    scale = min(_WIDTH / width, _TALLEST / height)
    if picture.labels:
        text = max(label.size for label in picture.labels)
        scale = min(max(scale, _SMALLEST_TEXT / text), _WIDTH / width, _LARGEST_TEXT / text)

    def placed(points: Floats) -> Floats:
        on_page: Floats = ((points @ view)[..., :2] - [low[0], high[1]]) * [scale, -scale]
        return on_page

    layers = [layer for layer in picture.layers if len(layer.shapes)]
    marks = []
    # Thick lines cover thin ones, and points cover all.
    parts = [part for layer in layers for part in layer.split_by_thickness()]
    for layer in sorted(parts, key=lambda layer: (layer.shapes.shape[1] == 1, layer.radius)):
        rows = np.argsort((layer.shapes @ view)[..., 2].mean(axis=1), kind="stable")
        shapes, colours = placed(layer.shapes[rows]), _colour_shapes(layer, rows)
        marks.append(Marks(layer, rows, shapes, colours, 2 * layer.radius * scale))
    labels = []
    for label in picture.labels:
        x, y = placed(np.array(label.at)).tolist()
        labels.append(replace(label, at=(x, y, 0), size=_FONT_OVER_LETTER * label.size * scale))
    images, scales = _place_images(picture, placed)
    return Sheet(
        width=width * scale,
        height=height * scale,
        images=images,
        marks=marks,
        guides=placed(picture.guides),
        guides_on_top=not picture.layers[0].radius,
        labels=labels,
        legends=scales + make_legends(layers, picture.names),
    )


def _place_images(
    picture: Picture, placed: Callable[[Floats], Floats]
) -> tuple[list[Pixels], list[Legend]]:
    """The images on the page, and a legend for the fields and one for their difference."""
    images, legends = [], []
    for array in dict.fromkeys(one.array for one in picture.images):
        own = [one for one in picture.images if one.array == array]
        known = np.concatenate([one.values[~np.isnan(one.values)] for one in own])
        ends = (float(known.min()), float(known.max())) if len(known) else (0.0, 1.0)
        title = picture.quantity if array == "mean" else array
        legends.append(legend := Legend(title, BY_ARRAY[array], choose_limits(array, *ends)))
        for one in own:
            values = one.values[::-1]
            rgb = _map_to_ramp(np.nan_to_num(values), legend.colours, legend.limits)
            rgba = np.dstack([rgb, np.where(np.isnan(values), 0, 255)]).astype(np.uint8)
            corners = np.array([[one.left, one.top, 0], [one.right, one.bottom, 0]])
            images.append(Pixels(rgba, *placed(corners)))
    return images, legends


def make_legends(layers: list[Layer], names: Sequence[str] = ()) -> list[Legend]:
    """One for each array that colours some shapes and needs explaining."""
    coloured = {layer.colour: layer for layer in layers if len(layer.shapes)}
    found = []
    for name, layer in coloured.items():
        if title := legend_title(name):
            colours = BY_ARRAY[name]
            if name == "side":
                colours = colours.name_categories(shorten_names(names))
            found.append(
                Legend(title, colours.select_categories(layer.arrays[name].tolist()), layer.limits)
            )
    return found


def _colour_shapes(layer: Layer, rows: Ints) -> list[str]:
    if not layer.colour:
        return [INK] * len(rows)
    colours, values = BY_ARRAY[layer.colour], layer.arrays[layer.colour][rows]
    if colours.categories:
        known = colours.by_category
        return [known.get(value, NO_CATEGORY) for value in values.tolist()]
    red, green, blue = _map_to_ramp(values, colours, layer.limits).T
    return [f"#{colour:06x}" for colour in (red << 16 | green << 8 | blue).tolist()]


def _map_to_ramp(values: Floats, ramp: Colours, limits: tuple[float, float]) -> Ints:
    """Red, green and blue from 0 to 255, along a new last axis."""
    stops = np.linspace(*limits, len(ramp.stops))
    channels = [np.interp(values, stops, channel) for channel in np.transpose(ramp.rgb)]
    return np.asarray(np.round(255 * np.stack(channels, axis=-1)), np.int64)
