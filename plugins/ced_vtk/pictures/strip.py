"""The alignment strip: two bars along time, with a connector for each substitution."""

from __future__ import annotations

from typing import Any

import numpy as np

from ced_core.runtime import Floats

from ..model.clock import Clock
from ..model.ensemble import Ensemble, Link, Member, first_time
from .model import Label, Picture, moment, outlines, polygons, rectangles, short, stacked


def strip(ensemble: Ensemble, shared_time: bool = False, height: float = 1.0) -> Picture:
    """One strip for each link, grouped by cluster; `height` stretches them.

    x is time: since each bar's start, or with `shared_time` since the earliest start. A pattern
    stands over its occurrence.
    """
    members = {member.name: member for member in ensemble.members}
    links = sorted(ensemble.links, key=lambda link: members[link.first].cluster)
    delta = ensemble.tvpds[0].delta
    earliest = min((p.starts[0] for p in ensemble.tvpds if len(p)), default=0.0)
    rows = [_origins(link, members, earliest if shared_time else None) for link in links]
    ends = [m.tvpd.starts[-1] - origin for row in rows for m, origin in row if len(m.tvpd)]
    width = max(ends, default=0.0) + delta
    pitch = width * float(np.clip(0.7 / max(len(links), 1), 0.085, 0.26)) * height
    bar = min(0.16 * pitch, 0.028 * width)
    size, inner = min(bar, 0.02 * width), 0.78 * pitch - 2 * bar
    connectors, bars, gaps, labels, guides = [], [], [], [], [np.empty((0, 2, 3))]
    for r, (link, row) in enumerate(zip(links, rows, strict=True)):
        found, top = link.alignment, -r * pitch - bar
        edges = top, top - inner
        x = found.times - [origin for _, origin in row]
        for side, (member, origin) in enumerate(row):
            starts, outward = member.tvpd.starts, 1 - 2 * side
            low, high = sorted((edges[side], edges[side] + outward * bar))
            who = _who(ensemble, member)
            shapes = rectangles(starts - origin, starts - origin + delta, low, high)
            bars.append(
                (shapes, {**who, "time": starts, "elapsed": starts - first_time(member.data)})
            )
            gap = found.indices[:, 1 - side] < 0
            rim = sorted((edges[side], edges[side] - outward * 0.4 * bar))
            values = {
                "time": found.times[gap, side],
                "operation": 1 + side,
                "cost": found.costs[gap],
            }
            marks = rectangles(x[gap, side] + 0.1 * delta, x[gap, side] + 0.9 * delta, *rim)
            gaps.append((marks, {**who, **values}))
            middle = (low + high) / 2
            labels.append(Label(short(member.name), (-size, middle, 0), size, 1))
            if len(starts):
                span = _span(starts[0], starts[-1] + delta, delta, ensemble.clock)
                labels.append(Label(span, (width + size, middle, 0), 0.85 * size))
                guides.append(
                    outlines(rectangles(shapes[0, 0, 0], shapes[-1, 1, 0], low, high, 1e-3 * bar))
                )
        both = (found.indices >= 0).all(axis=1)
        connectors.append(
            (
                _ribbons(x[both], delta, edges, width),
                {
                    **_who(ensemble, row[1][0]),
                    "time": found.times[both, 1],
                    "lag": found.times[both, 1] - found.times[both, 0],
                    "operation": 0,
                    "cost": found.costs[both],
                },
            )
        )
        labels.append(Label(f"CED {found.distance:.4g}", (width + size, top - inner / 2, 0), size))
    layers = [
        stacked("Connectors", connectors, "cost"),
        stacked("Bars", bars, "elapsed"),
        stacked("Gaps", gaps, "operation"),
    ]
    return Picture(layers, labels, np.concatenate(guides))


def _span(start: float, end: float, delta: float, clock: Clock) -> str:
    text = f"{moment(start, delta, clock)} to {moment(end, delta, clock)}"
    return text if clock.epoch else f"t = {text} {clock.unit}".strip()


def _origins(
    link: Link, members: dict[str, Member], shared: float | None
) -> list[tuple[Member, float]]:
    """Each side of a link, with the time that stands at x = 0."""
    first, second = members[link.first], members[link.second]
    above, below = (first_time(m.data) if shared is None else shared for m in (first, second))
    if first.role == "pattern":
        above = first.tvpd.starts[0] - (np.nanmin(link.alignment.times[:, 1]) - below)
    return [(first, float(above)), (second, float(below))]


def _who(ensemble: Ensemble, member: Member) -> dict[str, Any]:
    return {"member": ensemble.members.index(member), "cluster": member.cluster}


def _ribbons(x: Floats, delta: float, edges: tuple[float, float], width: float) -> Floats:
    """Neighbours touch where a space between them would be too thin to draw cleanly."""
    height = edges[0] - edges[1]
    across = delta * height / np.hypot(height, np.diff(x))
    margin = np.where(across > width / 90, 0.12 * delta, 0.0)
    near, far = x + margin, x + delta - margin
    top, bottom = edges
    return polygons(
        [near[:, 1], far[:, 1], far[:, 0], near[:, 0]], [bottom, bottom, top, top], -1e-3 * delta
    )
