"""A field of any kind as pixels, seen along the axis in which it is thinnest; or as voxels.

A pixel takes the value of the nearest vertex. Where several vertices fall into one, as they do
through a volume, it takes the value that is farthest from the median, so that no extremum is
hidden. A globe is unrolled into a map.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ced_core import CEDError
from ced_core.runtime import Floats, Ints

from ..fields.arithmetic import REACH, measure_cell_sizes
from ..fields.domains import Domain
from ..fields.meshes import unroll_globe
from .axes import LATITUDE, LONGITUDE, Ruler

PROJECTED = "Each pixel shows the most extreme value on its line of sight."
PIXELS, VOXELS = 320, 64  # along the longest side

_MOST_GRID_VERTICES = 1_000_000  # A larger grid is thinned.
_LEAST_ASPECT = 0.1  # A line is drawn as a band this wide.
_THINNEST_SOLID = 0.3  # A thinner one is stretched to this share of its length.
_OF_A_SURFACE = 3  # vertices in a pixel, where it is curved


@dataclass(frozen=True, eq=False)
class Raster:
    """`values` are rows from the bottom up, or layers of those, with NaN outside the domain."""

    values: Floats
    axes: list[int]  # those of x, y and z that run across and up; or all three
    low: Floats  # the corner on those axes
    size: Floats
    sides: Floats  # as it is drawn
    titles: list[str]
    is_projected: bool = False
    is_unrolled: bool = False

    def shares(self, positions: Floats) -> Floats:
        """Where some places lie, as shares of each side."""
        own = unroll_globe(positions) if self.is_unrolled else positions
        shifts = own[..., self.axes] - self.low
        if self.titles[0].startswith(LONGITUDE):  # Two runs may count them from other meridians.
            shifts[..., 0] -= 360 * np.round((shifts[..., 0] - self.size[0] / 2) / 360.001)
        return np.asarray(shifts / self.size)

    @property
    def rulers(self) -> list[Ruler]:
        return list(map(Ruler, self.titles, self.low.tolist(), (self.low + self.size).tolist()))


def rasterise_domain(domain: Domain, keeps_depth: bool = False) -> Raster:
    """The picture of one time step. A solid gives voxels if it `keeps_depth`."""
    vertices = _choose_vertices(domain)
    points = domain.position(domain.stored_id(vertices.ravel()))
    values = domain.values.ravel()[vertices.ravel()].astype(np.float64)
    if not np.isfinite(points).all():
        raise CEDError("Some points have no coordinates, so the field cannot be drawn.")
    is_unrolled = bool(domain.tags.on_globe)
    drawn = unroll_globe(points) * [1, 1, domain.is_solid] if is_unrolled else points
    spans, titles = np.ptp(drawn, axis=0), _name_axes(domain, is_unrolled)
    depth = 2 if titles[1].startswith(LATITUDE) and spans[1] else 2 - int(np.argmin(spans[::-1]))
    is_solid = keeps_depth and domain.is_solid
    axes = [axis for axis in range(3) if is_solid or axis != depth]
    size = np.where(spans[axes] > 0, spans[axes], _LEAST_ASPECT * (spans.max() or 1.0))
    low = drawn[:, axes].min(axis=0) - (size - spans[axes]) / 2
    sides = size.copy()
    if is_solid:  # A map's height has another unit than its degrees.
        sides[2] *= not titles[1].startswith(LATITUDE)
        sides = np.maximum(sides, _THINNEST_SOLID * sides.max())
    flat = (drawn[:, axes] - low) * (sides / size)
    counts = _count_pixels(domain, flat, spans, sides)
    at = np.minimum((flat / sides * counts).astype(np.int64), counts - 1)
    pixels = np.ravel_multi_index(tuple(at.T[::-1]), counts[::-1].tolist())
    shown, image = _most_extreme(pixels, values), np.full(counts[::-1], np.nan)
    image.flat[pixels[shown]] = values[shown]
    if len(shown) < image.size:
        reach = np.zeros(image.size)  # A pixel reaches as far as any of its vertices.
        np.maximum.at(reach, pixels, REACH * measure_cell_sizes(domain, flat, vertices.shape))
        if not spans[axes].all():  # A line fills its band.
            reach[:] = np.inf
        _fill_from_nearest(image, pixels[shown], flat[shown], reach[pixels[shown]], sides / counts)
    titles = [titles[axis] if spans[axis] else "" for axis in axes]
    is_projected = bool(spans[depth] > 0) and not is_solid
    return Raster(image, axes, low, size, sides, titles, is_projected, is_unrolled)


def _name_axes(domain: Domain, is_unrolled: bool) -> list[str]:
    titles = domain.tags.name_axes()
    if is_unrolled:
        return [LONGITUDE, LATITUDE, "radius"]
    if domain.tags.longitude:
        roughly = ", roughly" * domain.is_straightened
        titles[0] = LONGITUDE + roughly
        is_map = domain.simplices is not None or roughly or "deg" in titles[1].lower()
        if is_map or titles[1].lower().startswith("lat"):
            titles[1] = LATITUDE + roughly
    return titles


def _count_pixels(domain: Domain, flat: Floats, spans: Floats, sides: Floats) -> Ints:
    """How many there are along each side."""
    pixel = sides.max() / (PIXELS if len(sides) == 2 else VOXELS)
    if domain.simplices is not None and spans.all() and len(sides) == 2:
        # A pixel must see enough of a mesh's vertices, from the front to the back.
        solid, curved = np.prod(spans) / len(flat), _OF_A_SURFACE * np.prod(sides) / len(flat)
        pixel = max(pixel, np.cbrt(solid) if domain.is_solid else np.sqrt(curved))
    counts: Ints = np.maximum(np.round(sides / pixel), 1).astype(np.int64)
    if domain.simplices is None:  # An even lattice needs no more than a pixel for each vertex.
        for axis, lines in enumerate(map(np.unique, flat.T)):
            if np.allclose(np.diff(lines, 2) / sides[axis], 0, atol=1e-6):
                counts[axis] = min(counts[axis], len(lines))
    return counts


def _fill_from_nearest(
    image: Floats, known: Ints, places: Floats, reach: Floats, pixel: Floats
) -> None:
    """Give each other pixel the value of the nearest of the `known`, if that reaches so far."""
    from scipy.spatial import KDTree

    empty = np.delete(np.arange(image.size), known)
    centres = (np.column_stack(np.unravel_index(empty, image.shape)[::-1]) + 0.5) * pixel
    distances, nearest = KDTree(places).query(centres)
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


def _most_extreme(pixels: Ints, values: Floats) -> Ints:
    """One vertex for each pixel that has any. One without a value is taken last."""
    known = values[~np.isnan(values)]
    departures = np.abs(values - (np.median(known) if len(known) else 0))
    order = np.argsort(-departures)
    return order[np.unique(pixels[order], return_index=True)[1]]
