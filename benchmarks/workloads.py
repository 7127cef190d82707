"""The inputs of the benchmarks. Real data is read from $CED_DATA, or ../shared/data."""

import itertools
import os
import sys
from functools import cache
from pathlib import Path

import numpy as np
from scipy.ndimage import gaussian_filter, map_coordinates
from scipy.spatial import Delaunay

import ced_core as ced
import ced_vtk
from ced_vtk.convert import arrays
from ced_vtk.inputs.vtk_files import read_file

DATA = Path(os.environ.get("CED_DATA") or Path(__file__).resolve().parents[2] / "shared" / "data")


class NoData(Exception):
    """The real data is not on this machine."""


def real(name):
    if not (DATA / name).exists():
        raise NoData(f"{DATA / name} is absent; set CED_DATA")
    return DATA / name


@cache
def _tvpds(name, delta):
    return ced_vtk.build_tvpds(ced_vtk.read_ensemble(real(name)), delta).tvpds


def fresh(tvpds):
    """Copies that have kept nothing from an earlier call, so that no timing gets a head start."""
    return [p[:] for p in tvpds]


def vestec():
    return _tvpds("vestec", 0.25)


def cylinder(delta=0.02):
    return _tvpds("heated-cylinder.cdb", delta)


def field(name):
    image = read_file(real(name))
    values = arrays.get_array(image.GetPointData(), arrays.list_arrays(image.GetPointData())[0])
    return values.reshape(image.GetDimensions()[::-1]).squeeze().copy()


FIELDS = {
    "Isabel": "isabel/isabel_02.vti",
    "viscous fingers": "viscous-fingers.cdb/run01/050_density_050_064_2.0.vti",
    "heated cylinder": "heated-cylinder.cdb/data/1_3.5.vti",
}


def isabel():
    return [ced.persistence_diagram(field(f"isabel/isabel_{step}.vti")) for step in ("02", "30")]


def noise(shape, seed, sigma=2):
    return gaussian_filter(np.random.default_rng(seed).standard_normal(shape), sigma)


def lattice_mesh(side, dim):
    """Smoothed noise on a lattice, and its simplices."""
    index = np.arange(side**dim).reshape((side,) * dim)
    corners = index[(slice(-1),) * dim].ravel()
    chains = [np.cumsum([0, *steps]) for steps in itertools.permutations(side ** np.arange(dim))]
    return noise(index.shape, 0).ravel(), (corners[:, None, None] + chains).reshape(-1, dim + 1)


def delaunay_mesh(side, dim):
    """The same noise at as many random points, in no order, and their Delaunay simplices."""
    points = np.random.default_rng(0).random((side**dim, dim))
    values = map_coordinates(noise((side,) * dim, 0), points.T * (side - 1), order=1)
    return values, Delaunay(points).simplices


def side_for(pairs):
    """Smoothed noise has one minimum for about 77 points."""
    return round((77 * pairs) ** 0.5)


def crowded(side):
    """The minima of two fields of smoothed white noise."""
    return [ced.persistence_diagram(noise((side, side), seed), pairs="minima") for seed in (0, 1)]


def sample(runs_per_class):
    return [
        ced.TVPD.from_series(
            [ced.persistence_diagram(run.field(t)) for t in run.times], run.times, 0.25
        )
        for run in ced.sample_runs(runs_per_class)
    ]


def evolving(members, subdivisions, pairs):
    """TVPDs of the minima of independent noise fields that change wholly over their run.

    Each field turns through a quarter circle from one noise into another, while its amplitude
    swells and falls at a time of its own.
    """
    shape, tvpds = (side_for(pairs),) * 2, []
    for member in range(members):
        first, last = noise(shape, 2 * member), noise(shape, 2 * member + 1)
        peak, shares = 0.4 + 0.2 * member / max(members - 1, 1), np.linspace(0, 1, subdivisions + 1)
        diagrams = [
            ced.persistence_diagram(
                (np.cos(u * np.pi / 2) * first + np.sin(u * np.pi / 2) * last)
                * (1 + 0.5 * np.exp(-(((u - peak) / 0.2) ** 2))),
                pairs="minima",
            )
            for u in shares
        ]
        tvpds.append(ced.TVPD.from_series(diagrams, range(subdivisions + 1), 1))
    return tvpds


def mesh_steps(side, count):
    """VTK data sets with a field each, all on one mesh of tetrahedra."""
    from ced_vtk.convert import arrays

    (values, cells), points, tetrahedron = (
        lattice_mesh(side, 3),
        np.argwhere(np.ones((side,) * 3)),
        10,
    )
    steps = []
    for step in range(count):
        steps.append(arrays.make_mesh(points, tetrahedron, np.full(len(cells), 4), cells.ravel()))
        arrays.put_arrays(steps[-1].GetPointData(), {"f": np.roll(values, step)})
    return steps


def turbulence(members):
    """A NetCDF file of 33 steps of 64² for each member, in turns of 60 at two viscosities.

    It is kept beside this environment, since 1,200 members take minutes to make.
    """
    import xarray as xr

    from validation.tasks import TASKS

    path = Path(sys.prefix, f"turbulence-{members}.nc")
    if not path.exists():
        made = [TASKS["turbulence, viscosity +50%"](120, seed) for seed in range(members // 120)]
        fields = ("member", "time", "y", "x"), np.concatenate([own for _, own in made])
        viscosity = "member", np.resize(np.repeat([8e-3, 12e-3], 60), members)
        coordinates = {"time": made[0][0], "member": range(members)}
        xr.Dataset({"w": fields, "viscosity": viscosity}, coordinates).to_netcdf(path)
    return path
