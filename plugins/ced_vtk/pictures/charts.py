"""Curves and points over two axes, as a picture like any other."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ced_core.runtime import Floats

from ..model.clock import Clock
from ..model.columns import Columns, join_columns
from ..model.ensemble import Member
from ..text.names import shorten_names
from ..text.numbers import format_number
from .axes import name_quantity, name_time
from .callouts import place_callouts, sample_label_points
from .colours import FAINT
from .model import (
    CENTRE,
    LEFT,
    RIGHT,
    Cursor,
    Label,
    Part,
    Picture,
    find_corners,
    make_polygons,
    stack_layer,
)
from .ticks import list_number_ticks, list_power_ticks, list_time_ticks

_TICKS = 6  # At most so many fit along an axis.
_MOST_MARKED = 130  # A curve of more points is a bare line.
_MARGIN = 0.04  # of an axis, beyond its values
_DASHES = 60
# The frame is 1 high.
_TEXT = 0.05
_LINE_RADIUS, _POINT_RADIUS = 0.005, 0.009
_TICK = 0.02
_LOOSE_RADIUS = 0.018
_BETWEEN_CHARTS = 0.12
_CALLOUTS = 1.5  # the extent that gives them a fitting size


@dataclass(frozen=True, eq=False)
class Curve:
    """Values `y` over `x`. A NaN breaks the line, and a name is written at its end."""

    x: NDArray[np.number]
    y: NDArray[np.number]
    name: str = ""
    labels: Sequence[str] | None = None  # With these, it is loose points that each have a name.
    colour: int | None = None  # by default, its place among the curves
    has_key: bool = True  # Without one, its name shows only under the pointer.


@dataclass(frozen=True)
class Axis:
    """`rules` are dashed lines across the frame: the text of each, and its value on this axis."""

    title: str
    clock: Clock | None = None  # if it is time
    rules: dict[str, float] = field(default_factory=dict)
    has_zero: bool = False
    covers: Sequence[float] = ()  # values that the axis must reach
    is_logarithmic: bool = False

    def text(self, value: float) -> str:
        return self.clock.label(value) if self.clock else format_number(value)


def make_time_axis(clock: Clock, rules: dict[str, float] | None = None) -> Axis:
    """An axis of time, or of dates."""
    return Axis(name_time(clock), clock, rules or {})


def w2_title(member: Member, quantity: str = "W2") -> str:
    """The title of an axis in the field's unit."""
    return name_quantity(quantity, member.unit)


def draw_chart(curves: Sequence[Curve], x: Axis, y: Axis, width: float = 2.6) -> Picture:
    """The curves in a frame that is `width` wide and 1 high."""
    across = _Scale(x, np.concatenate([curve.x for curve in curves]), width)
    up = _Scale(y, np.concatenate([curve.y for curve in curves]), 1.0)
    lines: list[Part] = []
    points: list[Part] = []
    keys: list[tuple[float, str, int]] = []  # where each named curve ends, and its colour
    loose: list[tuple[str, Floats]] = []
    named = list(dict.fromkeys(name for curve in curves for name in _name_points(curve) if name))
    row_of = {name: k for k, name in enumerate(named)}
    short = shorten_names([curve.name for curve in curves])
    for k, curve in enumerate(curves):
        series = k % FAINT if curve.colour is None else curve.colour
        is_known = np.isfinite(curve.x) & np.isfinite(curve.y)
        shapes = make_polygons(
            [across(curve.x)], [up(curve.y)], 0.0 if series == FAINT else _LINE_RADIUS
        )
        values: Columns = {
            "series": np.full(len(shapes), series),
            "text": _write_tips(curve, x, y),
            "member": np.array([row_of.get(name, -1) for name in _name_points(curve)], np.int64),
            "time": np.where(x.clock is None, np.nan, curve.x),
        }
        if curve.labels is None:
            joined = np.flatnonzero(is_known[:-1] & is_known[1:])
            segments = np.concatenate([shapes[joined], shapes[joined + 1]], axis=1)
            lines.append((segments, {name: own[joined] for name, own in values.items()}))
        else:
            loose += [one for one in zip(curve.labels, shapes[:, 0], strict=True) if one[0]]
        if curve.labels is not None or (len(shapes) <= _MOST_MARKED and series != FAINT):
            points.append((shapes[is_known], {name: own[is_known] for name, own in values.items()}))
        if curve.name and curve.has_key and is_known.any() and len(curves) > 1:
            end = shapes[is_known][-1, 0, 1] if curve.labels is None else 1 - 2 * k * _TEXT
            keys.append((end, short[k], series))
    labels, guides = _draw_frame(across, up)
    free = 0.0
    for end, name, series in sorted(keys):  # A name moves up where it would meet the one below.
        at, free = max(end, free), max(end, free) + 1.7 * _TEXT
        labels.append(Label(name, (width + 5 * _TICK, at, 0), 0.9 * _TEXT, LEFT))
        key = {"series": series, "text": name, "member": row_of.get(name, -1), "time": np.nan}
        if loose:
            points.append((make_polygons([width + 3 * _TICK], [at]), key))
        else:
            lines.append((make_polygons([width + _TICK, width + 4 * _TICK], [at, at]), key))
    if loose:
        names, anchors = [name for name, _ in loose], np.array([at for _, at in loose])
        frame = np.linspace(guides[:, 0], guides[:, 1], _DASHES).reshape(-1, 3)
        crowd = np.concatenate([anchors, frame, *map(sample_label_points, labels)])
        more, pointers = place_callouts(names, anchors, crowd, _CALLOUTS)
        labels, guides = labels + more, np.concatenate([guides, pointers])
    is_large = 0 < len(loose) <= _MOST_MARKED
    layers = [
        stack_layer("Curves", lines, "series", _LINE_RADIUS),
        stack_layer("Points", points, "series", _LOOSE_RADIUS if is_large else _POINT_RADIUS),
    ]
    cursors = [Cursor.across([across.low, across.high], [0, width], 0, 1)] * (x.clock is not None)
    tabulate = partial(_tabulate_curves, curves, x, y)
    return Picture(layers, labels, guides, names=named, cursors=cursors, tabulate=tabulate)


def _name_points(curve: Curve) -> Sequence[str]:
    return curve.labels or [curve.name] * len(curve.x)


def _tabulate_curves(curves: Sequence[Curve], x: Axis, y: Axis) -> Columns:
    """Every point, and then the rules. A rule lacks the other axis's value."""
    rules = [Curve(np.array([at]), np.array([np.nan]), name) for name, at in x.rules.items()]
    rules += [Curve(np.array([np.nan]), np.array([at]), name) for name, at in y.rules.items()]
    parts = []
    for curve in [*curves, *rules]:
        rows = np.isfinite(curve.x) | np.isfinite(curve.y)
        xs, n = curve.x[rows], len(curve.x)
        part = {"curve": np.full(n, curve.name), "member": np.array(curve.labels or [""] * n, str)}
        part = {name: own[rows] for name, own in part.items()}
        part |= {"x_title": np.full(len(xs), x.title), "y_title": np.full(len(xs), y.title)}
        is_dated = x.clock is not None and x.clock.epoch
        part["date"] = np.array([x.text(at) if is_dated and at == at else "" for at in xs], str)
        parts.append(part | {"x": xs, "y": curve.y[rows]})
    return join_columns(parts)


def stack_charts(charts: Sequence[Picture]) -> Picture:
    """Some charts as one picture, each under the one before."""
    labels, guides, cursors = [], [], []
    names = list(dict.fromkeys(name for one in charts for name in one.names))
    parts: list[list[Part]] = [[] for _ in charts[0].layers]
    down = 0.0
    for above, one in zip([None, *charts], charts, strict=False):
        if above is not None:
            down += (
                _BETWEEN_CHARTS + find_corners(one)[:, 1].max() - find_corners(above)[:, 1].min()
            )
        labels += [replace(a, at=(a.at[0], a.at[1] - down, a.at[2])) for a in one.labels]
        guides.append(one.guides - [0, down, 0])
        cursors += [Cursor(own.times, own.paths - [0, down, 0]) for own in one.cursors]
        rows = np.array([*map(names.index, one.names), -1])
        for own, layer in zip(parts, one.layers, strict=True):
            if len(layer.shapes):
                values = layer.arrays | {"member": rows[layer.arrays["member"]]}
                own.append((layer.shapes - [0, down, 0], values))
    layers = [
        stack_layer(layer.name, own, layer.colour, layer.radius)
        for own, layer in zip(parts, charts[0].layers, strict=True)
    ]

    def tabulate() -> Columns:
        return join_columns([one.tabulate() for one in charts if one.tabulate])

    return Picture(
        layers, labels, np.concatenate(guides), names=names, cursors=cursors, tabulate=tabulate
    )


def _write_tips(curve: Curve, x: Axis, y: Axis) -> NDArray[np.str_]:
    values = zip(_name_points(curve), curve.x.tolist(), curve.y.tolist(), strict=True)
    tips = [f"{name}\n{x.text(a)}: {y.text(b)}" if np.isfinite(a) else "" for name, a, b in values]
    return np.array([tip.strip() for tip in tips], str)


class _Scale:
    """From values to places along one side of the frame."""

    def __init__(self, axis: Axis, values: NDArray[np.number], length: float) -> None:
        self.axis, self.length = axis, length
        known = np.array(
            [*values[np.isfinite(values)], *axis.rules.values(), *axis.covers], np.float64
        )
        self.values = np.append(known, 0.0) if axis.has_zero or not len(known) else known
        if axis.is_logarithmic:
            self.values = np.log10(self.values[self.values > 0] if self.values.any() else [1.0])
        self.is_whole = values.dtype.kind in "iu"
        low, high = self.values.min(), self.values.max()
        margin = _MARGIN * (high - low) or abs(high) / 2 or 1.0
        self.low, self.high = low - margin, high + margin

    def __call__(self, values: NDArray[np.number] | float) -> Floats:
        values = np.log10(values) if self.axis.is_logarithmic else values
        return np.asarray((values - self.low) * (self.length / (self.high - self.low)))

    def ticks(self) -> dict[float, str]:
        """Round numbers, or round dates."""
        clock = self.axis.clock
        if self.axis.is_logarithmic:
            return list_power_ticks(self.low, self.high)
        if clock and clock.epoch:
            return list_time_ticks(self.values.min(), self.values.max(), _TICKS, clock)
        return list_number_ticks(self.low, self.high, _TICKS, least_step=int(self.is_whole))


def _draw_frame(across: _Scale, up: _Scale) -> tuple[list[Label], Floats]:
    """The two axes with their ticks and titles, and the rules."""
    width = across.length
    guides = [make_polygons([[0, 0], [width, 0]], [[0, 0], [0, 1]])]
    labels = [Label(across.axis.title, (width / 2, -4 * _TEXT, 0), _TEXT, CENTRE)]
    above = 1 + (1.5 + 2 * len(across.axis.rules)) * _TEXT  # the names of the upright rules
    labels.append(Label(up.axis.title, (0, above, 0), _TEXT, LEFT))
    for value, text in across.ticks().items():
        x = float(across(value))
        guides.append(make_polygons([x, x], [0, -_TICK]))
        labels.append(Label(text, (x, -1.6 * _TEXT, 0), 0.9 * _TEXT, CENTRE))
    for value, text in up.ticks().items():
        y = float(up(value))
        guides.append(make_polygons([0, -_TICK], [y, y]))
        labels.append(Label(text, (-2 * _TICK, y, 0), 0.9 * _TEXT, RIGHT))
    dashes = np.linspace(0, 1, 2 * _DASHES).reshape(-1, 2).T
    for row, (text, value) in enumerate(across.axis.rules.items()):
        x = float(across(value))
        guides.append(make_polygons([x, x], list(dashes)))
        anchor = (LEFT, CENTRE, CENTRE, RIGHT)[int(4 * x / width)]  # It stays over the frame.
        labels.append(Label(text, (x, 1 + (1 + 2 * row) * _TEXT, 0), 0.9 * _TEXT, anchor))
    for text, value in up.axis.rules.items():
        y = float(up(value))
        guides.append(make_polygons(list(width * dashes), [y, y]))
        labels.append(Label(text, (width, y + _TEXT, 0), 0.9 * _TEXT, RIGHT))
    return labels, np.concatenate(guides)
