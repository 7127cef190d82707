"""Tracks: as lines for ParaView, and their counts and lifetimes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ced_core.runtime import Floats, Ints

from ..model.columns import Columns, join_columns
from ..model.tracks import Tracked
from .charts import Axis, Curve, draw_chart, make_time_axis
from .colours import FAINT
from .model import (
    Layer,
    Paths,
    Picture,
)

_BLUE, _RED = 0, 3  # among the curves' colours


def draw_counts(runs: Sequence[Tracked]) -> Picture:
    """How many features there are at each time: of each kind, or of each member."""
    tables, curves = [run.tabulate_counts() for run in runs], []
    for k, (run, table) in enumerate(zip(runs, tables, strict=True)):
        if len(runs) > 1:
            total = table["minima"] + table["maxima"]
            curves.append(
                Curve(run.times, total, run.name, colour=min(k, FAINT), has_key=k < FAINT)
            )
            continue
        for kind, colour in (("minima", _BLUE), ("maxima", _RED)):
            curves += [Curve(run.times, table[kind], kind, colour=colour)] * bool(table[kind].any())
    return draw_chart(curves, make_time_axis(runs[0].clock), Axis("features", has_zero=True))


def draw_lifetimes(runs: Sequence[Tracked]) -> Picture:
    """How many tracks last at least so long."""
    groups = [(run.name, run.found.lifetimes, min(k, FAINT)) for k, run in enumerate(runs)]
    if len(runs) == 1:
        found = runs[0].found
        kinds = ("minima", -1, _BLUE), ("maxima", 1, _RED)
        groups = [(name, found.lifetimes[found.signs == sign], own) for name, sign, own in kinds]
    curves = [
        Curve(*_count_survivors(own), name, colour=colour, has_key=colour < FAINT)
        for name, own, colour in groups
        if len(own)
    ]
    unit = runs[0].clock.unit
    across = Axis(f"lifetime ({unit})" if unit else "lifetime", has_zero=True)
    return draw_chart(curves, across, Axis("tracks that last so long", has_zero=True))


def _count_survivors(lifetimes: Floats) -> tuple[Floats, Ints]:
    """As stairs."""
    ends, counts = np.unique(lifetimes, return_counts=True)
    left = np.cumsum(counts[::-1])[::-1]
    return np.repeat(np.append(0, ends), 2)[1:-1], np.repeat(left, 2)


def lay_paths(runs: Sequence[Tracked]) -> Paths:
    """Every track as a line, or as several if it crosses a seam."""
    points, sizes, of_points, of_paths = [], [], list[Columns](), list[Columns]()
    for member, run in enumerate(runs):
        found, (order, is_first) = run.found, run.order_points()
        starts = np.flatnonzero(is_first)
        points.append(run.drawn[order])
        sizes.append(np.diff(starts, append=len(order)))
        of_points.append({k: own[order] for k, own in _describe_points(run).items()})
        of_paths.append(_describe_tracks(run, member, found.tracks[order[starts]]))
    return Paths(
        np.concatenate(points), np.concatenate(sizes), *map(join_columns, (of_points, of_paths))
    )


def mark_features(runs: Sequence[Tracked], time: float) -> Layer:
    """The extrema of each run's last step up to this time, or of its first."""
    places, columns = [], []
    for member, run in enumerate(runs):
        step = run.steps[max(int(np.searchsorted(run.times, time, "right")) - 1, 0)]
        rows = np.flatnonzero(run.found.steps == step)
        places.append(run.drawn[rows])
        own = {name: values[rows] for name, values in _describe_points(run).items()}
        columns.append(own | _describe_tracks(run, member, run.found.tracks[rows]))
    return Layer("Features", np.concatenate(places)[:, None], join_columns(columns), "kind")


def _describe_points(run: Tracked) -> Columns:
    found = run.found
    columns = {"step": found.steps, "time": found.times, "value": found.values}
    return columns | {"persistence": found.persistence, "size": found.sizes}


def _describe_tracks(run: Tracked, member: int, tracks: Ints) -> Columns:
    found = run.found
    columns = {"member": np.full(len(tracks), member), "track": tracks, "kind": found.signs[tracks]}
    columns |= {"lifetime": found.lifetimes[tracks], "length": found.lengths[tracks]}
    return columns | {"speed": np.nan_to_num(found.speeds[tracks])}
