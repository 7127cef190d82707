"""An axis with its ticks and its title, beside any picture."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ced_core.runtime import Floats

from ..model.clock import Clock
from .model import CENTRE, GLYPH_WIDTH, RIGHT, Label, make_polygons
from .ticks import list_angle_ticks, list_time_ticks

LONGITUDE, LATITUDE = "longitude", "latitude"

# In sizes of the text:
_TICK, _NUMBERS, _TITLE = 0.4, 1.5, 3.6
_SMALL = 0.9
_ROOM_ACROSS, _ROOM_UP = 6.0, 3.0  # for each tick
_MOST_TICKS = 6


@dataclass(frozen=True)
class Ruler:
    """The values from `low` to `high`, which may be times."""

    title: str
    low: float
    high: float
    clock: Clock = field(default_factory=Clock)

    def list_ticks(self, most: float) -> dict[float, str]:
        """Round values within it, with their texts."""
        ticks = self._list_at_most(most)
        return ticks if len(ticks) > 1 else self._list_at_most(1.5 * most)  # One gives no scale.

    def _list_at_most(self, most: float) -> dict[float, str]:
        for name, sides in ((LONGITUDE, "WE"), (LATITUDE, "SN")):
            if self.title.startswith(name):
                return list_angle_ticks(self.low, self.high, most, sides)
        return list_time_ticks(self.low, self.high, most, self.clock)

    def measure_share(self, value: float) -> float:
        """How far along it a value is."""
        return (value - self.low) / ((self.high - self.low) or 1.0)


def name_quantity(name: str, unit: str) -> str:
    """The title of an axis or a legend."""
    return f"{name} ({unit})" if unit else name


def name_time(clock: Clock) -> str:
    """The title of an axis of time."""
    return "date" if clock.epoch else name_quantity("time", clock.unit)


def draw_level_axis(
    ruler: Ruler, left: float, right: float, y: float, size: float
) -> tuple[list[Label], Floats]:
    """Ticks, numbers and the title, under the line from `left` to `right`."""
    ticks = ruler.list_ticks(_count_ticks(right - left, _ROOM_ACROSS * size))
    xs = [left + ruler.measure_share(at) * (right - left) for at in ticks]
    labels = [
        Label(text, (x, y - _NUMBERS * size, 0), _SMALL * size, CENTRE)
        for x, text in zip(xs, ticks.values(), strict=True)
    ]
    labels.append(Label(ruler.title, ((left + right) / 2, y - _TITLE * size, 0), size, CENTRE))
    return labels, make_polygons([xs, xs], [y, y - _TICK * size])


def draw_upright_axis(
    ruler: Ruler, bottom: float, top: float, x: float, size: float
) -> tuple[list[Label], Floats]:
    """The same to the left of the line from `bottom` to `top`."""
    ticks = ruler.list_ticks(_count_ticks(top - bottom, _ROOM_UP * size))
    ys = [bottom + ruler.measure_share(at) * (top - bottom) for at in ticks]
    end, small = x - 2 * _TICK * size, _SMALL * size
    labels = [
        Label(text, (end, y, 0), small, RIGHT) for y, text in zip(ys, ticks.values(), strict=True)
    ]
    beside = end - max(map(len, ticks.values()), default=0) * GLYPH_WIDTH * small - _NUMBERS * size
    labels.append(Label(ruler.title, (beside, (bottom + top) / 2, 0), size, CENTRE, upright=True))
    return labels, make_polygons([x, x - _TICK * size], [ys, ys])


def draw_both_axes(
    across: Ruler, up: Ruler, box: tuple[float, float, float, float], size: float
) -> tuple[list[Label], Floats]:
    """Those of a `box`, which is its left, right, bottom and top."""
    left, right, bottom, top = box
    labels, ticks = draw_level_axis(across, left, right, bottom, size)
    more, upright = draw_upright_axis(up, bottom, top, left, size)
    return labels + more, np.concatenate([ticks, upright])


def _count_ticks(length: float, room: float) -> float:
    return float(np.clip(length / room, 2, _MOST_TICKS))
