"""What is read is checked against the data: a doubt is a warning with a way out, and no more."""

import json
import re
import shlex

import h5py
import iris_sample_data
import numpy as np
import pytest
import xarray as xr
from scipy.ndimage import gaussian_filter

import ced_vtk
import datasets
import paraview_ced as ced
from datasets import read, rows_of, warn
from pipelines import make, summary

TIMES = np.arange(12.0)
SMOOTH = gaussian_filter(np.random.default_rng(0).random((12, 24, 32)), (2, 2, 2))


def label(values, times=TIMES, step=1.0, **attrs):
    dims = ("time", *"zyx"[4 - values.ndim :])
    lines = {dim: step * np.arange(n) for dim, n in zip(dims[1:], values.shape[1:], strict=True)}
    return xr.DataArray(values, {"time": times, **lines}, dims, "f", attrs)


def paste(warning):
    """The first options that a message offers."""
    return shlex.split(re.search(r"(?:give|with) (--.*?) \([\w ]+ in ParaView\)", warning)[1])


def punch(values):
    holed = values.copy()
    holed[:, 5:8, 5:8] = np.nan
    return holed


@pytest.mark.parametrize(
    ("other", "said"),
    [
        (
            label(SMOOTH, units="m/s"),
            "b is in m/s, which cannot be converted to a's K.*--normalise",
        ),
        (label(np.stack([SMOOTH] * 3, 1)), "a is 2D, b is 3D.*--axes"),
        (label(SMOOTH, step=1000), "b is 1,?000 times as wide"),
        (label(SMOOTH[:, ::4, ::4], step=4), "mesh of b is 4.* times as coarse.*--min-persistence"),
        (label(SMOOTH[:4], TIMES[:4]), "a lasts 3.7 times as long as b.*--common-span"),
        (label(punch(SMOOTH)), "never die are 1 in a, 2 in b.*--mask"),
        (label(SMOOTH, TIMES + 12), "a, b continue one another in time.*--pattern"),
        (label(SMOOTH).assign_coords(x=32.0 + np.arange(32)), "side by side.*--pattern"),
    ],
)
def test_members_that_disagree_get_one_warning(other, said):
    first = label(SMOOTH, units="K")
    assert not warn({"a": first, "b": label(2 * SMOOTH[::-1], units="kelvin")})
    found = warn({"a": first, "b": other})
    assert re.search(said, found) and found.count("Warning") == 1, found


@pytest.mark.parametrize(
    ("unit", "scale", "offset", "first"),
    [
        ("degC", 1, -273.15, "K"),
        ("degrees_Fahrenheit", 1.8, -459.67, "kelvin"),
        ("hPa", 0.01, 0, "Pa"),
        ("mb", 0.01, 0, "N m-2"),
        ("mm/day", 86_400_000, 0, "m s-1"),
        ("g kg**-1", 1000, 0, "kg/kg"),
        ("%", 100, 0, "1"),
        ("psu", 1, 0, "0.001"),
    ],
)
def test_units_are_converted_to_the_first_members(unit, scale, offset, first):
    field = 280 + 50 * SMOOTH
    runs = ced.open(
        {"a": label(field, units=first), "b": label(field * scale + offset, units=unit)}
    )
    found, (a, b) = runs.distance().data, (member.data.signatures for member in runs)
    assert found["matrix"][0][1] == pytest.approx(0, abs=1e-7) and not found["warnings"]
    assert b == pytest.approx(a, rel=0.005, nan_ok=True)  # Slopes come from a histogram.


def test_anomalies_in_two_scales_of_temperature_are_not_shifted():
    runs = {"a": label(SMOOTH, units="K"), "b": label(SMOOTH, units="degC")}
    found = read(runs)
    assert found["a"] == found["b"] and "taken for differences" in warn(runs)


def test_normalised_members_differ_only_in_form():
    runs = {"a": label(SMOOTH, units="K"), "b": label(7 * SMOOTH + 3, units="m")}
    found = ced.open(runs, normalise=True).distance()
    assert found.data["matrix"][0][1] == pytest.approx(0, abs=1e-9) and not found.data["warnings"]
    pairs = np.concatenate([x.pairs for x in ced.open(runs, normalise=True)[1].data.diagrams])
    assert (pairs.min(), pairs.max()) == pytest.approx((0, 1))


def test_members_that_take_turns_along_time_are_noticed():
    slow = SMOOTH[0] + SMOOTH / 2
    mixed = np.stack([slow, slow[:, ::-1]], 1).reshape(24, 24, 32)
    assert "steps that are 2 apart are far more alike" in warn(label(mixed, np.arange(24.0)))


@pytest.mark.parametrize("fill", [-888.0, 255.0, 0.0])
def test_a_plateau_far_from_the_rest_is_named_with_its_option(tmp_path, cli, fill):
    field = 100 + SMOOTH
    wide = field.copy()
    wide[:, :6] = fill
    label(wide).to_netcdf(tmp_path / "a.nc")
    (warning,) = cli.json("diagrams", tmp_path / "a.nc")["warnings"]
    assert not cli.json("diagrams", tmp_path / "a.nc", *paste(warning))["warnings"]
    assert read(tmp_path / "a.nc", fill_value=fill)["a"][1] == [rows_of(x[6:]) for x in field]
    assert not warn(tmp_path / "a.nc", fill_value="none")


def test_rain_and_classes_are_no_plateaus():
    assert not warn(label(np.maximum(SMOOTH - 0.5, 0)))
    assert not warn(label(np.where(SMOOTH > 0.5, 100.0, np.round(SMOOTH * 10))))


def test_a_mask_of_land_leaves_a_field_of_the_air_whole():
    data = label(SMOOTH).to_dataset().assign(land_mask=(("y", "x"), SMOOTH[0] > 0.5))
    assert read(data)["run"][1] == [rows_of(x) for x in SMOOTH]
    over_sea = [rows_of(np.where(SMOOTH[0] > 0.5, np.nan, x)) for x in SMOOTH]
    assert read(data, mask="land_mask=0")["run"][1] == over_sea
    with pytest.raises(ced.CEDError, match=r"no mask for f called 'land'.*land_mask"):
        read(data, mask="land")


@pytest.mark.parametrize("count", [2, 3, 5])
def test_variables_along_a_bare_axis_are_not_taken_for_depth(tmp_path, cli, count):
    species = [k + np.roll(SMOOTH, 9 * k, 2) for k in range(count)]
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["data"], file["times"] = np.stack(species, 1), TIMES
    words = paste(cli.error("diagrams", tmp_path / "a.h5"))
    assert cli.json("diagrams", tmp_path / "a.h5", *words)["diagrams"][0]["pairs"] == sum(
        len(rows_of(x)) for x in SMOOTH
    )


def write_halves(folder):
    """Grids of two ranks, under names that do not show it."""
    for side, columns in (("west", slice(17)), ("east", slice(16, None))):
        for k, field in enumerate(SMOOTH):
            image = datasets.image(field[:, columns], first=(columns.start or 0, 0, 0))
            datasets.save(image, folder / f"{side}_{k}.vti")


def write_stretches(folder):
    for name, steps in (("spinup", slice(6)), ("main", slice(6, None))):
        label(SMOOTH).isel(time=steps).to_netcdf(folder / f"{name}.nc")


def write_stretches_in_folders(folder):
    for k, field in enumerate(SMOOTH):
        datasets.save(datasets.image(field), folder / ("first", "later")[k // 6] / f"u_{k}.vti")


@pytest.mark.parametrize("write", [write_halves, write_stretches, write_stretches_in_folders])
def test_the_pattern_that_a_warning_offers_makes_one_run(tmp_path, cli, write):
    (folder := tmp_path / "run").mkdir()
    write(folder)
    (warning,) = cli.json("diagrams", folder)["warnings"]
    _, pattern = paste(warning)
    assert read(folder, pattern=pattern) == {"run": (TIMES.tolist(), [rows_of(x) for x in SMOOTH])}
    assert not cli.json("diagrams", folder, *paste(warning))["warnings"]
    assert f'`pattern="{pattern}"`' in " ".join(ced.open(folder).diagrams().summary.splitlines())


def test_a_warning_is_in_the_terminal_the_json_the_report_and_the_summary(tmp_path, cli):
    (folder := tmp_path / "run").mkdir()
    write_stretches(folder)
    status, printed, said = cli("distance", folder, "--out", tmp_path / "out")
    saved = json.loads((tmp_path / "out/result.json").read_text())
    report = (tmp_path / "out/report.html").read_text("utf-8")
    panel = summary(make("PersistenceDiagrams", make("OpenRuns", Folder=str(folder))))
    for text in (printed + said, saved["warnings"][0], report, panel):
        assert "Warning: spinup, main continue one another" in " ".join(text.split())
    assert status == 0


def list_real_inputs(data):
    iris = iris_sample_data.path
    names = ["heated-cylinder.cdb", "viscous-fingers.cdb", "isabel", "vestec"]
    names += ["mediterranean-ssh.nc", "pacific-sst.nc", "vortex-street.nc", "sea-surface-pairs.csv"]
    found = [data / name for name in names] + sorted((data / "solvers").iterdir())
    names = ["NEMO", "ostia_monthly.nc", "orca2_votemper.nc", "hybrid_height.nc", "rotated_pole.nc"]
    names += ["space_weather.nc", "polar_stereo.grib2", "toa_brightness_stereographic.nc"]
    found += [f"{iris}/{name}" for name in [*names, "mesh_C4_synthetic_float.nc"]]
    return [*found, data / "meshes/seaLandMask.vtr", f"{iris}/*_north_america.nc"]


@pytest.mark.long
def test_no_real_data_gets_a_warning(data):
    for path in list_real_inputs(data):
        assert not warn(path, array="diffused" * str(path).endswith("mug.e")), path
    assert not warn(data / "pacific-sst.nc", split="year")
    assert not warn(data / "vortex-street.nc", split=50)
    assert ced_vtk.read_ensemble(data / "isabel").notes  # So a warning would have been seen.
