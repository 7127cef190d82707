"""Small steps that are read and paired together give what each gives alone."""

import numpy as np
import pytest
import xarray as xr

import ced_core as ced
import ced_vtk
import datasets
import generate
from ced_vtk.fields import domains
from ced_vtk.inputs import batches

STEPS = 40
LONGITUDE, LATITUDE = {"units": "degrees_east"}, {"units": "degrees_north"}


def make_fields(*shape):
    """With ties, which the order of the vertices must break alike."""
    return np.random.default_rng(0).integers(0, 30, (2, STEPS, *shape)).astype(np.float32) / 10


def write(folder, kind):
    fields, names, options = make_fields(6, 8), ("member", "time", "y", "x"), {}
    coordinates, encoding = {"time": np.arange(STEPS) / 2}, {}
    if kind in ("globe", "repeated column"):
        east = np.linspace(0, 360, 8, endpoint=kind != "globe")
        names = "member", "time", "lat", "lon"
        north = np.linspace(80, -80, 6)
        coordinates |= {"lon": ("lon", east, LONGITUDE), "lat": ("lat", north, LATITUDE)}
    elif kind == "packed with land":
        fields[:, 3:, 2:4, 3], fields[1, 7] = np.nan, np.nan
        encoding = {"f": {"dtype": "int16", "scale_factor": 0.1, "_FillValue": -99}}
    elif kind == "undeclared fill":
        fields[:, 5::3, 1, 1] = 1e20
    elif kind == "given fill":
        options = {"fill_value": 0.1, "pairs": ["maxima"]}
    elif kind == "periodic volume":
        fields, names = make_fields(4, 5, 6), ("member", "time", "z", "y", "x")
        options = {"periodic": "x,z"}
    elif kind == "line":
        fields, names = make_fields(30), ("member", "time", "x")
    elif kind == "files":
        for step, field in enumerate(fields[0]):
            field = field[:5] if step == 9 else field  # One has another grid.
            datasets.save(datasets.image(field), folder / f"f_{step}.vti")
        return folder, options
    array = xr.DataArray(fields, coordinates, names, "f")
    array = array.transpose("x", "member", "y", "time") if kind == "time last" else array
    array.to_netcdf(folder / "runs.nc", encoding=encoding)
    return folder / "runs.nc", options


@pytest.mark.parametrize(
    "kind",
    [
        *("plain", "globe", "repeated column", "packed with land", "undeclared fill"),
        *("given fill", "periodic volume", "line", "time last", "files"),
    ],
)
def test_a_batch_equals_its_steps_one_by_one(tmp_path, monkeypatch, kind):
    (path, options), sizes, real = write(tmp_path, kind), [], domains.compute_diagrams
    monkeypatch.setattr(
        domains, "compute_diagrams", lambda s, *a: sizes.append(len(s)) or real(s, *a)
    )
    cache = ced_vtk.DiskCache(tmp_path.with_name(f"{tmp_path.name}-cache"))
    together, recalled = (ced_vtk.read_ensemble(path, cache=cache, **options) for _ in range(2))
    assert (max(sizes) > 1) == (kind != "repeated column")
    monkeypatch.setattr(batches, "_POINTS", 1)
    alone = ced_vtk.read_ensemble(path, **options)
    for found in (together, recalled):
        assert found.notes == alone.notes
        for ours, theirs in zip(found, alone, strict=True):
            assert np.array_equal(ours.data.times, theirs.data.times)
            assert np.array_equal(ours.data.signatures, theirs.data.signatures, equal_nan=True)
            for x, y in zip(ours.data.diagrams, theirs.data.diagrams, strict=True):
                assert all(np.array_equal(own, vars(y)[name]) for name, own in vars(x).items())


def test_an_error_in_a_batch_names_its_own_step(tmp_path):
    fields = generate.smooth_fields(0, 2, STEPS, 8)
    fields[1, 17, 2, 3] = np.inf
    np.save(tmp_path / "runs.npy", fields)
    with pytest.raises(ced.CEDError, match=r"time 17 of member 1: .* infinite at vertex 19"):
        ced_vtk.read_ensemble(tmp_path / "runs.npy", axes="member,time,y,x")
