"""Tracks over their field, for the report."""

from __future__ import annotations

import numpy as np

from ced_core.runtime import Ints

from ..model.columns import Columns
from ..model.tracks import Tracked
from .charts import Axis, list_ticks
from .model import (
    CENTRE,
    RIGHT,
    Image,
    Label,
    Layer,
    Picture,
    make_polygons,
    make_rectangles,
    outline_polygons,
)
from .panels import Panel, measure_aspect

_MOST_DRAWN, _MOST_SEGMENTS = 400, 30_000
_TEXT, _TICK, _LINE = 0.011, 0.006, 0.0008  # A map is 1 wide.


def draw_track_map(tracked: Tracked, panel: Panel, quantity: str) -> tuple[Picture, int]:
    """The tracks that last longest over a field, and how many those are."""
    found, raster, height = tracked.found, panel.raster, measure_aspect(panel)
    longest = np.argsort(-found.lifetimes, kind="stable")[:_MOST_DRAWN]
    chosen = longest[: np.count_nonzero(np.cumsum(tracked.counts[longest]) <= _MOST_SEGMENTS) or 1]
    order, is_first = tracked.order_points()
    is_drawn = np.isin(found.tracks[order], chosen)
    order, is_first = order[is_drawn], is_first[is_drawn]
    xs, ys = (raster.shares(tracked.drawn[order]) * [1, height]).T
    places = make_polygons([xs], [ys])
    tracks, zoom = found.tracks[order], max(height, 1)
    joined, last = np.flatnonzero(~is_first), np.flatnonzero(np.diff(tracks, append=-1))

    def describe(rows: Ints) -> Columns:
        own = tracks[rows]
        return {"kind": found.signs[own], "track": own, "lifetime": found.lifetimes[own]}

    segments = np.concatenate([places[joined - 1], places[joined]], axis=1)
    layers = [
        Layer("Tracks", segments, describe(joined), "kind", _LINE * zoom),
        Layer("Ends", places[last], describe(last), "kind", 2.5 * _LINE * zoom),
    ]
    guides, labels = [outline_polygons(make_rectangles(0, 1, 0, height))], []
    size, tick = _TEXT * zoom, _TICK * zoom
    for k, length in enumerate((1, height)):
        for at, text in list_ticks(Axis(""), raster.low[k] + np.array([0, raster.size[k]])).items():
            x = float((at - raster.low[k]) / raster.size[k] * length)
            along, out = [x, x], [0, -tick]
            guides.append(make_polygons(out, along) if k else make_polygons(along, out))
            place = (-2 * tick, x, 0.0) if k else (x, -tick - size, 0.0)
            labels.append(Label(text, place, size, RIGHT if k else CENTRE))
    is_map = tracked.on_sphere and np.array_equal(tracked.drawn, found.positions)
    names = ("longitude", "latitude", "z") if is_map else ("x", "y", "z")
    labels.append(Label(names[raster.axes[0]], (0.5, -tick - 3 * size, 0), size, CENTRE))
    labels.append(Label(names[raster.axes[1]], (0, height + size, 0), size))
    images = [Image(raster.values, 0, 1, 0, height)]
    picture = Picture(layers, labels, np.concatenate(guides), images=images, quantity=quantity)
    return picture, len(chosen)
