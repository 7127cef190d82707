"""Joining partitions that are lattices, so that the whole is still a grid."""

from __future__ import annotations

import math

import numpy as np

from ced_core import CEDError
from ced_core.diagrams import check_size
from ced_core.runtime import Floats, Ints

from .partitions import Partition
from .welding import combine_copies, describe_averaging

_OF_A_STEP = 1e-2  # Coordinates this close, as a share of the least step, are one.
_APART = 1.5  # A space between partitions this much wider than any step is a gap.
REMEDY = (
    "If they are separate runs, give each its own file or input; else resample them to one grid."
)


def paste_grids(parts: list[Partition], array: str, notes: list[str]) -> Partition | None:
    """One grid of all `parts`; or None if they make no box, and must be joined as meshes."""
    if any(
        p.axes is None or p.shown is not None or _get_frame(p) != _get_frame(parts[0])
        for p in parts
    ):
        return None
    by_axis = zip(*(part.axes or [] for part in parts), strict=True)
    axes, places = zip(*(_line_up_coordinates(list(one)) for one in by_axis), strict=True)
    shape = tuple(len(axis) for axis in axes[::-1])
    check_size(count := math.prod(shape))
    targets = np.concatenate(
        [np.ravel_multi_index(np.ix_(z, y, x), shape).ravel() for x, y, z in zip(*places)]  # noqa: B905
    )
    copies = np.bincount(targets, minlength=count)
    if copies.min() == 0 and copies.max() > 1:
        return None
    whole = Partition(np.empty(0), shape=shape, axes=list(axes), frame=parts[0].frame)
    whole.tags, values = parts[0].tags, np.concatenate([part.values for part in parts])
    if parts[0].counts is not None:
        counts = np.concatenate([np.asarray(part.counts) for part in parts])
        whole.values = np.bincount(targets, values, count)
        whole.counts = np.bincount(targets, counts, count).astype(np.float64)
        check_apart(parts, targets, np.ones(count, bool))
        return whole
    whole.values, disagree = combine_copies(values, targets, count, find_ghosts(parts))
    if disagree.any():
        check_apart(parts, targets, disagree)
        notes.append(describe_averaging(array))
    return whole


def find_ghosts(parts: list[Partition]) -> np.ndarray | None:
    """Which of all the partitions' points are ghosts, if any is."""
    if all(part.ghosts is None for part in parts):
        return None
    return np.concatenate(
        [np.zeros(len(p.values), bool) if p.ghosts is None else p.ghosts for p in parts]
    )


def check_apart(parts: list[Partition], targets: Ints, disagree: np.ndarray) -> None:
    """Refuse two partitions with the same points and other values: they are two fields."""
    seen: dict[bytes, Partition] = {}
    cuts = np.cumsum([len(part.values) for part in parts])[:-1]
    for part, own in zip(parts, np.split(targets, cuts), strict=True):
        twin = seen.setdefault(np.unique(own).tobytes(), part)
        if twin is not part and disagree[own].any():
            raise CEDError(
                f"Blocks of this field cover the same points with different values. {REMEDY}"
            )


def _get_frame(part: Partition) -> list[list[float]] | None:
    return None if part.frame is None else list(part.frame.tolist())


def _line_up_coordinates(parts: list[Floats]) -> tuple[Floats, list[Ints]]:
    """The distinct coordinates along one axis, and which of them each partition has."""
    values, inverse = np.unique(np.concatenate(parts), return_inverse=True)
    steps = np.abs(np.concatenate([np.diff(part) for part in parts]))
    same = _OF_A_STEP * steps.min() if len(steps) else 0.0
    is_new = np.append(True, np.diff(values) > same)
    levels = values[is_new]
    where = np.split((np.cumsum(is_new) - 1)[inverse], np.cumsum([len(p) for p in parts])[:-1])
    crossed = np.zeros(len(levels) - 1, bool)
    for rows in where:
        crossed[rows.min() : rows.max()] = True
    gaps = np.diff(levels)[~crossed]
    apart = len(steps) and np.any(gaps > _APART * steps.max())
    if apart or any(np.ptp(rows) != len(rows) - 1 for rows in where):
        raise CEDError(f"The blocks of this field do not line up into one grid. {REMEDY}")
    return levels, where
