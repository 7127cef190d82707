"""What a step leaves besides its diagram: numbers that mean the same on any grid or mesh."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..diagrams import check_cell_blocks, check_periodic_axes
from ..errors import CEDError
from ..runtime import Floats, Ints, check_numeric
from ..series import SIGNATURE_SIZE
from .boxes import Boxes, average_boxes, lay_boxes
from .histograms import count_departures, make_histogram, summarise_histogram
from .simplices import Lattice, Tally, cut_box, tally_lattice, tally_mesh

# Where each part is in a signature. Files hold this layout.
VALUES, SLOPES, PLACES = slice(0, 18), slice(18, 36), slice(36, 100)
BOUNDS = slice(100, 106)  # the least x, y and z, then the greatest
BOX_COUNTS = slice(106, 109)  # along x, y and z
SPACING = 109  # the side of the cell that a place in the domain is typically in
ON_SPHERE = 110


def compute_signature(
    array: ArrayLike,
    cells: ArrayLike | Sequence[ArrayLike] | None = None,
    *,
    points: ArrayLike | None = None,
    axes: Sequence[ArrayLike] | None = None,
    periodic: bool | Sequence[bool] = False,
    on_sphere: bool = False,
) -> Floats:
    """The values, the slopes and the places of a piecewise-linear field, weighed by volume.

    Give a step's signature to `TVPD.from_series` beside its diagram, and runs can be compared in
    all their aspects.

    Parameters
    ----------
    array : array
        A 1D, 2D or 3D grid indexed [z, y, x]; or, with `cells`, one value for each vertex. NaN and
        masked vertices are outside the domain.
    cells : (m, k) int array, or a list of them, optional
        The simplices of a mesh. Only those of the highest dimension have a volume.
    points : array, optional
        One to three coordinates of each vertex, on a last axis. A mesh and a curved grid need them.
    axes : sequence of arrays, optional
        For any other grid, the coordinates along each axis of `array`; by default 0, 1, 2…
    periodic : bool or sequence of bool
        For each of those axes, or for all, whether it wraps round. Unless its last layer repeats
        its first, a cell as long as those beside it joins the two.
    on_sphere : bool
        The last two `axes` are latitude and longitude in degrees. Slopes are then for each degree
        of a great circle.

    Returns
    -------
    (111,) array
        The least value, the mean of each sixteenth of the volume from the lowest up, and the
        greatest; the same of the gradient's length; the means over 64 boxes; and then what
        describes the domain. The first are NaN if it has no volume. The mean of a sixteenth is
        within 0.8% of the exact slope, or of the exact value's distance from the field's mean.

    Examples
    --------
    >>> import ced_core as ced
    >>> signature = ced.compute_signature([0, 1, 7], axes=[[0, 1, 4]])
    >>> signature[[0, 17]].tolist(), signature[[18, 35]].tolist()
    ([0.0, 7.0], [1.0, 2.0])
    """
    values = np.require(check_numeric("The field", array), np.float64, ["C", "W"])
    if isinstance(array, np.ma.MaskedArray):
        values = np.where(np.ma.getmaskarray(array), np.nan, values)
    if points is None and cells is not None:
        raise CEDError("A mesh's signature needs its points.")
    if points is not None and (axes is not None or on_sphere or np.any(periodic)):
        raise CEDError("axes, periodic and on_sphere are for a grid without points.")
    if sum(size != 1 for size in values.shape) > 3 or not values.size:
        raise CEDError(f"The field has shape {values.shape}; give one step, of at most 3 axes.")
    if points is None:
        return np.asarray(sign_lattices(values[None], axes, periodic, on_sphere)[0])
    with np.errstate(all="ignore"):  # A cell without size has no slope, and is left out.
        signature = _sign_mesh(values, cells, points)
    return np.where(np.isfinite(signature), signature, np.nan)


def sign_lattices(steps: NDArray[Any], axes: Any, periodic: Any, on_sphere: bool) -> Floats:
    """`compute_signature` of each of some steps on one lattice."""
    steps, shape = np.require(steps, np.float64, ["C", "W"]), steps.shape[1:]
    given = [np.arange(size) for size in shape] if axes is None else axes
    lines = [check_numeric("axes", line).astype(np.float64) for line in given]
    if [line.shape for line in lines] != [(size,) for size in shape]:
        raise CEDError(f"axes must hold the coordinates along each axis of {shape}.")
    if on_sphere and (len(shape) < 2 or 1 in shape[-2:] or np.abs(lines[-2]).max() > 90):
        raise CEDError("on_sphere needs latitudes from -90 to 90, and then longitudes, as axes.")
    spanned = [axis for axis, size in enumerate(shape) if size > 1]
    wrapped = dict(zip(spanned, check_periodic_axes(periodic, shape), strict=True))
    if not spanned:
        return np.full((len(steps), SIGNATURE_SIZE), np.nan)
    with np.errstate(all="ignore"):
        rows = np.array([_sign_lattice(own, list(lines), wrapped, on_sphere) for own in steps])
    return np.where(np.isfinite(rows), rows, np.nan)


def _sign_lattice(
    values: Floats, lines: list[Floats], spanned: dict[int, bool], on_sphere: bool
) -> Floats:
    """`spanned` says of each axis that is longer than 1 whether it wraps round."""
    for axis, wraps in spanned.items():
        if wraps and not np.array_equal(values.take(0, axis), values.take(-1, axis), True):
            values, line = np.concatenate([values, values.take([0], axis)], axis), lines[axis]
            lines[axis] = np.append(line, line[-1] + (line[1] - line[0] + line[-1] - line[-2]) / 2)
    named = lines if len(lines) <= 3 else [lines[axis] for axis in spanned]
    cells, boxes, spacing = _lay_lattice(tuple(line.tobytes() for line in named), on_sphere)
    flat, tally = values.ravel(), Tally(make_histogram(), np.zeros(values.size))
    scales = _choose_scales(flat, spacing)
    tally_lattice(tally, flat, cells, scales[1])
    signature = _summarise_tally(tally, flat, scales, boxes, is_lattice=True)
    signature[SPACING], signature[ON_SPHERE] = spacing, on_sphere
    return signature


@lru_cache(maxsize=4)  # Every step of a run has the same.
def _lay_lattice(axes: tuple[bytes, ...], on_sphere: bool) -> tuple[Lattice, Boxes, float]:
    """Its cells, its boxes and its spacing."""
    lines = [np.frombuffer(axis) for axis in axes]
    gaps = [np.abs(np.diff(line)) for line in lines if len(line) > 1]
    depths, heights, widths = [np.ones(1)] * (3 - len(gaps)) + gaps
    narrowing = np.ones(len(heights))
    if on_sphere:
        narrowing = np.cos(np.radians(lines[-2][:-1] + lines[-2][1:]) / 2)
    cells = Lattice(depths, heights, widths, narrowing, cut_box(tuple(len(g) + 1 for g in gaps)))
    volume = math.prod(own @ own / own.sum() for own in (depths, heights * narrowing, widths))
    boxes = lay_boxes(lines[::-1] + [np.zeros(1)] * (3 - len(lines)))
    return cells, boxes, float(volume ** (1 / len(gaps)))


def _sign_mesh(values: Floats, cells: Any, points: ArrayLike) -> Floats:
    given, flat = check_numeric("points", points), values.ravel()
    if given.shape[:-1] != values.shape or not 0 < given.shape[-1] <= 3:
        raise CEDError(f"points has shape {given.shape}; give 1 to 3 coordinates for each value.")
    xyz = np.zeros((len(flat), 3))
    xyz[:, : given.shape[-1]] = given.reshape(len(flat), -1)
    if cells is None:
        blocks = _cut_into_slabs([size for size in values.shape if size > 1])
    else:
        blocks = [(0, np.require(own, np.int64, ["C", "W"])) for own in check_cell_blocks(cells)]
        if any(own.view(np.uint64).max() >= len(flat) for _, own in blocks):
            raise CEDError(f"A cell uses a vertex outside 0 to {len(flat) - 1}.")
    dim = max((own.shape[1] - 1 for _, own in blocks), default=0)
    if not dim:
        return np.full(SIGNATURE_SIZE, np.nan)
    boxes, tally = lay_boxes(list(xyz.T.copy())), Tally(make_histogram(), np.zeros(len(flat)))
    scales = _choose_scales(flat, np.ptp(boxes.bounds, axis=0).max() / len(flat) ** (1 / dim))
    squares = sum(
        tally_mesh(Tally(tally.histogram, tally.weights[v:]), flat[v:], xyz[v:], own, scales[1])
        for v, own in blocks
        if own.shape[1] == dim + 1
    )
    signature = _summarise_tally(tally, flat, scales, boxes, is_lattice=False)
    typical = squares / tally.weights.sum() * math.factorial(dim + 1)
    signature[SPACING], signature[ON_SPHERE] = typical ** (1 / dim), False
    return signature


def _cut_into_slabs(shape: list[int]) -> list[tuple[int, Ints]]:
    """For each layer of a grid's cells, its first vertex, and its simplices counted from that."""
    if not shape:
        return []
    slab = (2, *shape[1:]) if len(shape) > 1 else (shape[0],)
    index = np.arange(math.prod(slab)).reshape(slab)
    origins = index[(slice(-1),) * len(shape)].reshape(-1, 1, 1)
    simplices = (origins + cut_box(slab)).reshape(-1, len(shape) + 1)
    return [(layer * index[0].size, simplices) for layer in range(shape[0] - slab[0] + 1)]


def _choose_scales(values: Floats, spacing: float) -> tuple[float, float]:
    """Powers of two that bring the field's range, and that over a `spacing`, near to 1."""
    span = np.fmax.reduce(values) - np.fmin.reduce(values)
    first, second = (2.0 ** min(-math.frexp(size)[1], 1000) for size in (span, span / spacing))
    return first, second


def _summarise_tally(
    tally: Tally, values: Floats, scales: tuple[float, float], boxes: Boxes, is_lattice: bool
) -> Floats:
    """The signature, once `tally` holds the slopes and the vertices' weights."""
    signature, histogram = np.full(SIGNATURE_SIZE, np.nan), make_histogram()
    signature[PLACES], mean = average_boxes(boxes, values, tally.weights, is_lattice)
    if math.isfinite(mean):
        count_departures(histogram, values, tally.weights, mean, scales[0])
        signature[VALUES] = mean + summarise_histogram(histogram) / scales[0]
        signature[SLOPES] = summarise_histogram(tally.histogram) / scales[1]
    signature[BOUNDS], signature[BOX_COUNTS] = boxes.bounds.ravel(), boxes.counts
    return signature


def rescale_signatures(signatures: Floats, scale: float, offset: float) -> Floats:
    """Those of the same fields times a positive `scale`, plus an `offset`."""
    moved = signatures.copy()
    moved[..., : PLACES.stop] *= scale
    moved[..., VALUES] += offset
    moved[..., PLACES] += offset
    return moved
