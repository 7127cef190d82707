"""Why two runs differ: the matching of one substitution, feature by feature."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

import ced_core as ced
from ced_core.runtime import Flags, Floats, Ints

from ..model.columns import Columns
from ..model.ensemble import Ensemble, Link, Member, describe_moment, is_interpolated
from ..model.scales import format_in_field_units
from ..text.numbers import count_telling_digits, format_number, format_percent
from .callouts import place_callouts, sample_label_points
from .diagrams import POINT_RADIUS, draw_axes, measure_value_range
from .model import Layer, Picture, make_polygons, stack_layer

_SIDES = ("first", "second")
_NEGLIGIBLE = 1e-3  # of the cost of the costliest feature
# A piece is known by a time just before its middle, so that a boundary goes to the later piece.
_WITHIN_A_PIECE = 0.499
_BALL_RADIUS = 0.02  # of the domain's extent
_POINT_OVER_LINE = 2.5  # their radii
_POINTS_OF_A_GUIDE = 60  # that the shares keep clear of
_SHARES_TEXT = 1.3  # over the usual size of a callout


@dataclass(frozen=True, eq=False)
class Features:
    """The matched points of one substitution, by falling share of its squared W2."""

    members: tuple[Member, Member]
    times: tuple[float, float]
    columns: Columns
    ends: Floats  # (n, side, birth or death), a missing side as the other's projection
    positions: Floats  # (n, side, birth or death, xyz)
    is_global: Flags  # whether it is a minimum that never dies, on both sides

    @property
    def moments(self) -> list[str]:
        """The two times, for people."""
        return list(map(describe_moment, self.members, self.times))

    @property
    def when(self) -> str:
        """The same as one phrase."""
        return ", against ".join(dict.fromkeys(self.moments))

    def count_costly(self, most: int) -> int:
        """How many of the first features to name: at `most` so many, and none nearly free."""
        costs = self.columns["cost"][:most]
        return int(np.count_nonzero(costs > _NEGLIGIBLE * costs.max(initial=0)))

    def describe_feature(self, row: int) -> str:
        """One feature: what it is, where, and how persistent in each member."""
        sizes = [self.columns[f"{s}_death"][row] - self.columns[f"{s}_birth"][row] for s in _SIDES]
        side = int(np.isnan(sizes[0]))
        dim, member = self.columns["dimension"][row], self.members[side]
        top = max((x.domain_dim or 0 for x in member.data.diagrams), default=0) - 1
        is_maximum = 0 < top <= dim
        kind = "maximum" if is_maximum else "minimum" if dim == 0 else f"pair of dimension {dim}"
        end = int(is_maximum)
        if self.is_global[row]:  # Its birth and its death are two things: take the one that moved.
            end = int(np.argmax(np.abs(self.ends[row, 0] - self.ends[row, 1])))
            kind = "field's greatest value" if end else "least value"
        place = self.positions[row, side, end][
            : 3 if top > 1 or self.positions[row, side, end, 2] else 2
        ]
        where = "" if np.isnan(place).any() else f" at ({', '.join(f'{c:.4g}' for c in place)})"
        first, second = (member.name for member in self.members)
        if np.isnan(sizes).any():
            size = format_in_field_units(sizes[side], member)
            return f"a {kind}{where}, of persistence {size}, that only {member.name} has"
        digits = max(count_telling_digits(self.ends[row, :, end]), 4)
        values = [format_number(value, digits) for value in self.ends[row, :, end]]
        if self.is_global[row]:
            return f"the {kind}{where} is {values[0]} in {first} and {values[1]} in {second}"
        return (
            f"the {kind}{where} has the value {values[0]} and the persistence "
            f"{format_number(sizes[0])} in {first}, against {values[1]} and "
            f"{format_number(sizes[1])} in {second}"
        )


def rank_substitution_features(
    ensemble: Ensemble, link: Link, time: float | None = None
) -> Features:
    """The substitution of `link` at the first member's `time`, or else its costliest.

    Of several pieces, it takes the one at that time, or the costliest.
    """
    members, found = (ensemble.named(link.first), ensemble.named(link.second)), link.alignment
    steps = np.flatnonzero((found.indices >= 0).all(axis=1))
    if not len(steps):
        raise ced.CEDError(
            f"No subdivision of {link.first} is matched to {link.second}; "
            "raise beta or lower alpha."
        )
    p, q = (member.tvpd for member in members)
    if time is None:
        step, pieces = steps[np.argmax(found.costs[steps])], list(range(p.pieces))
    else:
        begins = found.times[steps, :1] + p.eta * np.arange(p.pieces)
        nearest = np.argmin(np.abs(begins + _WITHIN_A_PIECE * p.eta - time))
        at, piece = divmod(int(nearest), p.pieces)
        step, pieces = steps[at], [piece]
    i, j = found.indices[step]
    matchings = {k: ced.matching(p.subdivision(i)[k], q.subdivision(j)[k]) for k in pieces}
    piece = max(pieces, key=lambda k: matchings[k].distance)
    first, second = (found.times[step] + piece * p.eta).tolist()
    return rank_features(members, (first, second), matchings[piece])


def rank_features(
    members: tuple[Member, Member], times: tuple[float, float], best: ced.Matching
) -> Features:
    """The features of a matching between two members' diagrams at these times."""
    order = np.argsort(-best.costs, kind="stable")
    rows, costs, sides = best.indices[order], best.costs[order], (best.first, best.second)
    positions = np.stack([_take_rows(x.positions, rows[:, s]) for s, x in enumerate(sides)], axis=1)
    dims = np.fmax(*(_take_rows(x.dims, rows[:, s]) for s, x in enumerate(sides)))
    mortal = np.maximum(*(_take_rows(x.finite, rows[:, s]) for s, x in enumerate(sides)))
    is_global = (mortal == 0) & (dims == 0)
    columns: Columns = {
        "rank": np.arange(1, len(rows) + 1),
        "share": costs / (costs.sum() or 1.0),
        "cost": costs,
        "dimension": dims.astype(np.int64),
    }
    for s, (side, x) in enumerate(zip(_SIDES, sides, strict=True)):
        for e, end in enumerate(("birth", "death")):
            columns[f"{side}_{end}"] = _take_rows(x.pairs, rows[:, s])[:, e]
            columns |= {
                f"{side}_{end}_{axis}": positions[:, s, e, a] for a, axis in enumerate("xyz")
            }
    return Features(
        members, times, columns, np.stack(best.ends, axis=1)[order], positions, is_global
    )


def _take_rows(values: Floats | Ints | Flags, rows: Ints) -> Floats:
    """Some rows as floats, with NaN for row -1."""
    missing = np.full((1, *values.shape[1:]), np.nan)
    return np.concatenate([values, missing], dtype=np.float64)[rows]


def draw_critical_points(found: Features, count: int, thickness: float = 1.0) -> list[Layer]:
    """For each side, where the `count` costliest features are born and die in the domain."""
    layers = []
    for s, side in enumerate(_SIDES):
        known = np.concatenate([x.positions.reshape(-1, 3) for x in found.members[s].data.diagrams])
        known = known[~np.isnan(known[:, 0])]
        extent = float(np.ptp(known, axis=0).max()) if len(known) else 0.0
        radius = _BALL_RADIUS * thickness * extent
        row, end = np.nonzero(~np.isnan(found.positions[: found.count_costly(count), s, :, 0]))
        values = {name: found.columns[name][row] for name in ("rank", "share", "cost", "dimension")}
        values |= {"end": end, "time": np.full(len(row), found.times[s])}
        values["side"] = np.full(len(row), s)
        shapes = found.positions[row, s, end][:, None]
        layers.append(Layer(f"{side.title()} Points", shapes, values, "rank", radius))
    return layers


def draw_matching(found: Features, count: int, thickness: float = 1.0, title: str = "") -> Picture:
    """Both diagrams in one plane, with the `count` costliest matches drawn."""
    low, high = measure_value_range([ced.Diagram(found.ends.reshape(-1, 2))])
    radius, points = POINT_RADIUS * (high - low) * thickness, []
    for s, side in enumerate(_SIDES):
        real = ~np.isnan(found.columns[f"{side}_birth"])
        births, deaths = found.ends[real, s].T
        points.append(
            (make_polygons([births], [deaths]), {"side": s, "rank": found.columns["rank"][real]})
        )
    count = found.count_costly(count)
    top = found.ends[:count]
    values = {name: found.columns[name][:count] for name in ("rank", "share", "cost")}
    lines = Layer(
        "Matches",
        make_polygons(list(top[:, :, 0].T), list(top[:, :, 1].T)),
        values,
        "rank",
        radius / _POINT_OVER_LINE,
    )
    is_between = any(map(is_interpolated, found.members, found.times))
    title = title or found.when + ", interpolated" * is_between
    labels, guides = draw_axes(low, high, title, found.members[0].unit)
    layers = [stack_layer("Pairs", points, "side", radius), lines]
    frame = np.linspace(guides[:, 0], guides[:, 1], _POINTS_OF_A_GUIDE).reshape(-1, 3)
    crowd = np.concatenate([layers[0].shapes[:, 0], frame, *map(sample_label_points, labels)])
    shares = [format_percent(share) for share in values["share"]]
    middles = lines.shapes.mean(axis=1)
    plane = np.array([[low, low], [high, high]])
    more, pointers = place_callouts(shares, middles, crowd, _SHARES_TEXT * (high - low), plane)
    names = [member.name for member in found.members]
    guides = np.concatenate([guides, pointers])
    return Picture(layers, labels + more, guides, names=names, tabulate=lambda: found.columns)
