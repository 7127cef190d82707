"""The faces of a cubed sphere, which some models store along an axis, as one mesh.

The convex hull of points on a sphere is their Delaunay triangulation. So the faces are joined by
where their points lie, whichever way the model numbers and turns them.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ced_core.runtime import Floats

from ..vocabulary import normalise_name
from .evidence import is_latitude, is_longitude
from .grids import read_degrees
from .stores import Index, Origin, Store, Variable

_FACE_NAMES = ("nf", "face", "faces", "tile", "tiles", "panel")
_CELL = "cell"
# The mean of some unit vectors is short if they go all round, and long if they lie on one side.
_ALL_ROUND, _ONE_SIDE = 0.3, 0.5


def find_faces(lead: Variable, store: Store) -> tuple[str, str] | None:
    """The longitude and the latitude, if the field's last three axes are faces of one sphere."""
    dims = lead.dims[-3:]
    if len(dims) < 3 or (lead.shape[-3] != 6 and normalise_name(dims[0]) not in _FACE_NAMES):
        return None
    fitting = [variable for variable in store.variables if variable.dims == dims]
    lon, lat = (next(filter(test, fitting), None) for test in (is_longitude, is_latitude))
    if lon is None or lat is None:
        return None
    centres = _place_on_sphere(lon, lat).mean(axis=(1, 2))
    is_whole = np.linalg.norm(centres.mean(axis=0)) < _ALL_ROUND
    return (
        (lon.path, lat.path)
        if is_whole and min(np.linalg.norm(centres, axis=1)) > _ONE_SIDE
        else None
    )


def _place_on_sphere(lon: Variable, lat: Variable) -> Floats:
    east, north = np.radians(read_degrees(lon)), np.radians(read_degrees(lat))
    return np.stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], -1)


@dataclass(frozen=True)
class JoinedFaces:
    """An origin whose faces, rows and columns are the nodes of a UGRID mesh."""

    origin: Origin
    coordinates: tuple[str, str]

    @property
    def files(self) -> tuple[Path, ...]:
        return self.origin.files

    @contextmanager
    def open_store(self) -> Iterator[Store]:
        with self.origin.open_store() as store:
            yield store.once(self.coordinates, lambda: self._join(store))

    def _join(self, store: Store) -> Store:
        lon, lat = ({v.path: v for v in store.variables}[path] for path in self.coordinates)
        count = math.prod(lon.shape)

        def triangulate(index: Index) -> Any:
            from scipy.spatial import ConvexHull

            found = ConvexHull(_place_on_sphere(lon, lat).reshape(-1, 3)).simplices
            return np.pad(found, ((0, 2 * count - len(found)), (0, 0)), constant_values=-1)[index]

        cells = Variable(
            "cells", ("triangle", "corner"), (2 * count, 3), np.dtype(int), triangulate
        )
        nodes = {"node_coordinates": f"{lon.name} {lat.name}", "face_node_connectivity": "cells"}
        mesh = Variable.of("mesh", np.zeros(()), cf_role="mesh_topology", **nodes)
        others = [v for v in store.variables if not set(v.dims) & set(lon.dims)]
        flat = [_flatten(v) for v in store.variables if v.dims[-3:] == lon.dims]
        note = f"The {lon.shape[0]} faces along {lon.dims[0]} cover the sphere, and are one mesh."
        return Store([*flat, *others, cells, mesh], notes=(note,))


def _flatten(variable: Variable) -> Variable:
    def fetch(index: Index) -> Any:
        values = np.asarray(variable.fetch((*index[:-1], *[slice(None)] * 3)))
        return values.reshape(*values.shape[:-3], -1)[..., index[-1]]

    shape = (*variable.shape[:-3], math.prod(variable.shape[-3:]))
    return replace(variable, dims=(*variable.dims[:-3], _CELL), shape=shape, fetch=fetch)
