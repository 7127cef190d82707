"""Joining the extrema of successive steps into tracks.

Two extrema are mutual if each lies in the other's basin. Those are nearly always one feature, so
their distances say how far features move, and no search radius has to be given. A link gains the
more, the nearer it ends to where its track was heading; and where two features flow together, the
elder goes on. Tracks that are left over may then take up an extremum that is left over a little
later. Last, with hindsight, each split is settled: the branch that lasts longer is the old track.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..runtime import Flags, Floats, Ints
from .assigning import assign_links
from .spaces import Space

LONGEST_LINK = 3  # in steps, for a link that goes by basins. Any track may make one so long,
_LONGEST_BRIDGE, _OF_ITS_AGE = 11, 0.5  # and an old one a longer one, by distance alone.
_USUAL_MOVE = 0.9  # the quantile of mutual extrema's distances, twice which is the reach
_LEAST_REACH = 2.0  # in cells
# In reaches. Two lone extrema are mutual wherever they are.
_FARTHEST_MUTUAL, _FARTHEST_HELD = 3.0, 2.0
_FOR_MUTUAL, _FOR_AGE = 0.5, 2.0  # gains, beside the 1 of a link that ends just where it should
_HALF_GROWN = 5  # points, with which a track has half the gain for age
_CANDIDATES = 8
_FLICKER = 5  # A grown track's branch that lasts no more steps is a passing second peak of it.


class Holders(NamedTuple):
    """For each extremum, the one of another step in whose basin it lies, or -1."""

    rows: Ints
    is_deep: Flags


@dataclass(frozen=True, eq=False)
class Frame:
    """What is kept of a step's extrema of one kind. The dicts go by the number of steps between."""

    time: float
    places: Floats
    earlier: dict[int, Holders] = field(default_factory=dict)
    later: dict[int, Holders] = field(default_factory=dict)


def measure_reach(frames: list[Frame], space: Space) -> float:
    """How fast a feature may move: twice as fast as nearly all of the mutual ones."""
    speeds = [np.zeros(0)]
    for first, second in pairwise(frames):
        rows, columns = _list_mutual(first, second, 1)
        ways = space.subtract(second.places[columns], first.places[rows])
        speeds.append(np.linalg.norm(ways, axis=1) / (second.time - first.time))
    every = np.concatenate(speeds)
    return 2 * float(np.quantile(every, _USUAL_MOVE)) if len(every) else 0.0


class _Ends(NamedTuple):
    """The tracks at the extrema of one frame."""

    ages: Ints  # in points
    velocities: Floats
    is_loose: Flags  # No later extremum continues it yet.


def link_frames(frames: list[Frame], space: Space) -> list[Ints]:
    """The track of each extremum of each frame, numbered as they begin; -1 for a flicker."""
    speed, linked = measure_reach(frames, space), list[_Ends]()
    starts = np.cumsum([0, *(len(frame.places) for frame in frames)])
    following = np.full(starts[-1], -1)  # Extrema are numbered through all the frames.
    for k, frame in enumerate(frames):
        size = len(frame.places)
        own = _Ends(np.ones(size, np.int64), np.zeros_like(frame.places), np.ones(size, bool))
        for gap in range(1, min(_LONGEST_BRIDGE, k) + 1):
            before, ends = frames[k - gap], linked[k - gap]
            rows, columns = _choose_links(before, ends, frame, own.ages == 1, gap, speed, space)
            ways = space.subtract(frame.places[columns], before.places[rows])
            following[starts[k - gap] + rows] = starts[k] + columns
            own.ages[columns], ends.is_loose[rows] = ends.ages[rows] + 1, False
            own.velocities[columns] = ways / (frame.time - before.time)
        linked.append(own)
    splits = [np.zeros((0, 2), np.int64)]
    for k in range(1, len(frames)):
        pairs = _list_splits(frames[k - 1], linked[k - 1], frames[k], linked[k], speed, space)
        splits.append(pairs + starts[k - 1 : k + 1])
    is_flicker = _settle_splits(following, splits, starts)

    tracks, count = np.full(starts[-1] + 1, -2), 0  # The last takes what has no follower.
    for start, end in pairwise(starts):
        new = start + np.flatnonzero((tracks[start:end] == -2) & ~is_flicker[start:end])
        tracks[start:end][is_flicker[start:end]] = -1
        tracks[new], count = count + np.arange(len(new)), count + len(new)
        tracks[following[start:end]] = tracks[start:end]
    return np.split(tracks[:-1], starts[1:-1])


def _list_splits(
    before: Frame, ends: _Ends, frame: Frame, own: _Ends, speed: float, space: Space
) -> Ints:
    """Each new extremum that begins close beside a grown track, as that track's row and its own."""
    holders = frame.earlier[1]
    columns = np.flatnonzero(holders.is_deep & (own.ages == 1))
    rows = holders.rows[columns]
    away = np.linalg.norm(space.subtract(frame.places[columns], before.places[rows]), axis=1)
    reach = max(speed * (frame.time - before.time), _LEAST_REACH * space.side)
    is_split = (away <= _FARTHEST_HELD * reach) & (ends.ages[rows] >= _HALF_GROWN)
    return np.column_stack([rows[is_split], columns[is_split]])


def _settle_splits(following: Ints, splits: list[Ints], starts: Ints) -> Flags:
    """Lead each parent into its longer branch, and mark where a flicker begins."""
    last_steps, is_flicker = np.zeros(len(following), np.int64), np.zeros(len(following), bool)
    for k in reversed(range(len(splits))):
        own = following[starts[k] : starts[k + 1]]
        last_steps[starts[k] : starts[k + 1]] = np.where(own >= 0, last_steps[own], k)
        for parent, branch in splits[k].tolist():
            if not starts[k] <= following[parent] < starts[k + 1]:
                continue
            if last_steps[branch] > last_steps[following[parent]]:
                following[parent], branch = branch, following[parent]
            is_over = last_steps[branch] < last_steps[following[parent]]
            is_flicker[branch] = is_over and last_steps[branch] < k + _FLICKER
    return is_flicker


def _list_mutual(first: Frame, second: Frame, gap: int) -> tuple[Ints, Ints]:
    holders, back = first.later[gap].rows, np.append(second.earlier[gap].rows, -1)
    rows = np.flatnonzero(back[holders] == np.arange(len(holders)))
    return rows, holders[rows]


def _choose_links(
    before: Frame, ends: _Ends, frame: Frame, is_new: Flags, gap: int, speed: float, space: Space
) -> tuple[Ints, Ints]:
    """The best links from the loose `ends` of an earlier frame to the new extrema of a later."""
    is_free = ends.is_loose & (np.maximum(_OF_ITS_AGE * ends.ages, LONGEST_LINK) >= gap)
    olds, news, width = np.flatnonzero(is_free), np.flatnonzero(is_new), len(is_new)
    if not len(olds) or not len(news):
        return olds[:0], news[:0]
    elapsed = frame.time - before.time
    reach = max(speed * elapsed / gap, _LEAST_REACH * space.side) * min(gap, LONGEST_LINK) ** 0.5
    # A last move is off by a cell or so, which adds up over a gap unless the move is much longer.
    moves = np.linalg.norm(ends.velocities, axis=1, keepdims=True) * elapsed / gap
    trust = np.where(moves > _LEAST_REACH * space.side, gap - 0.5, 0.5)
    heading = before.places + ends.velocities * trust * elapsed / gap
    tree = space.build_tree(frame.places[news])
    nearest = tree.query(heading[olds], _CANDIDATES, distance_upper_bound=reach)[1]
    at, rank = np.nonzero(nearest < len(news))

    def number_free(rows: Ints, columns: Ints) -> Ints:
        return np.asarray((rows * width + columns)[is_free[rows] & is_new[columns]])

    mutual = held = olds[:0]
    if holders := before.later.get(gap):
        mutual = number_free(*_list_mutual(before, frame, gap))
        held = number_free(np.flatnonzero(holders.is_deep), holders.rows[holders.is_deep])
    links = np.unique(
        np.concatenate([number_free(olds[at], news[nearest[at, rank]]), mutual, held])
    )
    rows, columns = np.divmod(links, width)
    misses = np.linalg.norm(space.subtract(frame.places[columns], heading[rows]), axis=1) / reach
    is_mutual = np.isin(links, mutual) & (misses <= _FARTHEST_MUTUAL)
    is_held = is_mutual | (np.isin(links, held) & (misses <= _FARTHEST_HELD))
    ages = ends.ages[rows] / (ends.ages[rows] + _HALF_GROWN)
    gains = np.maximum(1 - misses**2, 0) + _FOR_MUTUAL * is_mutual + _FOR_AGE * ages * is_held
    taken = assign_links(rows, columns, gains)
    return rows[taken], columns[taken]
