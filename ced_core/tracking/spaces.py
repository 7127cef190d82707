"""The vertices of a grid or a mesh: their neighbours, their places, and the volume of each."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property, reduce
from itertools import permutations, product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..diagrams import check_cell_blocks, check_periodic_axes
from ..errors import CEDError
from ..runtime import Flags, Floats, Ints, check_numeric

EARTH_RADIUS = 6371.0  # km


class Graph(NamedTuple):
    """A grid's neighbours lie at `moves` from a vertex. A mesh has no moves, and lists them."""

    sizes: Ints
    wraps: Flags
    moves: Ints
    starts: Ints
    neighbours: Ints


class Space:
    """A grid of some `shape`, or a mesh of `cells`, as `track_extrema` describes them."""

    def __init__(
        self,
        shape: tuple[int, ...],
        cells: ArrayLike | Sequence[ArrayLike] | None = None,
        *,
        axes: Sequence[ArrayLike] | None = None,
        points: ArrayLike | None = None,
        periodic: bool | Sequence[bool] = False,
        periods: Sequence[float] = (0, 0, 0),
        on_sphere: bool = False,
    ) -> None:
        if len(shape) > 3 or math.prod(shape) < 2 or (cells is not None and len(shape) != 1):
            raise CEDError(
                f"A field has the shape {shape}; give a grid of 1 to 3 axes, or one value for each "
                "vertex of a mesh."
            )
        if cells is not None and (points is None or np.any(periodic)):
            raise CEDError("A mesh needs its points, and has periods in place of periodic.")
        self.shape, self.on_sphere, self.count = shape, on_sphere, math.prod(shape)
        self._sizes = (1,) * (3 - len(shape)) + shape
        self._cells = None if cells is None else check_cell_blocks(cells)
        self._points = None if points is None else _check_points(points, self.count)
        self._lines = _check_lines(axes, shape)
        wraps = iter(check_periodic_axes(periodic, shape))
        self._wraps = np.array([size > 1 and next(wraps) for size in self._sizes])
        if any(own.min() < 0 or own.max() >= self.count for own in self._cells or ()):
            raise CEDError(f"A cell has a vertex that is not among the {self.count} values.")
        # The length of each column of `embed` that wraps round, or 0.
        self.periods = np.zeros(4)
        if not on_sphere:
            self.periods[:3] = self._measure_periods() if cells is None else periods

    def locate(self, vertices: Ints) -> Floats:
        """Their x, y and z, as those were given."""
        if self._points is not None:
            return self._points[vertices]
        index = np.unravel_index(vertices, self._sizes)
        return np.stack([line[at] for line, at in zip(self._lines, index, strict=True)][::-1], -1)

    def embed(self, vertices: Ints) -> Floats:
        """Four numbers for each, in which near vertices are as far apart as they truly are.

        On a sphere, z may have any unit. So there a level counts as much as a cell's side.
        """
        xyz = self.locate(vertices)
        if not self.on_sphere:
            return np.column_stack([xyz, np.zeros(len(xyz))])
        return np.column_stack([_place_on_sphere(xyz), self._count_levels(xyz[:, 2]) * self.side])

    def subtract(self, a: Floats, b: Floats) -> Floats:
        """The shortest way from `b` to `a`, which may cross a seam."""
        way, periods = a - b, self.periods[: a.shape[-1]]
        return np.asarray(way - periods * np.round(way / np.where(periods > 0, periods, np.inf)))

    def measure_distances(self, a: Floats, b: Floats) -> Floats:
        """Between embedded places. On a sphere they are along its surface."""
        chords = np.linalg.norm(self.subtract(a, b)[:, :3], axis=1)
        if not self.on_sphere:
            return np.asarray(chords)
        return np.asarray(2 * EARTH_RADIUS * np.arcsin(np.minimum(chords / (2 * EARTH_RADIUS), 1)))

    def build_tree(self, places: Floats) -> Any:
        """A search tree of embedded places that knows the seams."""
        from scipy.spatial import KDTree

        wraps = self.periods > 0
        inside = np.where(wraps, places % np.where(wraps, self.periods, 1), places)
        inside[wraps & (inside >= self.periods)] = 0  # A tiny negative number rounds to the period.
        return KDTree(inside, boxsize=self.periods if wraps.any() else None)

    def find_vertices(self, places: Floats) -> Ints:
        """The nearest to each of some embedded places of another space."""
        used, tree = self._tree
        return np.asarray(used[tree.query(places)[1]])

    @cached_property
    def _tree(self) -> tuple[Ints, Any]:
        used = np.flatnonzero(self.volumes > 0)
        return used, self.build_tree(self.embed(used))

    @cached_property
    def graph(self) -> Graph:
        """The edges of the triangulation that `persistence_diagram` takes."""
        from scipy.sparse import coo_array

        sizes, nothing = np.array(self._sizes, np.int64), np.zeros(0, np.int64)
        if self._cells is None:
            ups = np.array(list(product(*([0, 1][:size] for size in self._sizes)))[1:], np.int64)
            ups[:, np.flatnonzero(sizes > 1)[-1]] *= -1
            return Graph(sizes, self._wraps, np.concatenate([ups, -ups]), nothing, nothing)
        edges = [c[:, list(ends)] for c in self._cells for ends in permutations(range(len(c.T)), 2)]
        a, b = np.concatenate([np.zeros((0, 2), np.int64), *edges]).T
        rows = coo_array((np.ones(len(a), bool), (a, b)), (self.count,) * 2).tocsr()
        lists = rows.indptr.astype(np.int64), rows.indices.astype(np.int64)
        return Graph(sizes, self._wraps, nothing.reshape(0, 3), *lists)

    @cached_property
    def volumes(self) -> Floats:
        """Each vertex's share of the domain's length, area or volume."""
        if self._cells is not None:
            return self._measure_mesh()
        shares = [np.ones(size) for size in self._sizes]
        for share, wraps in zip(shares, self._wraps, strict=True):
            share[[0, -1]] = 1 if wraps or len(share) == 1 else 0.5
        whole = reduce(np.multiply.outer, shares)
        if self._points is None and not self.on_sphere:
            widths = [np.abs(np.gradient(x)) if len(x) > 1 else np.ones(1) for x in self._lines]
            return np.asarray(whole * reduce(np.multiply.outer, widths)).ravel()
        places = self._place_for_volumes(np.arange(self.count)).reshape(*self._sizes, -1)
        sides = [np.gradient(places, axis=a) for a in range(3) if self._sizes[a] > 1]
        return np.asarray(whole * _measure_spans(np.stack(sides, -2))).ravel()

    @cached_property
    def side(self) -> float:
        """That of a typical cell; on a sphere, along its surface."""
        if self._cells is None:
            ends = np.arange(self.count)[:: self.count // 1000 + 1]
            strides = [math.prod(self._sizes[a + 1 :]) for a in range(3) if self._sizes[a] > 1]
            edges = [(ends, np.minimum(ends + stride, self.count - 1)) for stride in strides]
        else:
            edges = [(c[:, k - 1], c[:, k]) for c in self._cells for k in range(len(c.T))]
        sides = []
        for a, b in edges:
            p, q = (self._place_for_volumes(own[:: len(own) // 1000 + 1]) for own in (a, b))
            sides.append(np.median(np.linalg.norm(self.subtract(p, q)[:, :3], axis=1)))
        return float(max(sides))

    @property
    def dimension(self) -> int:
        if self._cells is None:
            return sum(size > 1 for size in self.shape)
        return max(len(cells.T) for cells in self._cells) - 1

    def _place_for_volumes(self, vertices: Ints) -> Floats:
        xyz = self.locate(vertices)
        return np.column_stack([_place_on_sphere(xyz), xyz[:, 2]]) if self.on_sphere else xyz

    def _measure_mesh(self) -> Floats:
        volumes, places = np.zeros(self.count), self._place_for_volumes(np.arange(self.count))
        for cells in (own for own in self._cells or () if len(own.T) == self.dimension + 1):
            spans = _measure_spans(self.subtract(places[cells[:, 1:]], places[cells[:, :1]]))
            shares = np.repeat(spans / math.factorial(len(cells.T)), len(cells.T))
            volumes += np.bincount(cells.ravel(), shares, self.count)
        return volumes

    def _measure_periods(self) -> Floats:
        """A periodic axis whose ends lie apart goes on by a step. One that curls has no seam."""
        periods = np.zeros(3)
        for axis in np.flatnonzero(self._wraps).tolist():
            stride, size = math.prod(self._sizes[axis + 1 :]), self._sizes[axis]
            first, second, last = self.locate(stride * np.array([0, 1, size - 1]))
            along = int(np.argmax(np.abs(last - first)))
            if np.linalg.norm(last - first) > 1.5 * np.linalg.norm(second - first):
                periods[along] = abs(last - first)[along] + abs(second - first)[along]
        return periods

    def _count_levels(self, z: Floats) -> Floats:
        return np.asarray(np.searchsorted(self._levels, z), np.float64)

    @cached_property
    def _levels(self) -> Floats:
        return np.unique(self._lines[0] if self._points is None else self._points[:, 2])


def _measure_spans(sides: Floats) -> Floats:
    """The volume of the box that each set of rows spans."""
    return np.asarray(np.sqrt(np.abs(np.linalg.det(sides @ sides.swapaxes(-1, -2)))))


def _place_on_sphere(xyz: Floats) -> Floats:
    east, north = np.radians(xyz[:, :2].T)
    ring = np.cos(north)
    directions = np.column_stack([ring * np.cos(east), ring * np.sin(east), np.sin(north)])
    return np.asarray(EARTH_RADIUS * directions)


def _check_points(points: ArrayLike, count: int) -> Floats:
    given = check_numeric("points", points).astype(np.float64)
    if given.ndim < 2 or given.shape[-1] > 3 or given.size != count * given.shape[-1]:
        raise CEDError(f"points has the shape {given.shape}; give x, y and z for {count} vertices.")
    if not np.isfinite(given).all():
        raise CEDError("Some points have no finite coordinates; correct them.")
    return np.pad(given.reshape(count, -1), ((0, 0), (0, 3 - given.shape[-1])))


def _check_lines(axes: Sequence[ArrayLike] | None, shape: tuple[int, ...]) -> list[Floats]:
    """The coordinates along z, y and x."""
    given = [np.arange(size) for size in shape] if axes is None else axes
    lines = [check_numeric("axes", line).astype(np.float64) for line in given]
    if [line.shape for line in lines] != [(size,) for size in shape]:
        raise CEDError(f"axes does not fit the shape {shape}; give a coordinate for each index.")
    return [np.zeros(1)] * (3 - len(shape)) + lines
