"""Curves and points over two axes, as a picture like any other."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ced_core.runtime import Floats

from ..model.clock import Clock
from ..model.numbers import figures
from .model import CENTRE, LEFT, RIGHT, Label, Part, Picture, polygons, short, stacked

_TICKS, _DATES = 6, 5  # At most so many fit along an axis.
_MOST_MARKED = 130  # A curve of more points is a bare line.
_MARGIN = 0.04  # of an axis, beyond its values
_DASHES = 60
# The frame is 1 high.
_TEXT = 0.05
_LINE_RADIUS, _POINT_RADIUS = 0.005, 0.009
_TICK = 0.02


@dataclass(frozen=True, eq=False)
class Curve:
    """Values `y` over `x`. A NaN breaks the line, and a name is written at its end."""

    x: NDArray[np.number]
    y: NDArray[np.number]
    name: str = ""
    is_joined: bool = True
    colour: int | None = None  # by default, its place among the curves


@dataclass(frozen=True)
class Axis:
    """`rules` are dashed lines across the frame: the text of each, and its value on this axis."""

    title: str
    clock: Clock | None = None  # if it is time
    rules: dict[str, float] = field(default_factory=dict)
    has_zero: bool = False

    def text(self, value: float) -> str:
        return self.clock.label(value) if self.clock else figures(value)


def over_time(clock: Clock, rules: dict[str, float] | None = None) -> Axis:
    """An axis of time, or of dates."""
    title = "date" if clock.epoch else f"time ({clock.unit})" if clock.unit else "time"
    return Axis(title, clock, rules or {})


def chart(curves: Sequence[Curve], x: Axis, y: Axis, width: float = 2.6) -> Picture:
    """The curves in a frame that is `width` wide and 1 high."""
    across = _Scale(x, np.concatenate([curve.x for curve in curves]), width)
    up = _Scale(y, np.concatenate([curve.y for curve in curves]), 1.0)
    lines: list[Part] = []
    points: list[Part] = []
    ends = []
    for k, curve in enumerate(curves):
        shapes = polygons([across(curve.x)], [up(curve.y)])
        is_known = np.isfinite(curve.x) & np.isfinite(curve.y)
        series = k if curve.colour is None else curve.colour
        name = f"{curve.name}\n" if curve.name else ""
        values = zip(curve.x.tolist(), curve.y.tolist(), is_known, strict=True)
        tips = np.array([f"{name}{x.text(a)}: {y.text(b)}" if on else "" for a, b, on in values])
        joined = np.flatnonzero(is_known[:-1] & is_known[1:] & curve.is_joined)
        segments = np.concatenate([shapes[joined], shapes[joined + 1]], axis=1)
        lines.append((segments, {"series": series, "text": tips[joined]}))
        if len(shapes) <= _MOST_MARKED or not curve.is_joined:
            points.append((shapes[is_known], {"series": series, "text": tips[is_known]}))
        if curve.name and is_known.any():
            ends.append((shapes[is_known][-1, 0, 1], short(curve.name)))
    labels, guides = _frame(across, up)
    layers = [
        stacked("Curves", lines, "series", _LINE_RADIUS),
        stacked("Points", points, "series", _POINT_RADIUS),
    ]
    return Picture(layers, labels + _names(ends, width), guides)


class _Scale:
    """From values to places along one side of the frame."""

    def __init__(self, axis: Axis, values: NDArray[np.number], length: float) -> None:
        self.axis, self.length = axis, length
        known = np.array([*values[np.isfinite(values)], *axis.rules.values()], np.float64)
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


def _frame(across: _Scale, up: _Scale) -> tuple[list[Label], Floats]:
    """The two axes with their ticks and titles, and the rules."""
    width = across.length
    guides = [polygons([[0, 0], [width, 0]], [[0, 0], [0, 1]])]
    labels = [Label(across.axis.title, (width / 2, -4 * _TEXT, 0), _TEXT, CENTRE)]
    labels.append(Label(up.axis.title, (0, 1 + 1.5 * _TEXT, 0), _TEXT, LEFT))
    for value, text in across.ticks().items():
        x = float(across(value))
        guides.append(polygons([x, x], [0, -_TICK]))
        labels.append(Label(text, (x, -1.6 * _TEXT, 0), 0.9 * _TEXT, CENTRE))
    for value, text in up.ticks().items():
        y = float(up(value))
        guides.append(polygons([0, -_TICK], [y, y]))
        labels.append(Label(text, (-2 * _TICK, y, 0), 0.9 * _TEXT, RIGHT))
    dashes = np.linspace(0, 1, 2 * _DASHES).reshape(-1, 2).T
    for row, (text, value) in enumerate(across.axis.rules.items()):
        x = float(across(value))
        guides.append(polygons([x, x], list(dashes)))
        side, anchor = (-1, RIGHT) if x > width / 2 else (1, LEFT)
        labels.append(Label(text, (x + side * _TICK, 1 - (1 + 2 * row) * _TEXT, 0), _TEXT, anchor))
    for text, value in up.axis.rules.items():
        y = float(up(value))
        guides.append(polygons(list(width * dashes), [y, y]))
        labels.append(Label(text, (2 * _TICK, y + _TEXT, 0), 0.9 * _TEXT, LEFT))
    return labels, np.concatenate(guides)


def _names(ends: list[tuple[float, str]], width: float) -> list[Label]:
    """Each name beside its curve's end, moved up where it would meet the one below."""
    labels, free = [], 0.0
    for y, name in sorted(ends):
        labels.append(Label(name, (width + _TICK, max(y, free), 0), 0.9 * _TEXT, LEFT))
        free = max(y, free) + 1.5 * _TEXT
    return labels
