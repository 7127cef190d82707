"""Each axis has a role, on evidence; and what has no evidence is refused."""

import netCDF4
import numpy as np
import pytest
import pyvista as pv
import tifffile
import xarray as xr

import ced_core as ced
import ced_vtk
import datasets as make
from datasets import read, rows_of, warn

VALUES = np.random.default_rng(0).random((3, 4, 7, 9))
ROWS = [[rows_of(step) for step in run] for run in VALUES]
COUNTED = [0, 1, 2, 3]


def field(dims, values=VALUES, **coords):
    return xr.Dataset({"f": (dims.split(), values)}, coords)


def along(dim, values, **attrs):
    return dim, values, attrs


@pytest.mark.parametrize(
    "data",
    [
        field("member time y x"),
        field("number step latitude longitude"),
        field("e t b a", e=along("e", [0, 1, 2], standard_name="realization")),
        field("e n b a", e=along("e", [0, 1, 2], axis="E"), n=along("n", COUNTED, units="h")),
        field("ens n south_north west_east", when=along("n", COUNTED, units="days since 2000-1-1")),
        field("realization ocean_time eta_rho xi_rho"),
    ],
)
def test_members_and_time_are_found_by_attributes_or_names(tmp_path, data):
    data.to_netcdf(tmp_path / "a.nc")
    assert read(tmp_path / "a.nc") == {f"a/{m}": (COUNTED, ROWS[m]) for m in range(3)}


def test_options_settle_what_the_file_does_not(tmp_path):
    data = field("nu n y x", nu=[0.1, 0.2, 0.4], re=("nu", [10, 5, 2.5]), secs=("n", [0, 1, 5, 6]))
    data.to_netcdf(path := tmp_path / "a.nc")
    with pytest.raises(ced.CEDError, match=r"nothing says what nu \(3\), n \(4\) may be.*--axes"):
        read(path)
    ensemble = ced_vtk.read_ensemble(path, member="nu", time="secs")
    assert make.content(ensemble)["a/0.4"] == ([0, 1, 5, 6], ROWS[2])
    assert ensemble.named("a/0.2").metadata == {"nu": "0.2", "re": "5"}
    assert read(path, axes="member,time,y,x")["a/0.1"] == (COUNTED, ROWS[0])
    assert read(path, select={"nu": 0.2}, time="n") == {"a": (COUNTED, ROWS[1])}
    with pytest.raises(ced.CEDError, match=r"nu has no value 0.3; give one of 0.1, 0.2, 0.4"):
        read(path, select={"nu": 0.3}, time="n")


def test_a_level_is_space_until_it_is_selected():
    data = field("time lev y x", lev=along("lev", [1000, 850, 500, 200], units="hPa"))
    assert read(data)["run"][1] == [rows_of(step[::-1]) for step in VALUES]
    assert read(data, select={"lev": 850})["run"][1] == [run[1] for run in ROWS]


def test_two_axes_of_time_are_refused_until_one_is_given_a_role():
    issued = along(
        "time", [0, 1, 2], units="days since 2001-1-1", standard_name="forecast_reference_time"
    )
    data = field("time step y x", time=issued, step=along("step", [0, 6, 12, 18], units="hours"))
    with pytest.raises(ced.CEDError, match=r"2 axes of time.*--member.*--select"):
        read(data)
    assert read(data, member="time")["2001-01-02"] == ([0, 6, 12, 18], ROWS[1])
    one = ced_vtk.read_ensemble(data, select={"time": "2001-01-03"})
    assert (one.clock.label(6), make.content(one)["run"][1]) == ("2001-01-03 06:00", ROWS[2])


def test_components_give_their_magnitude_or_one_of_them():
    data = field("component time y x")
    assert read(data, component=2)["run"][1] == ROWS[2]
    magnitudes = np.linalg.norm(np.moveaxis(VALUES, 0, -1).copy(), axis=-1)
    assert read(data)["run"][1] == [rows_of(step) for step in magnitudes]


@pytest.mark.parametrize("name", ["a.npy", "a.npz", "a.tif"])
def test_four_bare_axes_are_in_doubt_until_they_are_named(tmp_path, name):
    if name == "a.tif":
        tifffile.imwrite(tmp_path / name, VALUES, photometric="minisblack")
        with pytest.raises(ced.CEDError, match=r"Nothing says what the axes.*--axes"):
            read(tmp_path / name)
    else:
        (np.save if name == "a.npy" else np.savez)(tmp_path / name, VALUES)
        assert read(tmp_path / name)["a"][1] == [rows_of(run) for run in VALUES]
        assert "give --axes member,time,y,x" in warn(tmp_path / name)
    assert not warn(tmp_path / name, axes="time,z,y,x")
    assert read(tmp_path / name, axes="member,time,y,x")["a/1"] == (COUNTED, ROWS[1])
    assert read(tmp_path / name, axes="time,z,y,x")["a"][1] == [rows_of(run) for run in VALUES]
    assert read(tmp_path / name, axes="time,lev,y,x", select={"lev": 2})["a"][1][0] == ROWS[0][2]
    with pytest.raises(ced.CEDError, match=r"gives 3 axes, and the array has the shape"):
        read(tmp_path / name, axes="time,y,x")


@pytest.mark.parametrize("metadata", [None, {}])
def test_pages_of_a_tiff_that_does_not_say_what_they_are_make_a_volume(tmp_path, metadata):
    for k, volume in enumerate(VALUES):
        tifffile.imwrite(
            tmp_path / f"a{k}.tif", volume, photometric="minisblack", metadata=metadata
        )
    assert read(tmp_path)[tmp_path.name][1] == [rows_of(volume) for volume in VALUES]
    assert "give --axes time,y,x" in warn(tmp_path)
    assert read(tmp_path, axes="time,y,x")["a1"] == (COUNTED, ROWS[1])


def test_imagej_gives_frames_slices_channels_and_the_interval(tmp_path):
    stack = np.stack([VALUES, -VALUES], axis=2).astype("f4")
    metadata = {"axes": "TZCYX", "finterval": 1.5, "tunit": "min"}
    tifffile.imwrite(tmp_path / "a.tif", stack, imagej=True, metadata=metadata)
    ensemble = ced_vtk.read_ensemble(tmp_path / "a.tif", component=1)
    assert make.content(ensemble)["a"] == ([0, 1.5, 3], [rows_of(step) for step in stack[:, :, 1]])
    assert ensemble.clock.units == "minutes"


def test_helper_variables_are_never_the_field(tmp_path):
    data = field("time y x", VALUES[0], time=along("time", COUNTED, bounds="edges"))
    big = np.zeros((4, 7, 9, 8))
    for name, attrs in {
        "edges": {},
        "lon_vertices": {},
        "when": {"units": "days since 2000-01-01"},
        "quality": {"flag_values": [0, 1]},
        "error": {},
    }.items():
        data[name] = ("time", "y", "x", "n"), big, attrs
    data["f"].attrs["ancillary_variables"] = "error"
    data["orography"] = ("y", "x", "n"), big[0]
    data.to_netcdf(tmp_path / "a.nc")
    assert read(tmp_path / "a.nc") == {"a": (COUNTED, ROWS[0])}


@pytest.mark.parametrize(
    ("attrs", "stored_range"),
    [
        ({"valid_range": np.array([-400, 300], "i2")}, (-400, 300)),
        ({"valid_range": np.array([96, 103], "f4")}, (-400, 300)),
        ({"valid_range": np.array([96, 103], "i2")}, (-400, 300)),
        ({"valid_min": np.int16(-400)}, (-400, 999)),
    ],
)
def test_a_valid_range_in_packed_or_unpacked_units(tmp_path, attrs, stored_range):
    stored = (2 * np.round(500 * VALUES[0]) - 499).astype("i2")
    with netCDF4.Dataset(tmp_path / "a.nc", "w") as file:
        for name, size in zip(("time", "y", "x"), stored.shape, strict=True):
            file.createDimension(name, size)
        variable = file.createVariable("f", "i2", ("time", "y", "x"))
        variable[:] = stored
        variable.setncatts({"scale_factor": 0.01, "add_offset": 100.0, **attrs})
    inside = (stored >= stored_range[0]) & (stored <= stored_range[1])
    expected = np.where(inside, stored * 0.01 + 100, np.nan)
    assert read(tmp_path / "a.nc")["a"][1] == [rows_of(step) for step in expected]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"time": "t"}, r"--time .* names 't', which is no axis or column.* they have time, y, x"),
        ({"member": "run"}, r"--member .* names 'run'"),
        ({"select": {"lev": 1}}, r"--select .* names 'lev'"),
        ({"axes": "y,x"}, r"No input is an array with the 2 axes that --axes"),
        ({"array": "g"}, r"no array 'g'; the arrays are f"),
    ],
)
def test_an_option_that_names_nothing_is_refused(options, message):
    with pytest.raises(ced.CEDError, match=message):
        read(field("time y x", VALUES[0]), **options)


@pytest.mark.parametrize(
    "option",
    [{"encoding": "cp1251"}, {"decimal": ","}, {"npy": "step"}, {"cap": 3}, {"superlevel": True}],
)
def test_an_option_that_is_not_needed_is_mentioned(option):
    notes = ced_vtk.read_ensemble(field("time y x", VALUES[0]), **option).notes
    (name,) = option
    assert any(note.startswith(f"--{name} ") and "no effect" in note for note in notes)


def test_lists_of_vtk_and_pyvista_data():
    images = [[pv.wrap(make.image(step)) for step in run] for run in VALUES]
    assert read(images) == {f"run {m}": (COUNTED, ROWS[m]) for m in range(3)}
    assert read({"a": dict(zip([0, 1, 5, 7], images[1], strict=True))}) == {
        "a": ([0, 1, 5, 7], ROWS[1])
    }
    for k, image in enumerate(images[2]):
        image.field_data["TimeValue"] = [k / 2]
    assert read(iter(images[2])) == {"run": ([0, 0.5, 1, 1.5], ROWS[2])}
