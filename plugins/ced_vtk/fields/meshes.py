"""One simplicial mesh of any partitions, welded wherever their points coincide."""

from __future__ import annotations

import threading
from collections import OrderedDict
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ced_core import CEDError, compute_signature
from ced_core.runtime import Floats, Ints

from ..convert.arrays import hash_values
from ..model.options import Extraction, spell_option, spell_settings
from ..text.words import as_warning
from .domains import Domain, average_to_points, parse_periodic_axes
from .hanging import fill_cracks
from .partitions import Partition
from .pasting import check_apart, find_ghosts
from .shapes import Block
from .tags import Tags
from .triangulation import triangulate_cells
from .welding import combine_copies, describe_averaging, weld_points

_KEPT_MESHES = 2  # Most runs have one mesh for all their steps.
_OPPOSITE = 1e-5  # Points face each other to this share of the mesh's size.
_JUMP = 0.02  # of the field's range
_SLIT = f"If they are the two sides of a slit or a wall, give {spell_settings(weld='no')}."
_SIMPLEX_NAMES = {1: "points", 2: "edges", 3: "triangles", 4: "tetrahedra"}


@dataclass(frozen=True)
class Topology:
    """What a mesh's points and cells decide, whatever its values."""

    first: Ints  # for each point, the first that coincides with it
    simplices: list[Ints]
    used: NDArray[np.bool_]  # the points of those
    hangs: bool  # whether it has hanging nodes
    spanned: list[bool]  # whether it extends along x, y and z


_kept: OrderedDict[str, Topology] = OrderedDict()
_keeping = threading.Lock()


def build_topology(
    points: NDArray[Any], cells: list[Block], apart: Ints | None = None, known: str = ""
) -> Topology:
    """Weld a mesh and cut it into simplices, unless that was just done for the same mesh.

    `apart` has the first point of each partition within which nothing is to be welded. A `known`
    hash stands for the points and the cells.
    """
    key = hash_values([known or [points, cells], apart])
    with _keeping:
        if key in _kept:
            _kept.move_to_end(key)
            return _kept[key]
    if not np.isfinite(points).all():
        raise CEDError("Some points of the mesh have no finite coordinates; correct them.")
    first = weld_points(points, cells)
    if apart is not None:
        own = np.arange(len(points))
        is_inside = np.searchsorted(apart, first, "right") == np.searchsorted(apart, own, "right")
        first = np.where(is_inside, own, first)
    welded = [Block(block.faces, first[block.ids]) for block in cells]
    flat = fill_cracks(welded, points)
    cut, used = triangulate_cells(welded + flat, points), np.zeros(len(points), bool)
    for block in cut:
        used[block] = True
    topology = Topology(first, cut, used, bool(flat), [bool(np.ptp(axis)) for axis in points.T])
    with _keeping:
        _kept[key] = topology
        while len(_kept) > _KEPT_MESHES:
            _kept.popitem(last=False)
    return topology


def forget_topologies() -> None:
    """Let go of the meshes that are kept."""
    with _keeping:
        _kept.clear()


def build_mesh_domain(parts: list[Partition], how: Extraction, notes: list[str]) -> Domain:
    """The mesh that `parts` make together."""
    parts = [part.as_mesh() for part in parts]
    starts = np.cumsum([0] + [len(part.values) for part in parts])
    points = np.concatenate([np.asarray(part.points) for part in parts])
    cells = [
        Block(block.faces, block.ids + start if start else block.ids)
        for part, start in zip(parts, starts, strict=False)
        for block in part.cells
        if len(block.ids)
    ]
    if not cells:
        raise CEDError("Every cell of the field is hidden or a ghost; give the whole field.")
    known = parts[0].mesh_key if len(parts) == 1 else ""
    topology = build_topology(points, cells, starts if how.weld == "no" else None, known)
    _describe_joins(topology, starts, notes)
    values, counts = _weld_values(parts, topology.first, how, notes)
    cut, used = topology.simplices, topology.used
    wrapped = np.flatnonzero(parse_periodic_axes(how, parts[0].tags, topology.spanned)).tolist()
    joined: Ints | slice = slice(None)  # where each point's value is, once the faces are one
    for axis in wrapped:
        opposite = _find_opposite_points(points, used, axis)
        if counts is not None:
            values = np.bincount(opposite, values, len(points))
            counts = np.bincount(opposite, counts, len(points)).astype(np.float64)
        else:
            values, disagree = combine_copies(values, opposite, len(points))
            if disagree.any():
                raise CEDError(
                    f"{how.array} differs between the mesh's two faces across {'xyz'[axis]}, so "
                    f"they are not one face. Take that axis out of {spell_option('periodic')}."
                )
        cut, joined = [opposite[block] for block in cut], opposite[joined]
        used = used & (opposite == np.arange(len(points)))
    values = average_to_points(values, counts)
    return Domain(
        values,
        _describe_mesh(int(used.sum()), cut, wrapped),
        float(np.isnan(values[used]).mean()),
        stored_id=lambda vertices: vertices,
        position=lambda vertices: points[vertices].astype(np.float64),
        sign=lambda steps: np.array(
            [compute_signature(own[joined], topology.simplices, points=points) for own in steps]
        ),
        locate=lambda: _locate_mesh(points.astype(np.float64), wrapped, parts[0].tags),
        simplices=cut,
    )


def unroll_globe(points: Floats) -> Floats:
    """Their longitudes and latitudes in degrees, and their radii."""
    x, y, z = np.moveaxis(points, -1, 0)
    east, north = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
    return np.stack([east, north, np.linalg.norm(points, axis=-1)], axis=-1)


def _locate_mesh(points: Floats, wrapped: list[int], tags: Tags) -> dict[str, Any]:
    if tags.on_globe:
        lons, lats, radii = unroll_globe(points).T
        heights = np.round(radii / radii.min() - 1, 5)
        return {"points": np.column_stack([lons, lats, heights]), "on_sphere": True}
    periods = np.ptp(points, axis=0) * np.isin(range(3), wrapped)
    return {"points": points, "periods": periods, "on_sphere": bool(tags.longitude)}


def _weld_values(
    parts: list[Partition], first: Ints, how: Extraction, notes: list[str]
) -> tuple[NDArray[Any], NDArray[Any] | None]:
    """The values of all partitions, and the counts of cell data, gathered where they are welded."""
    values = np.concatenate([part.values for part in parts])
    if parts[0].counts is not None:
        if len(parts) > 1:
            check_apart(parts, first, np.ones(len(first), bool))
        counts = np.concatenate([np.asarray(part.counts) for part in parts])
        return np.bincount(first, values, len(first)), np.bincount(first, counts, len(first))
    if np.array_equal(first, np.arange(len(first))):
        return values, None
    values, disagree = combine_copies(values, first, len(first), find_ghosts(parts))
    if disagree.any():
        check_apart(parts, first, disagree)
        notes.append(describe_averaging(how.array))
        if how.weld == "auto" and _has_jumps(
            values, np.concatenate([p.values for p in parts]), first
        ):
            notes.append(
                as_warning(f"{how.array} jumps between some points that coincide. {_SLIT}")
            )
    return values, None


def _has_jumps(welded: NDArray[Any], stored: NDArray[Any], first: Ints) -> bool:
    """Whether welding moves a value by a fair share of the field's range."""
    moves = np.nan_to_num(np.abs(stored - welded[first]))
    return bool(moves.max() > _JUMP * (np.nanmax(stored) - np.nanmin(stored)))


def _describe_joins(topology: Topology, starts: Ints, notes: list[str]) -> None:
    first = topology.first
    if not np.array_equal(first, np.arange(len(first))):
        notes.append("Points that coincide are welded.")
    if topology.hangs:
        notes.append("The mesh has hanging nodes; the cracks beside them are closed.")
    if len(starts) > 2:
        own = [np.unique(part) for part in np.split(first, starts[1:-1])]
        owners = np.bincount(np.concatenate(own))
        if apart := sum(owners[part].max() == 1 for part in own):
            notes.append(
                f"{apart} of the blocks share no point with another, and are separate components."
            )


def _find_opposite_points(points: NDArray[Any], used: NDArray[np.bool_], axis: int) -> Ints:
    """Each point itself; but for one on the far face across `axis`, the point that faces it."""
    from scipy.spatial import KDTree

    along, near = points[:, axis], _OPPOSITE * float(np.ptp(points, axis=0).max())
    low = np.flatnonzero(used & (along <= along[used].min() + _OPPOSITE * np.ptp(along[used])))
    high = np.flatnonzero(used & (along >= along[used].max() - _OPPOSITE * np.ptp(along[used])))
    across = np.delete(points, axis, 1)
    away, at = KDTree(across[low]).query(across[high])
    if len(low) != len(high) or away.max() > near:
        raise CEDError(
            f"The points of the mesh's two faces across {'xyz'[axis]} do not face each other, so "
            f"it cannot be periodic there. Take that axis out of {spell_option('periodic')}."
        )
    opposite = np.arange(len(points))
    opposite[high] = low[at]
    return opposite


def _describe_mesh(points: int, cut: list[Ints], wrapped: list[int]) -> str:
    size = max(block.shape[1] for block in cut if len(block))
    count = sum(len(block) for block in cut if block.shape[1] == size)
    wraps = f", periodic in {', '.join('xyz'[axis] for axis in wrapped)}" if wrapped else ""
    return f"{size - 1}D mesh of {points:,} points and {count:,} {_SIMPLEX_NAMES[size]}{wraps}"
