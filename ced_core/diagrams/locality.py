"""An order of a mesh's points in which those that are near in the mesh are near in memory.

It is the order in which the cells meet them, or patch by patch where that scatters them. It decides
how fast a diagram is computed, and never what it is.
"""

from __future__ import annotations

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from ..runtime import Flags, Ints, kernel

Ids = NDArray[np.int32]

# A mesh of more points than the cache holds is scattered, if a typical edge spans a far share.
_IN_CACHE, _FAR, _SAMPLE = 50_000, 0.02, 1000
_PATCH = 2048  # The simplices of so many points fit into the nearest large cache.
_NEIGHBOURS = 8  # So many for each point are enough to reach nearly all.


def order_points_locally(blocks: list[Ints], points: int) -> Ids:
    """The points that blocks of cells use, of so many `points`."""
    is_met, order, used = np.zeros(points, np.bool_), np.empty(points + 1, np.int32), 0
    for block in blocks:
        used = _append_new_points(block.ravel(), is_met, order, used)
    if points > _IN_CACHE and _is_scattered(
        max(blocks, key=len), invert_order(order[:used], points)
    ):
        neighbours = np.zeros((points, _NEIGHBOURS), np.int32)
        for block in blocks:
            _link_corners(block, neighbours)
        _visit_in_patches(neighbours, ~is_met, order[: used + 1], np.empty_like(order), _PATCH)
    return order[:used].copy()


def invert_order(order: Ids, points: int) -> Ids:
    """Each point's place in `order`, or 0 if it has none."""
    places = np.zeros(points, np.int32)
    places[order] = np.arange(len(order), dtype=np.int32)
    return places


def _is_scattered(block: Ints, places: Ids) -> bool:
    sample = np.sort(places[block[:: 1 + len(block) // _SAMPLE]], axis=1)
    return bool(np.mean(np.ptp(sample[:, :2], axis=1)) > len(places) * _FAR)


@kernel
def _append_new_points(corners: Ints, is_met: Flags, order: Ids, count: int) -> int:
    """Append the points that are new to the `count` in `order`, and return their new count."""
    for k in range(len(corners)):
        point = order[uint64(count)] = corners[k]
        count += not is_met[uint64(point)]
        is_met[uint64(point)] = True
    return count


@kernel
def _link_corners(block: Ints, neighbours: Ids) -> None:
    """Enter each corner as a neighbour of the next. A later cell may take an earlier one's slot."""
    for cell in range(len(block)):
        before = block[cell, block.shape[1] - 1]
        for corner in range(block.shape[1]):
            neighbours[uint64(block[cell, corner]), uint64(cell % _NEIGHBOURS)] = before
            before = block[cell, corner]


@kernel
def _visit_in_patches(neighbours: Ids, is_met: Flags, order: Ids, seeds: Ids, size: int) -> None:
    """List the points that are not yet met, in patches that grow breadth first to some `size`.

    What lies just beyond a patch waits among the `seeds` of later ones. That array and `order`
    have one entry to spare.
    """
    is_seed = is_met.copy()
    count = waiting = taken = other = full = 0
    for at in range(len(order) - 1):
        if at == count:
            while taken < waiting and is_met[seeds[taken]]:
                taken += 1
            while is_met[other]:
                other += 1
            seed = seeds[taken] if taken < waiting else other
            order[count], is_met[seed], count, full = seed, True, count + 1, count + size
        point = uint64(order[at])
        if count < full:
            for slot in range(_NEIGHBOURS):
                near = order[uint64(count)] = neighbours[point, slot]
                count += not is_met[uint64(near)]
                is_met[uint64(near)] = True
        else:
            for slot in range(_NEIGHBOURS):
                near = seeds[uint64(waiting)] = neighbours[point, slot]
                waiting += not is_seed[uint64(near)]
                is_seed[uint64(near)] = True
