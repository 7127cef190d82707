"""A field of any kind as pixels, seen along the axis in which it is thinnest.

A pixel takes the value of the nearest vertex. Where several vertices fall into one, as they do
through a volume, it takes the value that is farthest from the median, so that no extremum is
hidden.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ced_core import CEDError
from ced_core.runtime import Floats, Ints

from ..fields.domains import Domain

PROJECTED = "Each pixel shows the most extreme value on its line of sight."

_PIXELS = 320  # along the longer side
_MOST_GRID_VERTICES = 1_000_000  # A larger grid is thinned.
_LEAST_ASPECT = 0.1  # A line is drawn as a band this wide.
_OF_A_SURFACE = 3  # vertices in a pixel, where it is curved
_REACH = 0.75  # A vertex colours pixels up to this share of its cells' size away.


@dataclass(frozen=True, eq=False)
class Raster:
    """`values` are rows from the bottom up, with NaN outside the domain."""

    values: Floats
    axes: list[int]  # those of x, y and z that run across and up
    low: Floats  # the corner on those axes
    size: Floats
    is_projected: bool

    def shares(self, positions: Floats) -> Floats:
        """Where some places lie, as shares of the width and of the height."""
        return np.asarray((positions[..., self.axes] - self.low) / self.size)


def rasterise_domain(domain: Domain) -> Raster:
    """The picture of one time step."""
    vertices = _choose_vertices(domain)
    points = domain.position(domain.stored_id(vertices.ravel()))
    values = domain.values.ravel()[vertices.ravel()].astype(np.float64)
    if not np.isfinite(points).all():
        raise CEDError("Some points have no coordinates, so the field cannot be drawn.")
    spans = np.ptp(points, axis=0)
    depth = 2 - int(np.argmin(spans[::-1]))
    axes = [axis for axis in range(3) if axis != depth]
    flat, longer = points[:, axes], float(spans.max()) or 1.0
    size = np.maximum(spans[axes], np.where(spans[axes] > 0, 0, _LEAST_ASPECT * longer))
    low = flat.min(axis=0) - (size - spans[axes]) / 2
    counts = _pixel_counts(domain, flat, spans, size)
    at = np.minimum(((flat - low) / size * counts).astype(np.int64), counts - 1)
    pixels = at[:, 1] * counts[0] + at[:, 0]
    shown, image = _most_extreme(pixels, values), np.full(counts[::-1], np.nan)
    image.flat[pixels[shown]] = values[shown]
    if len(shown) < image.size:
        reach = np.zeros(image.size)  # A pixel reaches as far as any of its vertices.
        np.maximum.at(reach, pixels, _REACH * _cell_sizes(domain, flat, vertices.shape))
        if not spans[axes].all():  # A line fills its band.
            reach[:] = np.inf
        _fill_from_nearest(
            image, pixels[shown], flat[shown] - low, reach[pixels[shown]], size / counts
        )
    return Raster(image, axes, low, size, bool(spans[depth] > 0))


def _pixel_counts(domain: Domain, flat: Floats, spans: Floats, size: Floats) -> Ints:
    """How many pixels there are across and up."""
    pixel = size.max() / _PIXELS
    if domain.simplices is not None and spans.all():
        pixel = max(pixel, _coarse_pixel(domain.simplices, spans, size, len(flat)))
    counts: Ints = np.maximum(np.round(size / pixel), 1).astype(np.int64)
    if domain.simplices is None:  # An even lattice needs no more than a pixel for each vertex.
        for axis, lines in enumerate(map(np.unique, flat.T)):
            if np.allclose(np.diff(lines, 2) / size[axis], 0):
                counts[axis] = min(counts[axis], len(lines))
    return counts


def _fill_from_nearest(
    image: Floats, known: Ints, places: Floats, reach: Floats, pixel: Floats
) -> None:
    """Give each other pixel the value of the nearest of the `known`, if that reaches so far."""
    from scipy.spatial import KDTree

    empty = np.delete(np.arange(image.size), known)
    rows, columns = np.divmod(empty, image.shape[1])
    distances, nearest = KDTree(places).query((np.column_stack([columns, rows]) + 0.5) * pixel)
    is_inside = distances <= reach[nearest] + pixel.max()
    image.flat[empty[is_inside]] = image.flat[known[nearest[is_inside]]]


def _choose_vertices(domain: Domain) -> Ints:
    """Those to draw: all of a mesh's, and a grid's in its shape, with both ends of each axis."""
    shape = domain.values.shape
    if domain.simplices is not None:
        return np.arange(domain.values.size)
    spanned = max(sum(length > 1 for length in shape), 1)
    share = min(_MOST_GRID_VERTICES / domain.values.size, 1) ** (1 / spanned)
    kept = [np.linspace(0, n - 1, int(np.ceil(n * share))).round().astype(np.int64) for n in shape]
    return np.asarray(np.ravel_multi_index(np.ix_(*kept), shape))


def _coarse_pixel(simplices: list[Ints], spans: Floats, size: Floats, vertices: int) -> float:
    """The side of a pixel that sees enough of a mesh's vertices, from the front to the back."""
    if any(cells.shape[1] > 3 for cells in simplices):
        return float(np.cbrt(np.prod(spans) / vertices))
    return float(np.sqrt(_OF_A_SURFACE * np.prod(size) / vertices))


def _most_extreme(pixels: Ints, values: Floats) -> Ints:
    """One vertex for each pixel that has any. One without a value is taken last."""
    known = values[~np.isnan(values)]
    departures = np.abs(values - (np.median(known) if len(known) else 0))
    order = np.argsort(-departures)
    return order[np.unique(pixels[order], return_index=True)[1]]


def _cell_sizes(domain: Domain, flat: Floats, shape: tuple[int, ...]) -> Floats:
    """For each vertex, how large the cells around it look."""
    sizes = np.zeros(len(flat))
    for cells in domain.simplices or ():
        sizes_of_cells = np.ptp(flat[cells], axis=1).max(axis=1)
        np.maximum.at(sizes, cells, sizes_of_cells[:, None])
    if domain.simplices is None:
        for axis in np.flatnonzero(np.array(shape) > 1).tolist():
            steps = np.linalg.norm(np.diff(flat.reshape(*shape, 2), axis=axis), axis=-1)
            for end in (0, steps.shape[axis]):  # the step before each vertex, and the one after
                sizes = np.maximum(sizes, np.insert(steps, end, 0, axis).ravel())
    return sizes
