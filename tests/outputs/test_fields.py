"""The report shows the fields themselves."""

import base64
import io
import re
from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imread
from vtkmodules.vtkFiltersSources import vtkSphereSource

import datasets as make
from ced_vtk.convert import arrays
from ced_vtk.fields.tags import Tags
from ced_vtk.pictures.rasters import rasterise_domain

FLAT = make.noise((7, 9))


def sampled(raster, points):
    rows, columns = raster.values.shape
    at = (raster.shares(points) * [columns, rows]).astype(int).clip(0, [columns - 1, rows - 1])
    return raster.values[at[:, 1], at[:, 0]]


@pytest.mark.parametrize("kind", [make.image, make.structured, make.simplicial])
def test_each_vertex_shows_its_own_value(kind):
    domain = make.domain(kind(FLAT))
    raster = rasterise_domain(domain)
    points = domain.position(domain.stored_id(np.arange(FLAT.size)))
    assert sampled(raster, points).tolist() == domain.values.ravel().tolist()
    assert not raster.is_projected


def test_land_and_the_outside_of_a_mesh_are_blank():
    sea = FLAT.copy()
    sea[2:5, 3:6] = np.nan
    assert np.isnan(
        sampled(rasterise_domain(make.domain(make.image(sea))), np.array([[4.0, 3, 0]]))
    )
    apart = make.blocks(make.simplicial(FLAT), make.simplicial(FLAT, shift=[20, 0, 0]))
    inside, between = sampled(
        rasterise_domain(make.domain(apart)), np.array([[22.0, 3, 0], [14, 3, 0]])
    )
    assert inside == FLAT[3, 2] and np.isnan(between)


@pytest.mark.parametrize("kind", [make.image, make.simplicial])
def test_a_volume_hides_no_extremum(kind):
    solid = make.noise((6, 5, 7))
    solid[4, 2, 1], solid[1, 3, 5] = 50, -50
    raster = rasterise_domain(make.domain(kind(solid)))
    assert raster.is_projected and raster.axes == [0, 2]
    assert sampled(raster, np.array([[1.0, 2, 4], [5, 3, 1]])).tolist() == [50, -50]


def test_an_uneven_grid_has_no_blank_stripes():
    data = make.structured(FLAT)
    make.set_points(data, make.grid_points(FLAT.shape) ** 3)
    raster = rasterise_domain(make.domain(data))
    assert not np.isnan(raster.values).any()
    assert sampled(raster, np.array([[300.0, 110, 0]])) == FLAT[5, 7]


def test_a_line_is_a_band():
    raster = rasterise_domain(make.domain(make.image(np.arange(5.0))))
    assert np.unique(raster.values, axis=0)[:, [0, -1]].tolist() == [[0, 4]]


def images(page):
    found = re.findall('base64,([^"]*)"', page)
    return [imread(io.BytesIO(base64.b64decode(one))) for one in found]


def test_the_climate_runs_are_shown_at_their_costliest_date(tmp_path, cli):
    folder = Path(pytest.importorskip("iris_sample_data").path)
    files = [folder / f"{name}_north_america.nc" for name in ("A1B", "E1")]
    cli.json("align", *files, "--between", "2090-01", "2099-12", "--out", tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    (date,) = re.findall(r"The costliest features, at (\d{4}-06-01)<", page)
    # Both fields, and their diagrams.
    assert page.count(f">at {date}</text>") == 3 and "air_temperature (K)" in page
    *fields, difference = images(page)
    for image in fields:  # The cold north is at the top, and blue.
        (red, _, blue, _), (south_red, _, south_blue, _) = image[[0, -1]].mean(axis=1)
        assert blue > red and south_red > south_blue
    red, green, _, _ = difference.mean(axis=(0, 1))
    assert red > green  # E1 is the cooler, which is violet.
    assert len(fields) == 2 and all(f">{text}</text>" in page for text in ("1b", "120°W", "40°N"))


def test_each_cluster_shows_its_most_central_run(tmp_path, cli):
    runs = make.bumps(tmp_path / "a", range(3)), make.bumps(tmp_path / "b", range(20, 23), 0, 50)
    found = cli.json("cluster", *runs, "--delta", 1, "--start-at-zero", "--out", tmp_path / "out")
    page = (tmp_path / "out/report.html").read_text("utf-8")
    matrix = np.array(found["matrix"])
    for cluster, rows in enumerate((slice(3), slice(3, 6))):
        medoid = found["members"][rows][matrix[rows, rows].sum(axis=1).argmin()]
        assert page.count(f">{medoid} (cluster {cluster})</text>") == 4
    assert len(images(page)) == 8


def test_saved_tvpds_have_no_fields_to_show(tmp_path, cli):
    cli.json(
        "diagrams", make.bumps(tmp_path / "a", range(2)), "--delta", 1, "--out", tmp_path / "b"
    )
    cli.json("align", tmp_path / "b/tvpds.vtm", "--out", tmp_path / "out")
    assert not images((tmp_path / "out/report.html").read_text("utf-8"))


def test_a_run_that_is_cut_to_the_common_span_shows_its_own_times(tmp_path, cli):
    fields = np.array([make.noise(seed=k) for k in range(9)])
    np.savez(tmp_path / "early.npz", u=fields, time=1 + np.arange(9))
    np.savez(tmp_path / "late.npz", u=fields[3:] * 1.01, time=4 + np.arange(6))
    runs = tmp_path / "early.npz", tmp_path / "late.npz"
    cli.json("align", *runs, "--delta", 1, "--common-span", "--out", tmp_path / "out")
    early, late, _ = images((tmp_path / "out/report.html").read_text("utf-8"))
    assert np.abs(early - late).max() < 0.05


def test_a_globe_is_unrolled_into_a_map():
    sphere = vtkSphereSource()
    sphere.SetThetaResolution(72)
    sphere.SetPhiResolution(37)
    sphere.Update()
    globe = Tags(longitude=1, on_globe=1).put(sphere.GetOutput())
    points = arrays.get_points(globe).astype(float)
    arrays.put_arrays(globe.GetPointData(), {"f": 2 * points[:, 2]})
    raster = rasterise_domain(make.domain(globe))
    assert raster.titles == ["longitude", "latitude"] and not raster.is_projected
    assert sampled(raster, points) == pytest.approx(2 * points[:, 2], abs=0.1)
