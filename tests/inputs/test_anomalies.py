"""--anomaly and --min-persistence auto, against the same done by hand."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import ced_core as ced
import ced_vtk
import datasets
import paraview_ced


def write_months(path, seed=0, years=4):
    """Weather over a strong seasonal cycle, with land. Return the anomalies."""
    times = pd.date_range("2001-01-01", periods=12 * years, freq="MS")
    weather = np.array([datasets.noise(seed=100 * seed + k) for k in range(len(times))])
    fields = weather + np.multiply.outer(
        np.cos(times.month.values / 2), 9 * datasets.noise(seed=99)
    )
    fields[:, :2, :3] = np.nan
    run = xr.DataArray(fields, {"time": times}, ("time", "y", "x"), name="f")
    run.to_netcdf(path, encoding={"f": {"_FillValue": -999.0}})
    return (run.groupby("time.month") - run.groupby("time.month").mean()).values


def assert_diagrams(diagrams, fields):
    for found, field in zip(diagrams, fields, strict=True):
        expected = ced.persistence_diagram(field).pairs
        assert np.sort(found.pairs, axis=0) == pytest.approx(np.sort(expected, axis=0))


def test_each_run_loses_its_own_mean_year(tmp_path):
    expected = [write_months(tmp_path / f"{name}.nc", seed) for seed, name in enumerate("ab")]
    found = ced_vtk.read_ensemble(sorted(tmp_path.iterdir()), anomaly="year")
    for member, fields in zip(found, expected, strict=True):
        assert_diagrams(member.data.diagrams, fields)
    assert any("in 12 phases" in note for note in found.notes)


def test_the_mean_is_of_the_whole_run_when_that_is_split(tmp_path):
    expected = write_months(tmp_path / "a.nc")
    found = ced_vtk.read_ensemble(tmp_path / "a.nc", anomaly="year", split="year")
    assert_diagrams(found[2].data.diagrams, expected[24:36])


def test_a_cycle_of_steps_on_a_mesh_and_its_cache_follows_every_step(tmp_path):
    fields = np.array([datasets.noise(seed=k) for k in range(9)])
    for _ in range(2):
        for k in (3,) if (tmp_path / "run").exists() else range(9):
            datasets.save(datasets.simplicial(fields[k]), tmp_path / f"run/step_{k}.vtu")
        found = ced_vtk.read_ensemble(
            tmp_path / "run", anomaly=3, cache=ced_vtk.DiskCache(tmp_path / "cache")
        )
        means = fields.reshape(3, 3, 7, 9).mean(axis=0)
        assert_diagrams(found[0].data.diagrams, fields - np.tile(means, (3, 1, 1)))
        fields[3] *= 2


def test_what_has_no_mean_cycle_is_refused(tmp_path, cli):
    write_months(tmp_path / "short.nc", years=1)
    assert "shorter than two cycles" in cli.error(
        "diagrams", tmp_path / "short.nc", "--anomaly", "year"
    )
    datasets.database(tmp_path / "runs.cdb")
    assert "are not dates" in cli.error("distance", tmp_path / "runs.cdb", "--anomaly", "year")
    paraview_ced.open(tmp_path / "short.nc", delta=30).diagrams().save(tmp_path / "out")
    assert "needs the fields" in cli.error("timeline", tmp_path / "out/tvpds.vtm", "--anomaly", 2)
    assert "day, month or year" in cli.error("diagrams", tmp_path / "short.nc", "--anomaly", "soon")


def test_one_noise_floor_serves_the_ensemble_and_is_stated(tmp_path, cli):
    y, x = np.mgrid[:30, :30]
    noise = np.random.default_rng(0).normal(0, 0.01, (3, 6, 30, 30))
    fields = (
        np.multiply.outer([1, 1.5, 2], [np.exp(-((x - 15) ** 2 + (y - 15) ** 2) / 20)] * 6) + noise
    )
    np.save(path := tmp_path / "runs.npy", fields)
    words = "distance", path, "--axes", "member,time,y,x", "--min-persistence"
    found = cli.json(*words, "auto")
    floor = found["parameters"]["min_persistence"]
    assert 0.04 < floor < 0.12
    assert any(f"The noise floor is {floor:g} " in note for note in found["notes"])
    assert found["matrix"] == cli.json(*words, floor)["matrix"] != cli.json(*words, 0)["matrix"]
    runs = paraview_ced.open(path, axes="member,time,y,x", min_persistence="auto")
    assert np.array_equal(runs.distance().data["matrix"], found["matrix"])
