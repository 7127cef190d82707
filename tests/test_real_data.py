"""The right answers for the data in ../shared.

They come from ../shared/expected and ../shared/data/README.md, which says how each was obtained.
"""

import json

import numpy as np
import pytest
import xarray as xr

import ced_core as ced
import ced_vtk
import datasets
import oracles
from ced_vtk.convert import arrays
from ced_vtk.inputs.vtk_files import read_file


@pytest.fixture(scope="module")
def vestec(data):
    return ced_vtk.build_tvpds(ced_vtk.read_ensemble(data / "vestec"), 0.25).tvpds


@pytest.mark.parametrize(
    ("name", "file"),
    [
        ("isabel_02", "isabel/isabel_02.vti"),
        ("heated-cylinder-1_3.5", "heated-cylinder.cdb/data/1_3.5.vti"),
        ("viscous-fingers-run01-050", "viscous-fingers.cdb/run01/050_density_050_064_2.0.vti"),
        ("fertility-y", "meshes/fertility.vtu"),
    ],
)
def test_diagrams_equal_ttks(data, tmp_path, name, file):
    path = data / file
    if name == "fertility-y":
        surface = read_file(path)
        datasets.add(surface.GetPointData(), y=arrays.get_points(surface)[:, 1])
        path = datasets.save(surface, tmp_path / "y.vtu")
    expected = np.loadtxt(
        data.parent / "expected" / f"ttk-pairs-{name}.csv", delimiter=",", skiprows=1
    )
    expected = expected[expected[:, 2] > expected[:, 1]]
    assert oracles.rows(datasets.read_one(path)[0]) == sorted(map(tuple, expected.tolist()))


@pytest.mark.parametrize("case", range(4))
def test_the_command_gives_every_expected_matrix(data, cli, case):
    cases = json.loads((data.parent / "expected" / "ced-matrices.json").read_text())
    assert len(cases) == 4
    want = cases[case]
    inputs = (
        sorted((data / "vestec").glob("*.cdb"))
        if want["data"] == "vestec"
        else [data / want["data"]]
    )
    found = cli.json(
        "distance", *inputs, *(f"--{name}={want[name]}" for name in ("delta", "alpha", "beta"))
    )
    assert (found["members"], found["parameters"]["time"]) == (want["members"], want["time"])
    tolerance = 1e-9 if want["data"] == "vestec" else 1e-6
    assert np.array(found["matrix"]) == pytest.approx(np.array(want["matrix"]), rel=tolerance)


@pytest.mark.long
@pytest.mark.parametrize("method", ["alternating", "stochastic", "greedy"])
def test_every_solver_and_seed_finds_the_classes(data, cli, method):
    databases = sorted((data / "vestec").glob("*.cdb"))
    for seed in range(10):
        found = cli.json(
            "cluster", *databases, "-k", 2, "--delta", 0.25, "--method", method, "--seed", seed
        )
        assert (found["members"], found["labels"]) == (["002", "004", "1952", "1954"], [0, 0, 1, 1])
        assert found["inertia"] == pytest.approx(
            109.608, rel=1e-3 if method == "alternating" else 0.02
        )


def test_the_barycenter_reaches_its_energy(vestec):
    found = ced.barycenter(vestec)
    assert found.history[0] == pytest.approx(550.48, abs=0.01)
    assert found.energy <= 328.2  # About 1% above the best that is known, 324.5.
    for member, alignment in zip(vestec, found.alignments, strict=True):
        (i, j), lag = alignment.indices[60], abs(np.diff(alignment.times[60])[0])
        cost = (
            0.25 * (1 - 5e-5) * oracles.w2(found.tvpd.diagrams[i], member.diagrams[j])
            + 0.25 * 5e-5 * lag
        )
        assert alignment.costs[60] == pytest.approx(cost)


def test_a_window_cut_from_a_run_is_found(vestec):
    cut = vestec[2][41:63]
    best, second = ced.search(ced.TVPD(cut.diagrams, cut.starts - 9000, 0.25), vestec, 2)
    assert (best.member, best.window, best.cost) == (2, slice(41, 63), 0)
    assert second.cost > 0


@pytest.mark.parametrize(
    "name", ["manifoldCheck0", "manifoldCheck1", "manifoldCheck2", "fertility"]
)
def test_non_manifold_meshes_equal_gudhi(data, tmp_path, name):
    pytest.importorskip("gudhi")
    mesh = read_file(data / "meshes" / f"{name}.vtu")
    for seed in range(1 if name == "fertility" else 10):
        values = np.random.default_rng(seed).integers(0, 9, mesh.GetNumberOfPoints())
        datasets.add(mesh.GetPointData(), f=values)
        cut = datasets.domain(mesh).simplices
        found, _ = datasets.read_one(datasets.save(mesh, tmp_path / f"{seed}.vtu"))
        assert oracles.rows(found) == oracles.gudhi_rows(
            values, [s for block in cut for s in block]
        )


def test_land_is_left_out_of_the_sea(data, tmp_path):
    pytest.importorskip("gudhi")
    grid = read_file(data / "meshes" / "seaLandMask.vtr")
    land = arrays.get_array(grid.GetPointData(), "slm") > 0.5
    height = datasets.noise((96, 192)).ravel()
    datasets.add(grid.GetPointData(), ssh=np.where(land, 1e20, height))
    found, notes = datasets.read_one(datasets.save(grid, tmp_path / "ssh.vtr"), array="ssh")
    assert "1e+20 in ssh is taken for a fill value" in notes
    assert oracles.rows(found) == oracles.gudhi_rows(
        np.where(land, np.nan, height), oracles.grid_simplices((96, 192))
    )


@pytest.mark.long
def test_six_members_of_the_sea_give_their_three_periods(data):
    """The members, the periods and the distances are those of the data's README."""
    with xr.open_dataset(data / "mediterranean-ssh.nc") as sea:
        members = [
            sea.isel(time=slice(first + odd, first + 24, 2))
            for first in (0, 30, 60)
            for odd in (0, 1)
        ]
        ensemble = ced_vtk.read_ensemble(members, pairs=["minima", "maxima"])
    tvpds = ced_vtk.build_tvpds(ensemble, 0.2).tvpds
    assert ced.cluster(tvpds, k=3).labels.tolist() == [0, 0, 1, 1, 2, 2]
    matrix = ced.distance_matrix(tvpds)
    assert matrix[[0, 2, 4], [1, 3, 5]] == pytest.approx([1.5] * 3, abs=0.3)
    between = matrix[np.arange(6)[:, None] // 2 != np.arange(6) // 2]
    assert (between.min(), between.max()) == pytest.approx((4.3, 5.9), abs=0.1)


def test_the_sea_is_split_and_clustered(data, cli):
    found = cli.json(
        "cluster",
        data / "mediterranean-ssh.nc",
        "--split",
        15,
        "--delta",
        2,
        "-k",
        2,
        "--max-pairs",
        60,
    )
    assert [name[-10:] for name in found["members"]][::2] == [
        "2005-04-01",
        "2005-05-01",
        "2005-05-31",
    ]
    assert len(found["labels"]) == 6
    assert "classes that never die" in " ".join(found["notes"])


def test_the_climate_runs_are_equal_until_1999():
    samples = pytest.importorskip("iris_sample_data")
    paths = [f"{samples.path}/{name}_north_america.nc" for name in ("A1B", "E1")]
    ensemble = ced_vtk.read_ensemble(paths, between=("1998-01", "2000-12"))
    (times, a), (_, b) = datasets.content(ensemble).values()
    assert [ensemble.clock.label(time) for time in times] == [
        "1998-06-01",
        "1999-06-01",
        "2000-06-01",
    ]
    assert [x == y for x, y in zip(a, b, strict=True)] == [True, True, False]
