"""Diagrams in their plane: one at a time, or all of a member's as a vineyard."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

import ced_core as ced
from ced_core.runtime import Floats

from ..model.ensemble import Member, first_time
from ..text.names import shorten_text
from .axes import Ruler, draw_both_axes, name_quantity, name_time
from .model import (
    CENTRE,
    RIGHT,
    Label,
    Layer,
    Picture,
    make_polygons,
    make_rectangles,
    outline_polygons,
    stack_layer,
)

# Shares of the range of values:
POINT_RADIUS = 0.012
_TEXT_SIZE, _VINEYARD_TEXT_SIZE = 0.036, 0.058
_VINEYARD_DEPTH = 1.6
# In text sizes:
_TITLE_OFFSET = 1.8
_SMALL_TEXT, _LARGE_TEXT = 0.8, 1.2
_VINE_RADIUS = 0.09
_LETTERS_OF_A_TITLE = 36  # A longer one has smaller text.

VINEYARD_VIEWER = (0.66, 0.3, 0.69)  # to the right and a little above, to see time recede
_ROUNDING = 1e-6  # of a step: a time this little before a diagram's is that diagram's


def measure_value_range(diagrams: Sequence[ced.Diagram]) -> tuple[float, float]:
    """The least birth and the greatest death."""
    filled = [x.pairs for x in diagrams if len(x)]
    low, high = min((x.min() for x in filled), default=0), max((x.max() for x in filled), default=0)
    if high <= low:  # A frame needs some size.
        high = low + max(1, abs(low))
    return float(low), float(high)


def draw_axes(low: float, high: float, title: str, unit: str) -> tuple[list[Label], Floats]:
    """The frame of the birth-death plane, with its diagonal."""
    size = _TEXT_SIZE * (high - low)
    rulers = [Ruler(name_quantity(end, unit), low, high) for end in ("birth", "death")]
    labels, ticks = draw_both_axes(rulers[0], rulers[1], (low, high, low, high), size)
    labels.append(Label(title, ((low + high) / 2, high + _TITLE_OFFSET * size, 0), size, CENTRE))
    return labels, np.concatenate([_draw_plane(low, high), ticks])


def _draw_plane(low: float, high: float, z: float = 0.0) -> Floats:
    frame = outline_polygons(make_rectangles(low, high, low, high, z))
    return np.concatenate([frame, make_polygons([low, high], [low, high], z)])


def _label_slanted_plane(low: float, high: float, unit: str) -> list[Label]:
    size, middle = _VINEYARD_TEXT_SIZE * (high - low), (low + high) / 2
    numbers, titles = (low - offset * size for offset in (1.6, 4.4))
    birth, death = (name_quantity(end, unit) for end in ("birth", "death"))
    labels = [Label(birth, (middle, titles, 0), size, CENTRE)]
    ticks = Ruler("", low, high).list_ticks(3)
    for value, text in ticks.items():
        labels.append(Label(text, (value, numbers, 0), _SMALL_TEXT * size, CENTRE))
        labels.append(Label(text, (numbers, value, 0), _SMALL_TEXT * size, RIGHT))
    beside = titles - max(map(len, ticks.values()), default=0) * size
    return [*labels, Label(death, (beside, middle, 0), size, CENTRE, upright=True)]


def find_diagram_at(member: Member, time: float) -> tuple[ced.Diagram, float]:
    """A member's diagram at `time`, and when that diagram begins.

    The first and the last diagram hold before and after; in a gap of a TVPD there is none.
    """
    data, times = member.data, member.data.times
    if not len(times):
        return ced.Diagram(), time
    step = float(np.diff(times).min()) if len(times) > 1 else 1.0
    index = max(int(np.searchsorted(times, time + _ROUNDING * step, "right")) - 1, 0)
    if isinstance(data, ced.TVPD) and index < len(times) - 1 and time >= times[index] + data.eta:
        return ced.Diagram(), time
    return data.diagrams[index], float(times[index])


def draw_diagram(
    x: ced.Diagram, limits: tuple[float, float], title: str, thickness: float = 1.0, unit: str = ""
) -> Picture:
    """Each pair as a point, on a stem from the diagonal."""
    radius = POINT_RADIUS * (limits[1] - limits[0]) * thickness
    births, deaths = x.pairs.T
    values = {"PairType": x.dims, "Birth": births, "Death": deaths, "Persistence": x.persistence}
    is_maximum = (x.dims > 0) & (x.dims >= (x.domain_dim or 2) - 1)
    values["pair"] = np.select([~x.finite, is_maximum, x.dims > 0], [3, 2, 1], 0)
    colour = "pair" if x.domain_dim else "Persistence"  # Without it, a maximum is not known.
    stems = make_polygons([births, births], [births, deaths])
    layers = [
        Layer("Points", make_polygons([births], [deaths]), values, colour, radius),
        Layer("Stems", stems, values, colour, radius / 4),
    ]
    return Picture(layers, *draw_axes(*limits, title, unit))


def trace_vines(member: Member) -> Layer:
    """Each pair's path through (birth, death, time), by the matchings of successive diagrams."""
    diagrams, times = member.data.diagrams, member.data.times
    parts = []
    vine_count = len(diagrams[0]) if diagrams else 0
    vine_of_pair = np.arange(vine_count)
    for k in range(len(diagrams) - 1):
        # A matching lists the first diagram's pairs in order, and then those that the second gains.
        found = ced.matching(diagrams[k], diagrams[k + 1])
        (i, j), ends = found.indices.T, np.stack(found.ends, axis=1)
        gained = np.count_nonzero(i < 0)
        ids = np.append(vine_of_pair, vine_count + np.arange(gained))
        vine_count += int(gained)
        vine_of_pair = np.empty(len(diagrams[k + 1]), np.int64)
        vine_of_pair[j[j >= 0]] = ids[j >= 0]
        when = np.broadcast_to(times[k : k + 2, None], (len(ends), 2, 1))
        values = {
            "vine": ids,
            "cluster": member.cluster,
            "time": times[k],
            "PairType": np.append(diagrams[k].dims, diagrams[k + 1].dims[j[i < 0]]),
            "Persistence": np.diff(ends, axis=2).max(axis=(1, 2)),
        }
        parts.append((np.concatenate([ends, when], axis=2), values))
    return stack_layer("Vines", parts, "Persistence")


def draw_vineyard(
    member: Member,
    paths: Layer,
    least: float = 0.0,
    thickness: float = 1.0,
    limits: tuple[float, float] | None = None,
) -> Picture:
    """A member's `trace_vines` in a box. Time runs along -z.

    Stretches whose persistence is below the share `least` of the largest are left out.
    """
    low, high = limits or measure_value_range(member.data.diagrams)
    first, last = first_time(member.data), max(member.data.times, default=0.0)
    depth, size = -_VINEYARD_DEPTH * (high - low), _VINEYARD_TEXT_SIZE * (high - low)
    persistence = paths.arrays.get("Persistence", np.empty(0))
    keep = persistence >= least * persistence.max(initial=0)
    shapes = (paths.shapes[keep] - [0, 0, first]) * [1, 1, depth / ((last - first) or 1.0)]
    values = {name: column[keep] for name, column in paths.arrays.items()}
    labels = _label_slanted_plane(low, high, member.unit)
    front, back = _draw_plane(low, high), _draw_plane(low, high, depth)
    corner_to_corner = np.stack([front[:4, 0], back[:4, 0]], axis=1)
    guides = np.concatenate([front, back, corner_to_corner])
    clock = member.clock
    ruler = Ruler(name_time(clock), first, last, clock)
    ticks = ruler.list_ticks(4)
    for time, text in ticks.items():
        at = high + 2.5 * size, low, depth * ruler.measure_share(time)
        labels.append(Label(text, at, _SMALL_TEXT * size))
    beyond = high + (6 + max(map(len, ticks.values()), default=0)) * size
    labels.append(Label(ruler.title, (beyond, low - size, depth / 2), size))
    title = (low + high) / 2, high + 9 * size, depth / 2
    name = shorten_text(member.name, 2 * _LETTERS_OF_A_TITLE)  # A geodesic's holds two.
    shrunk = min(_LETTERS_OF_A_TITLE / max(len(name), 1), 1)
    labels.append(Label(name, title, _LARGE_TEXT * size * shrunk, CENTRE))
    layer = Layer("Vines", shapes, values, paths.colour, _VINE_RADIUS * size * thickness)
    ends = paths.shapes[keep].reshape(-1, 6).T
    names = [f"{end}_{axis}" for end in ("from", "to") for axis in ("birth", "death", "time")]
    table = {"vine": values.get("vine", np.empty(0)), **dict(zip(names, ends, strict=True))}
    return Picture([layer], labels, guides, VINEYARD_VIEWER, clock=clock, tabulate=lambda: table)
