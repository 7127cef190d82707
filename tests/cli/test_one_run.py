"""`ced track` and `ced timeline`, on planted runs and on those of ../shared/data."""

import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import atlas
import datasets
import paraview_ced as ced
from ced_vtk.convert import arrays
from ced_vtk.inputs.vtk_files import read_file

Y, X = np.mgrid[:20, :40]


def draw_blob(x, y=9, period=np.inf):
    across = np.abs(X - x) % period
    return np.exp(-(np.minimum(across, period - across) ** 2 + (Y - y) ** 2) / 8)


def write_steps(folder, fields, convert=datasets.image, suffix="vti"):
    for k, field in enumerate(fields):
        datasets.save(convert(field), folder / f"step_{k}.{suffix}")
    return folder


@pytest.mark.parametrize(
    ("convert", "suffix"),
    [
        (datasets.image, "vti"),
        (datasets.structured, "vts"),
        (datasets.simplicial, "vtu"),
        (
            lambda f: datasets.blocks(
                datasets.image(f[:, :21]), datasets.image(f[:, 20:], (20, 0, 0))
            ),
            "vtm",
        ),
    ],
)
def test_tracks_are_written_as_a_table_and_as_lines(cli, tmp_path, convert, suffix):
    fields = [draw_blob(5 + 3 * t) - draw_blob(30, 15) * (t > 2) for t in range(9)]
    run, out = write_steps(tmp_path / "run", fields, convert, suffix), tmp_path / "out"
    cli.json("track", run, "--extrema", "maxima", "--min-persistence", 0.3, "--out", out)
    points = pd.read_csv(out / "tracks.csv")
    assert " ".join(points) == "member track kind step time x y z value persistence size"
    assert (points.x.tolist(), set(points.y)) == (list(range(5, 30, 3)), {9})
    lines = read_file(out / "tracks.vtp")
    assert arrays.get_points(lines).tolist() == points[["x", "y", "z"]].to_numpy().tolist()
    assert arrays.get_array(lines.GetCellData(), "speed").tolist() == [3]


def test_a_track_goes_round_the_globe_in_the_files_own_coordinates(cli, tmp_path):
    fields = [draw_blob(36 + t, 3, 40) for t in range(8)]
    axes = {
        "time": pd.date_range("2020-01-01", periods=8),
        "lat": 75.0 - 5 * Y[:, 0],
        "lon": 9.0 * X[0],
    }
    xr.Dataset({"f": (list(axes), fields)}, axes).to_netcdf(tmp_path / "globe.nc")
    finding = ced.open(tmp_path / "globe.nc").track("maxima")
    points = finding.tables["tracks"]
    assert (points["x"].tolist(), set(points["y"])) == ([324, 333, 342, 351, 0, 9, 18, 27], {60})
    assert "is 500 km a day, mostly towards the east" in finding.summary


def test_an_ensemble_is_tabulated():
    runs = {f"v{v}": np.array([draw_blob(4 + v * t) for t in range(8)]) for v in (1, 2, 4)}
    members = ced.open(runs).track("maxima").tables["members"]
    found = [members[name].tolist() for name in ("count", "lifetime", "speed")]
    assert found == [[1, 1, 1], [7, 7, 7], [1, 2, 4]]


def test_the_odd_step_has_its_feature_blamed(cli, tmp_path):
    noise = np.random.default_rng(0).normal(0, 0.01, (40, *X.shape))
    fields = [draw_blob(9) + 0.7 * draw_blob(30, 12) * (t == 23) + noise[t] for t in range(40)]
    finding = ced.open(np.array(fields)).timeline()
    assert finding.data["timelines"][0]["anomalies"][0] == 23
    assert re.search(r"The step at 23 is .* \(30, 12\)", finding.summary)


@pytest.mark.parametrize(
    ("command", "fields", "said"),
    [
        ("track", [draw_blob(5)], "single time step"),
        ("track", [0 * X] * 9, "constant"),
        ("timeline", [draw_blob(5)] * 5, "5 of the 8 time steps"),
        ("timeline", [0 * X] * 9, "constant"),
    ],
)
def test_what_has_no_answer_is_named(cli, tmp_path, command, fields, said):
    assert said in cli.error(command, write_steps(tmp_path, np.array(fields, float)))


def test_diagrams_cannot_be_tracked(cli, tmp_path):
    (tmp_path / "pairs.csv").write_text("time,birth,death\n0,0,1\n1,0,2\n")
    run = write_steps(tmp_path / "run", [draw_blob(5 + t) for t in range(4)])
    cli.json("diagrams", run, "--delta", 1, "--out", tmp_path / "out")
    for path in tmp_path / "pairs.csv", tmp_path / "out/diagrams.cdb", tmp_path / "out/tvpds.vtm":
        assert "tracks need the fields" in cli.error("track", path)


def test_tracks_agree_with_the_eddy_atlas(data):
    sea, eddies = data / "mediterranean-ssh.nc", data / "mediterranean-eddies.csv"
    with xr.open_dataset(sea, decode_times=False) as days:
        daily, weekly = (
            atlas.score_tracks(
                eddies, ced.open(own, min_persistence=0.002).track().tables["tracks"]
            )
            for own in (sea, days.isel(time=slice(None, None, 7)))
        )
    assert daily["found"] >= 0.92 and daily["kept"] >= 0.99 and weekly["kept"] >= 0.96
    assert min(daily["right"], weekly["right"]) >= 0.98
    assert daily["unbroken"] >= 0.7


def test_the_vortices_run_downstream(data):
    points = pd.DataFrame(dict(ced.open(data / "vortex-street.nc").track().tables["tracks"]))
    wake = points[(points.step >= 180) & points.x.between(40, 160)].groupby("track")
    steps, ways = wake.step.agg(np.ptp), wake.x.last() - wake.x.first()
    assert np.sum(steps >= 20) >= 30
    assert np.median((ways / steps)[steps >= 20]) == pytest.approx(4.3, abs=0.25)


def test_the_vortex_street_settles_and_the_advice_leaves_out_its_spin_up(data, cli):
    path = data / "vortex-street.nc"
    finding = ced.open(path).timeline()
    (found,) = finding.data["timelines"]
    assert found["period"] == pytest.approx(14.322, rel=0.005)
    assert 90 <= found["settled_from"] <= 180
    assert f"`between=({found['settled_from']:g}, 399)`" in finding.summary
    advice = shlex.split(re.search(r"--between \S+ \S+", cli("timeline", path)[1])[0])
    (rest,) = cli.json("timeline", path, *advice)["timelines"]
    assert rest["settled_from"] < found["settled_from"] + 5 and not rest["breaks"]


def test_the_pacific_has_a_year_and_its_strongest_el_ninos_are_odd(data, cli):
    path = data / "pacific-sst.nc"
    assert re.search(r"or (12|11\.99|12\.01) steps", cli("timeline", path)[1])
    finding = ced.open(path, anomaly="year").timeline()
    steps = finding.result[0].anomalies[:3]
    assert {1997, 2015} <= set((1991 + (steps - 5) // 12).tolist())  # from June to May
    assert finding.data["timelines"][0]["period"] is None


def test_the_climate_runs_never_settle():
    folder = Path(pytest.importorskip("iris_sample_data").path)
    (found,) = ced.open(folder / "A1B_north_america.nc").timeline().data["timelines"]
    assert (found["settled_from"], found["period"]) == (None, None)
