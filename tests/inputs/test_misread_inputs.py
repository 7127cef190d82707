"""The right result for every row of the README in ../shared/inputs."""

import numpy as np
import pytest
import tifffile
import xarray as xr

import ced_vtk
import oracles
from datasets import content, read, read_one, rows_of


@pytest.fixture
def inputs(data):
    return data.parent / "inputs"


@pytest.mark.parametrize(
    ("folder", "distance"),
    [
        ("pvtu-pieces", 0),
        ("pvti-ghosts", 0),
        ("cells-own-their-corners", 0),
        ("netcdf-global-longitude", 0),
        ("netcdf-latitude-order", 0),
        ("tiff-tiled", 0),
        ("pvd-after-restart", 0),
        ("fill-at-rest", pytest.approx(1.6, abs=0.05)),
        # One channel of one pixel is off by 1, which moves one point by 1/√3 for 3 subdivisions.
        ("grey-and-colour-frames", pytest.approx(3**0.5, abs=0.01)),
    ],
)
def test_distances(inputs, cli, folder, distance):
    assert cli.json("distance", inputs / folder, "--delta", 1)["matrix"][0] == [0, distance]


FOUR, DAYS = [0, 1, 2, 3], np.arange(11686, 11692)  # 11686 is 2001-12-30.


@pytest.mark.parametrize(
    ("path", "times"),
    [
        ("names-piece-after-step", [FOUR]),
        ("netcdf-member-axis", [FOUR] * 3),
        ("netcdf-forecast-step-as-depth/forecast.nc", [[0, 6, 12, 18]]),
        ("netcdf-forecast-step-as-depth/frtime.nc", [[0, 6, 12, 18]]),
        ("netcdf-forecast-step-as-depth/climatology.nc", [[1, 2, 3, 4]]),
        ("tiff-time-lapse", [[0, 2, 4, 6, 8]] * 3),
        ("npz-time-last/last.npz", [[0, 0.1, 0.2, 0.3]]),
        ("netcdf-time-in-auxiliary-variable", [range(0, 721, 60), range(0, 721, 180)]),
        ("netcdf-scalar-time", [[0, 1, 2, 10, 20, 40]]),
        ("netcdf-dates-as-numbers/absolute.nc", [DAYS[:4]]),
        ("netcdf-dates-as-numbers/months", [[11627, 11657, 11688, 11719]]),
        ("netcdf-calendars-mixed", [[52200, 52230, 52260, 52290]] * 2),
        ("netcdf-epoch-per-file/daily", [FOUR]),
        ("netcdf-epoch-per-file/spelling", [FOUR] * 2),
        ("netcdf-files-share-a-time", [range(0, 181, 30)]),
        ("names-dates-and-clocks/dots", [DAYS]),
        ("names-dates-and-clocks/underscores", [DAYS]),
        ("names-dates-and-clocks/month", [[11627, 11657, 11688, 11719, 11747, 11778]]),
        ("names-dates-and-clocks/clock", [11687 + np.arange(-3, 3) / 36]),
        ("names-dates-and-clocks/isoclock", [11687 + np.arange(-3, 3) / 36]),
        ("series-file-ignored", [[0, 0.01, 0.5, 4]]),
        ("legacy-time-field", [[0, 0.01, 0.5, 4]]),
        ("pvd-moved", [[0, 1, 2]]),
        ("netcdf-groups", [FOUR]),
        ("netcdf-valid-range", [FOUR]),
    ],
)
def test_members_and_times(inputs, path, times):
    members = ced_vtk.read_ensemble(inputs / path).members
    assert [m.data.times.tolist() for m in members] == [
        pytest.approx(list(t), abs=1e-9) for t in times
    ]
    assert {x.domain_dim for m in members for x in m.data.diagrams} == {2}


def test_ranks_in_names_give_the_whole(inputs):
    assert [*read(inputs / "names-piece-after-step").values()] == [
        read(inputs / "pvtu-pieces")["serial"]
    ]


def test_ugrid_gives_the_diagram_of_its_mesh(inputs):
    with xr.open_dataset(path := inputs / "netcdf-unstructured-cells/ugrid.nc") as file:
        grids = np.empty((6, 9, 12))
        grids[:, file["y"].values.astype(int), file["x"].values.astype(int)] = file["h"]
    assert read(path)["ugrid"][1] == [rows_of(grid) for grid in grids]


def test_named_axes(inputs):
    path = inputs / "npz-time-last/ensemble.npz"
    expected = [[rows_of(step) for step in run] for run in np.load(path)["u"]]
    assert [rows for _, rows in read(path, axes="member,time,y,x").values()] == expected


@pytest.mark.parametrize(("name", "array"), [("stamps", "tasmax"), ("bounds", "tos")])
def test_helper_variables(inputs, cli, name, array):
    found = cli.json("diagrams", inputs / f"netcdf-helper-variable-chosen/{name}.nc")
    assert found["parameters"]["array"] == array


@pytest.mark.parametrize(
    ("path", "note"),
    [
        ("netcdf-files-share-a-time", "share a time step"),
        ("pvd-after-restart", "after a restart"),
        ("pvd-moved", "names files in /cluster/scratch/run"),
    ],
)
def test_notes(inputs, path, note):
    assert note in " ".join(ced_vtk.read_ensemble(inputs / path).notes)


def test_tiff_kinds_give_their_stored_values(inputs):
    paths = sorted((inputs / "tiff-kinds").glob("*.tif"))
    assert len(paths) == 12
    for path in paths:
        stored = tifffile.imread(path).astype(float)
        expected = rows_of(np.where(stored < -1e38, np.nan, stored))
        assert oracles.rows(read_one(path)[0]) == expected, path.name


@pytest.mark.parametrize(
    "name", ["storm.cdf", "run.h5", "run.mat", "bold.nii.gz", "grids", "long.csv"]
)
def test_formats_that_were_refused(inputs, name):
    with xr.open_dataset(inputs / "formats-refused/storm.cdf") as file:
        expected = np.array([rows_of(step) for step in file["u"].values])
    ((_, found),) = content(ced_vtk.read_ensemble(inputs / "formats-refused" / name)).values()
    assert np.array(found) == pytest.approx(expected, rel=1e-6)
