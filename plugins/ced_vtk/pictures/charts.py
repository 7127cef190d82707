"""Curves and points over two axes, as a picture like any other."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from ced_core.runtime import Floats

from ..model.clock import Clock
from ..model.ensemble import Member
from ..text.numbers import format_number
from .callouts import place_callouts, sample_label_points
from .colours import FAINT
from .model import (
    CENTRE,
    LEFT,
    RIGHT,
    Label,
    Part,
    Picture,
    make_polygons,
    shorten_text,
    stack_layer,
)

_TICKS, _DATES = 6, 5  # At most so many fit along an axis.
_MOST_MARKED = 130  # A curve of more points is a bare line.
_MARGIN = 0.04  # of an axis, beyond its values
_DASHES = 60
# The frame is 1 high.
_TEXT = 0.05
_LINE_RADIUS, _POINT_RADIUS = 0.005, 0.009
_TICK = 0.02
_LOOSE_RADIUS = 0.018
_BETWEEN_CHARTS = 1.6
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

    def text(self, value: float) -> str:
        return self.clock.label(value) if self.clock else format_number(value)


def make_time_axis(clock: Clock, rules: dict[str, float] | None = None) -> Axis:
    """An axis of time, or of dates."""
    title = "date" if clock.epoch else f"time ({clock.unit})" if clock.unit else "time"
    return Axis(title, clock, rules or {})


def w2_title(member: Member, quantity: str = "W2") -> str:
    """The title of an axis in the field's unit."""
    return f"{quantity} ({member.unit})" if member.unit else quantity


def draw_chart(curves: Sequence[Curve], x: Axis, y: Axis, width: float = 2.6) -> Picture:
    """The curves in a frame that is `width` wide and 1 high."""
    across = _Scale(x, np.concatenate([curve.x for curve in curves]), width)
    up = _Scale(y, np.concatenate([curve.y for curve in curves]), 1.0)
    lines: list[Part] = []
    points: list[Part] = []
    keys: list[tuple[float, str, int]] = []  # where each named curve ends, and its colour
    loose: list[tuple[str, Floats]] = []
    for k, curve in enumerate(curves):
        series = k % FAINT if curve.colour is None else curve.colour
        is_known = np.isfinite(curve.x) & np.isfinite(curve.y)
        shapes = make_polygons(
            [across(curve.x)], [up(curve.y)], 0.0 if series == FAINT else _LINE_RADIUS
        )
        tips = _write_tips(curve, x, y)
        if curve.labels is None:
            joined = np.flatnonzero(is_known[:-1] & is_known[1:])
            segments = np.concatenate([shapes[joined], shapes[joined + 1]], axis=1)
            lines.append((segments, {"series": series, "text": tips[joined]}))
        else:
            loose += [one for one in zip(curve.labels, shapes[:, 0], strict=True) if one[0]]
        if curve.labels is not None or (len(shapes) <= _MOST_MARKED and series != FAINT):
            points.append((shapes[is_known], {"series": series, "text": tips[is_known]}))
        if curve.name and curve.has_key and is_known.any() and len(curves) > 1:
            end = shapes[is_known][-1, 0, 1] if curve.labels is None else 1 - 2 * k * _TEXT
            keys.append((end, shorten_text(curve.name), series))
    labels, guides = _draw_frame(across, up)
    free = 0.0
    for end, name, series in sorted(keys):  # A name moves up where it would meet the one below.
        at, free = max(end, free), max(end, free) + 1.7 * _TEXT
        labels.append(Label(name, (width + 5 * _TICK, at, 0), 0.9 * _TEXT, LEFT))
        points.append((make_polygons([width + 3 * _TICK], [at]), {"series": series, "text": name}))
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
    return Picture(layers, labels, guides)


def stack_charts(charts: Sequence[Picture]) -> Picture:
    """Some charts as one picture, each under the one before."""
    labels, guides = [], []
    parts: list[list[Part]] = [[] for _ in charts[0].layers]
    for k, one in enumerate(charts):
        down = k * _BETWEEN_CHARTS
        labels += [replace(a, at=(a.at[0], a.at[1] - down, a.at[2])) for a in one.labels]
        guides.append(one.guides - [0, down, 0])
        for own, layer in zip(parts, one.layers, strict=True):
            if len(layer.shapes):
                own.append((layer.shapes - [0, down, 0], layer.arrays))
    layers = [
        stack_layer(layer.name, own, layer.colour, layer.radius)
        for own, layer in zip(parts, charts[0].layers, strict=True)
    ]
    return Picture(layers, labels, np.concatenate(guides))


def list_ticks(axis: Axis, values: Floats) -> dict[float, str]:
    """Those that lie among the `values`, with their texts."""
    ticks = _Scale(axis, values, 1.0).ticks()
    return {at: text for at, text in ticks.items() if values.min() <= at <= values.max()}


def _write_tips(curve: Curve, x: Axis, y: Axis) -> NDArray[np.str_]:
    names = curve.labels or [curve.name] * len(curve.x)
    values = zip(names, curve.x.tolist(), curve.y.tolist(), strict=True)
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
        self.is_whole = values.dtype.kind in "iu"
        low, high = self.values.min(), self.values.max()
        margin = _MARGIN * (high - low) or abs(high) / 2 or 1.0
        self.low, self.high = low - margin, high + margin

    def __call__(self, values: NDArray[np.number] | float) -> Floats:
        return np.asarray((values - self.low) * (self.length / (self.high - self.low)))

    def ticks(self) -> dict[float, str]:
        """Round numbers; or, for dates, some of the values."""
        clock = self.axis.clock
        if clock and clock.epoch:
            wanted = np.linspace(self.values.min(), self.values.max(), _DATES)
            nearest = self.values[np.abs(self.values - wanted[:, None]).argmin(axis=1)]
            return {time: clock.label(time) for time in nearest.tolist()}
        span = self.high - self.low
        power = 10.0 ** np.floor(np.log10(span / _TICKS))
        step = next(k * power for k in (1, 2, 5, 10) if span / (k * power) <= _TICKS)
        step = max(step, 1) if self.is_whole else step
        counts = np.arange(np.ceil(self.low / step), np.floor(self.high / step) + 1)
        return {tick: f"{tick + 0.0:.10g}" for tick in (counts * step).tolist()}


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
        labels.append(Label(text, (x, 1 + (1 + 2 * row) * _TEXT, 0), 0.9 * _TEXT, CENTRE))
    for text, value in up.axis.rules.items():
        y = float(up(value))
        guides.append(make_polygons(list(width * dashes), [y, y]))
        labels.append(Label(text, (width, y + _TEXT, 0), 0.9 * _TEXT, RIGHT))
    return labels, np.concatenate(guides)
