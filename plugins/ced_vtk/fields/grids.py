"""A grid in the one layout that does not depend on which way its coordinates are stored."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

import ced_core as ced
from ced_core.runtime import Floats, Ints
from ced_core.signatures import sign_lattices

from ..model.options import Extraction, spell_option
from .domains import Domain, average_to_points, parse_periodic_axes
from .partitions import Partition
from .triangulation import measure_slant_heights
from .welding import combine_copies, describe_averaging

_X = 2  # Arrays are indexed [z, y, x].
_CLOSES = 1.5  # A longitude closes if no gap is this much wider than those beside it.
_REPEATS = 1e-2  # A column is repeated if it is this near another, as a share of the usual gap.
_FEWEST_PERIODIC = 3


def build_grid_domain(grid: Partition, how: Extraction, notes: list[str]) -> Domain | None:
    """The grid with its axes in order; or None if only a mesh can cut it as it must be cut."""
    shape = grid.shape
    if shape is None or grid.shown is not None or (orders := _order_axes(grid, shape)) is None:
        return None
    periodic = parse_periodic_axes(how, grid.tags, [size > 1 for size in shape[::-1]])[::-1]
    values = grid.values.reshape(shape)
    counts = None if grid.counts is None else grid.counts.reshape(shape)
    if grid.tags.longitude and grid.axes and shape[_X] > _FEWEST_PERIODIC:
        order, repeats, closes = _sort_longitudes(tuple(grid.axes[0].tolist()))
        if how.periodic != "none" or not closes:
            orders[_X] = order
            values = (
                _average_repeats(values, repeats, how.array, notes) if counts is None else values
            )
        if closes and how.periodic != "none":
            periodic[_X] = True
            notes.append(
                "The longitude closes, so it is periodic. "
                f"To leave it open, set {spell_option('periodic')} to none."
            )
    for axis, order in enumerate(orders):
        if not np.array_equal(order, np.arange(shape[axis])):
            values = values.take(order, axis)
            counts = None if counts is None else counts.take(order, axis)
        if periodic[axis] and counts is not None:  # The first and the last points are one.
            values, counts = (
                _fold_repeated_columns(values, axis),
                _fold_repeated_columns(counts, axis),
            )
    values = average_to_points(values, counts)

    def stored_id(vertices: Ints) -> Ints:
        index = np.unravel_index(vertices, values.shape)
        stored = [order[at] for order, at in zip(orders, index, strict=True)]
        return np.asarray(np.ravel_multi_index(stored, shape))

    description = _describe_grid(values.shape, periodic, grid.tags.axis_names)
    outside = float(np.isnan(values).mean())
    sign = partial(_sign_grid, grid, orders, periodic)
    locate = partial(_locate_grid, grid, values.shape, orders)
    return Domain(
        values, description, outside, stored_id, grid.positions, sign, locate, tuple(periodic)
    )


def _locate_grid(grid: Partition, shape: tuple[int, ...], orders: list[Ints]) -> dict[str, Any]:
    """The coordinates of a grid's own points, in these `orders`."""
    kept = [order[:size] for order, size in zip(orders, shape, strict=True)]
    if grid.axes is not None and grid.frame is None and grid.places is None:
        _, y, x = lines = [line[own] for line, own in zip(grid.axes[::-1], kept, strict=True)]
        on_sphere = bool(grid.tags.longitude and len(x) > 1 and len(y) > 1 and abs(y).max() <= 90)
        return {"axes": lines, "on_sphere": on_sphere}
    stored = np.arange(len(grid.values)).reshape(grid.shape or ())[np.ix_(*kept)].ravel()
    points = grid.positions(stored)
    if grid.places is not None:  # Land may have no place, and keeps that of its row and column.
        true = grid.places[:, stored % grid.places.shape[1]].T
        points[:, :2] = np.where(np.isnan(true), points[:, :2], true)
    return {"points": points, "on_sphere": grid.places is not None}


def _sign_grid(
    grid: Partition, orders: list[Ints], periodic: list[bool], steps: NDArray[Any]
) -> Floats:
    """The signatures of some steps, whose values are in these `orders` of the grid's points."""
    located = _locate_grid(replace(grid, places=None), steps.shape[1:], orders)
    if "points" in located:
        points = located["points"].reshape(*steps.shape[1:], 3)
        return np.array([ced.compute_signature(values, points=points) for values in steps])
    (z, y, x), on_sphere = located["axes"], located["on_sphere"]
    if on_sphere:  # The same places get the same longitudes, whichever way a file counts them.
        x = (x + 180) % 360 - 180
        if periodic[_X] and (west := int(np.argmin(x))):
            x, steps = np.roll(x, -west), np.roll(steps, -west, -1)
        x = np.unwrap(x, period=360)
    return sign_lattices(steps, [z, y, x], periodic, on_sphere)


def _order_axes(grid: Partition, shape: tuple[int, ...]) -> list[Ints] | None:
    """For z, y and x, the order in which the core's cut of a grid is that of a mesh."""
    orders = [np.arange(size) for size in shape]
    if grid.axes is not None and grid.frame is None:
        for axis, coordinates in enumerate(grid.axes[::-1]):
            order = np.argsort(coordinates, kind="stable")
            if np.all(np.diff(coordinates[order]) > 0):
                orders[axis] = order
        if grid.tags.rows_from_top:
            orders[1] = orders[1][::-1]
        return orders
    index = np.arange(len(grid.values)).reshape(shape)
    index = index if grid.axes is None else index[:2, :2, :2]  # One cell stands for a lattice.
    height = measure_slant_heights(grid.positions(index.ravel())).reshape(index.shape)
    spanned = [axis for axis, size in enumerate(shape) if size > 1]
    for axis in spanned:
        rises = np.diff(height, axis=axis)
        if not (np.all(rises > 0) or np.all(rises < 0)):
            return None
        if (rises.flat[0] > 0) == (axis == spanned[-1]):  # The core mirrors its last axis.
            orders[axis] = orders[axis][::-1]
    return orders


@lru_cache(maxsize=1)  # Every step of a run has the same.
def _sort_longitudes(given: tuple[float, ...]) -> tuple[Ints, Ints, bool]:
    """The distinct columns from west to east; the one that each column is; whether they close."""
    degrees = np.array(given)
    turned = (degrees - degrees[0]) % 360
    usual = float(np.median(np.abs((np.diff(degrees) + 180) % 360 - 180)))
    turned[turned > 360 - _REPEATS * usual] = 0
    order = np.argsort(turned, kind="stable")
    is_new = np.append(True, np.diff(turned[order]) > _REPEATS * usual)
    repeats = np.empty_like(order)
    repeats[order] = order[is_new][np.cumsum(is_new) - 1]
    order = order[is_new]
    gaps = np.diff(turned[order], append=360)
    widest = int(np.argmax(gaps))
    beside = max(gaps[widest - 1], gaps[(widest + 1) % len(gaps)])
    if len(order) >= _FEWEST_PERIODIC and gaps[widest] <= _CLOSES * beside:
        return order, repeats, True
    return np.roll(order, -1 - widest), repeats, False


def _average_repeats(
    values: NDArray[Any], repeats: Ints, array: str, notes: list[str]
) -> NDArray[Any]:
    """`values`, in which a column that is stored again holds the mean of its copies."""
    shared = np.flatnonzero(np.bincount(repeats)[repeats] > 1)
    if not len(shared):
        return values
    rows = values.reshape(-1, values.shape[_X]).astype(np.float64)
    kept, column = np.unique(repeats[shared], return_inverse=True)
    targets = np.arange(len(rows))[:, None] * len(kept) + column
    joined, disagree = combine_copies(
        rows[:, shared].ravel(), targets.ravel(), len(rows) * len(kept)
    )
    rows[:, kept] = joined.reshape(len(rows), -1)
    if disagree.any():
        notes.append(describe_averaging(array))
    return rows.reshape(values.shape)


def _fold_repeated_columns(values: NDArray[Any], axis: int) -> NDArray[Any]:
    layers = np.moveaxis(values, axis, 0)
    return np.moveaxis(np.concatenate([layers[:1] + layers[-1:], layers[1:-1]]), 0, axis)


def _describe_grid(shape: tuple[int, ...], periodic: list[bool], names: str) -> str:
    own = names.split(",") if names else ["", "", ""]
    axes = zip(shape[::-1], periodic[::-1], own, "xyz", strict=True)
    texts = [
        f"{size} ({name or letter}{', periodic' if wraps else ''})"
        for size, wraps, name, letter in axes
        if size > 1
    ]
    return f"{len(texts)}D grid of {' × '.join(texts) or 'one point'}"
