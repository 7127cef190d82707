"""Following the extrema of a run, one step at a time."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import CEDError
from ..runtime import Flags, Floats, Ints, check_choice, check_numeric, check_real, summarise
from ..series import as_times
from .basins import Basins, find_basins
from .linking import LONGEST_LINK, Frame, Holders, link_frames
from .spaces import Space

EXTREMA = {"minima": (-1,), "maxima": (1,), "both": (-1, 1)}
EVENTS = ("birth", "split", "death", "merge")


@summarise("of {lifetimes} extrema")
@dataclass(frozen=True, eq=False)
class Tracks:
    """The extrema of a run and their tracks, from `track_extrema`.

    A point is one extremum at one step. Points are in the order of their steps.

    Attributes
    ----------
    tracks, steps, vertices : (points,) int arrays
        Each point's track, its step counted from 0, and its vertex in the flattened field.
    times, values, persistence : (points,) arrays
        Each point's time, value and persistence.
    positions : (points, 3) array
        Each point's x, y and z.
    sizes : (points,) array
        The area or the volume of the part of its basin that lies beyond all of the basin's rim.
    signs : (tracks,) int array
        -1 for a track of minima, and 1 for one of maxima.
    lifetimes, lengths : (tracks,) arrays
        The time from each track's first point to its last, and the way along it.
    events : (events,) array of str
        "birth" or "split" where a track begins, and "death" or "merge" where it ends, other than
        with the run.
    event_points, event_partners : (events,) int arrays
        That first or last point; and the track that it splits from or merges into, or -1.

    Examples
    --------
    >>> import ced_core as ced
    >>> found = ced.track_extrema([[0, 3, 0, 0], [0, 0, 3, 0]], persistence=1, extrema="maxima")
    >>> found.tracks.tolist(), found.speeds.tolist()
    ([0, 0], [1.0])
    """

    tracks: Ints
    steps: Ints
    vertices: Ints
    times: Floats
    values: Floats
    persistence: Floats
    positions: Floats
    sizes: Floats
    signs: Ints
    lifetimes: Floats
    lengths: Floats
    events: NDArray[np.str_]
    event_points: Ints
    event_partners: Ints

    @property
    def speeds(self) -> Floats:
        """Each track's length over its lifetime; NaN for one of a single point."""
        return self.lengths / np.where(self.lifetimes > 0, self.lifetimes, np.nan)


def track_extrema(
    fields: Iterable[ArrayLike],
    times: ArrayLike | None = None,
    cells: ArrayLike | Sequence[ArrayLike] | None = None,
    *,
    persistence: float,
    extrema: str = "both",
    axes: Sequence[ArrayLike] | None = None,
    points: ArrayLike | None = None,
    periodic: bool | Sequence[bool] = False,
    periods: Sequence[float] = (0, 0, 0),
    on_sphere: bool = False,
) -> Tracks:
    """Follow a field's minima and maxima in time, with their births, deaths, merges and splits.

    Extrema of successive steps are linked by their basins and their distances. A track may be
    absent for two steps, and an old one for up to ten. A second peak that splits from a track of
    five points or more, and is gone within five steps, is part of that track and has no points.
    Only the basins of the last three steps are held.

    Parameters
    ----------
    fields : iterable of arrays
        The steps, which may come from a generator: grids as [z, y, x], or values at a mesh's
        vertices. NaN is outside the domain.
    times : array, optional
        The rising time of each step. By default they count from 0.
    cells : (k, d + 1) int array, or a list of them, optional
        A mesh's simplices.
    persistence : float
        The least that an extremum must have.
    extrema : "minima", "maxima" or "both"
        Which to follow.
    axes : sequence of arrays, optional
        A grid's coordinates along each of its axes. By default they are the indices.
    points : (vertices, 1 to 3) array, optional
        The x, y and z of each vertex of a mesh or of a curved grid.
    periodic : bool, or one for each axis
        Which axes of a grid wrap round.
    periods : three floats
        For a mesh whose cells cross a seam: its length along x, y and z, or 0 where it is open.
    on_sphere : bool
        x and y are longitude and latitude in degrees. Lengths are then km along the Earth.

    Returns
    -------
    Tracks
        The points, the tracks and the events.

    Examples
    --------
    >>> import numpy as np, ced_core as ced
    >>> y, x = np.mgrid[:20, :30]
    >>> fields = (np.exp(-((x - 5 - 2 * t) ** 2 + (y - 9) ** 2) / 9) for t in range(4))
    >>> ced.track_extrema(fields, persistence=0.1, extrema="maxima").positions[:, 0].tolist()
    [5.0, 7.0, 9.0, 11.0]
    """
    least = check_real("persistence", persistence, "[)", 0)
    signs = EXTREMA[check_choice("extrema", extrema, EXTREMA)]
    clock = count(0.0) if times is None else iter(as_times(times).tolist())
    follower, space = Follower(), None
    for step, field in enumerate(fields):
        values = np.where(np.ma.getmask(field), np.nan, check_numeric("A field", field))
        space = space or Space(
            values.shape,
            cells,
            axes=axes,
            points=points,
            periodic=periodic,
            periods=periods,
            on_sphere=on_sphere,
        )
        if values.shape != space.shape or (time := next(clock, None)) is None:
            raise CEDError(f"Step {step} has no time, or another shape than the first; correct it.")
        follower.add(step, time, find_extrema(values, space, least, signs))
    if times is not None and next(clock, None) is not None:
        raise CEDError("There are more times than fields; give one for each.")
    return follower.link()[0]


class Extrema(NamedTuple):
    """One step's basins, by their signs."""

    space: Space
    basins: dict[int, Basins]

    @property
    def vertices(self) -> Ints:
        """In the order that their points will have."""
        return np.concatenate([own.vertices for own in self.basins.values()])


def find_extrema(
    values: NDArray[np.number], space: Space, least: float, signs: Sequence[int]
) -> Extrema:
    """Any thread may do this, ahead of the step's turn."""
    flat = values.astype(np.float64).ravel()
    if np.isinf(flat).any():
        raise CEDError("The field is infinite somewhere; set that to NaN to leave it out.")
    return Extrema(space, {sign: find_basins(-sign * flat, space, least) for sign in signs})


class Follower:
    """Takes the steps of a run in their order, and then links them."""

    def __init__(self) -> None:
        self._recent: deque[Extrema] = deque(maxlen=LONGEST_LINK)
        self._frames: dict[int, list[Frame]] = {}
        self._points: list[dict[str, NDArray[Any]]] = []
        self._time = -np.inf

    def add(self, step: int, time: float, found: Extrema) -> None:
        if time <= self._time:
            raise CEDError(f"The time {time:g} follows {self._time:g}; give the steps in order.")
        for sign, own in found.basins.items():
            frames = self._frames.setdefault(sign, [])
            frame = Frame(time, found.space.embed(own.vertices))
            for gap, before in enumerate(reversed(self._recent), 1):
                frame.earlier[gap] = _find_holders(found, frame, before, sign)
                frames[-gap].later[gap] = _find_holders(before, frames[-gap], found, sign)
            frames.append(frame)
            self._points.append(
                {
                    "steps": np.full(len(own.vertices), step),
                    "times": np.full(len(own.vertices), time),
                    "vertices": own.vertices,
                    "positions": found.space.locate(own.vertices),
                    "values": 0.0 - sign * own.values,
                    "persistence": own.persistence,
                    "sizes": own.sizes,
                }
            )
        self._recent.append(found)
        self._time = time

    def link(self) -> tuple[Tracks, Flags]:
        """The tracks, and which of all the extrema are their points."""
        if (steps := len(next(iter(self._frames.values()), ()))) < 2:
            what = "is a single time step" if steps else "is no time step"
            raise CEDError(f"There {what}; tracks need at least two.")
        space, signs, linked = self._recent[-1].space, list[int](), {}
        for sign, frames in self._frames.items():
            own = link_frames(frames, space)
            linked[sign] = [np.where(part < 0, -1, part + len(signs)) for part in own]
            signs += [sign] * (1 + max(int(part.max(initial=-1)) for part in own))
        # From here on, everything is by point.
        in_order = [(sign, k) for k in range(steps) for sign in linked]
        tracks = np.concatenate([linked[sign][k] for sign, k in in_order])
        tracks = tracks[is_kept := tracks >= 0]
        places = np.concatenate([self._frames[sign][k].places for sign, k in in_order])[is_kept]
        columns = {
            name: np.concatenate([own[name] for own in self._points])[is_kept]
            for name in self._points[0]
        }
        order = np.argsort(tracks, kind="stable")
        is_first = np.diff(tracks[order], prepend=-1) > 0
        firsts, lasts = order[is_first], order[np.roll(is_first, -1)]
        moves = space.measure_distances(places[order], places[np.roll(order, 1)])
        lengths = np.bincount(tracks[order], np.where(is_first, 0, moves), len(signs))
        sources, targets = (
            np.concatenate([self._find_partners(linked[s], s, k, way) for s, k in in_order])[
                is_kept
            ]
            for way in (-1, 1)
        )
        points, partners = np.append(firsts, lasts), np.append(sources[firsts], targets[lasts])
        kinds = np.repeat([0, 2], len(signs)) + (partners >= 0)
        events = np.flatnonzero(partners >= -1)
        events = events[np.argsort(points[events], kind="stable")]
        found = Tracks(
            tracks=tracks,
            **columns,
            signs=np.array(signs, np.int64),
            lifetimes=columns["times"][lasts] - columns["times"][firsts],
            lengths=lengths.astype(np.float64),
            events=np.array(EVENTS)[kinds[events]],
            event_points=points[events],
            event_partners=partners[events],
        )
        return found, is_kept

    def _find_partners(self, tracks: list[Ints], sign: int, k: int, way: int) -> Ints:
        """For each extremum, the track in whose depths it lies a step before or after; else -1.

        It is -2 if there is no such step.
        """
        frame = self._frames[sign][k]
        if (holders := (frame.later if way > 0 else frame.earlier).get(1)) is None:
            return np.full(len(frame.places), -2)
        return np.where(holders.is_deep, np.append(tracks[k + way], -1)[holders.rows], -1)


def _find_holders(found: Extrema, frame: Frame, other: Extrema, sign: int) -> Holders:
    """Where the extrema of one step lie among the basins of an `other`, whose mesh may differ."""
    vertices = found.basins[sign].vertices
    if other.space is not found.space:
        vertices = other.space.find_vertices(frame.places)
    return Holders(other.basins[sign].labels[vertices], other.basins[sign].is_deep[vertices])
