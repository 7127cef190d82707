"""Files laid out as climate models, radar archives and astrophysics codes write them."""

import gzip
from itertools import product

import h5py
import netCDF4
import numpy as np
import pytest
import tifffile
import xarray as xr

import ced_vtk
import datasets
from ced_core import CEDError
from datasets import read, rows_of, warn

FIELDS = datasets.noise((4, 8, 12))
ROWS = [rows_of(step) for step in FIELDS]
DAYS = ("time", [0.0, 1, 2, 3], {"units": "days since 2000-01-01"})


def only(path, **options):
    """The times and the diagrams of the one member."""
    (found,) = read(path, **options).values()
    return found


def place_faces(size):
    """The longitudes and latitudes of a cubed sphere's cells, and their directions."""
    a, b = np.meshgrid(*[np.tan(np.pi / 2 * ((np.arange(size) + 0.5) / size - 0.5))] * 2)
    one = np.ones_like(a)
    faces = [(one, a, b), (-a, one, b), (-a, -b, one), (-one, -b, -a), (b, -one, -a), (b, a, -one)]
    x, y, z = xyz = np.moveaxis(np.array(faces), 1, 0) / np.sqrt(1 + a**2 + b**2)
    return np.degrees(np.arctan2(y, x)) % 360, np.degrees(np.arcsin(z)), xyz


@pytest.mark.parametrize("levels", [0, 1, 3])
def test_the_faces_of_geos_are_one_sphere(tmp_path, levels):
    (lons, lats, (x, y, z)), face = place_faces(8), ("nf", "Ydim", "Xdim")
    field = xr.DataArray(x**2 + 0.1 * x + 0.01 * y + 0.003 * z, dims=face)
    field = field.expand_dims(time=4, **{"lev": levels} if levels else {})
    corners = ("nf", "YCdim", "XCdim")
    xr.Dataset(
        {
            "T": field.assign_attrs(coordinates="lons lats", grid_mapping="cubed_sphere"),
            "lons": (face, lons, {"units": "degrees_east"}),
            "lats": (face, lats, {"units": "degrees_north"}),
            "corner_lons": (corners, place_faces(9)[0], {"units": "degrees_east"}),
            "corner_lats": (corners, place_faces(9)[1], {"units": "degrees_north"}),
            "contacts": (("nf", "ncontact"), np.ones((6, 4), "i4")),
            "anchor": (("nf", "ncontact", "four"), np.ones((6, 4, 4), "i4")),
            "cubed_sphere": ((), 0),
        },
        {
            "time": DAYS,
            "nf": ("nf", np.arange(1, 7), {"axis": "e"}),
            "Xdim": ("Xdim", lons[0, 4], {"units": "degrees_east"}),
            "Ydim": ("Ydim", lats[0, :, 4], {"units": "degrees_north"}),
        },
    ).to_netcdf(tmp_path / "GEOS.nc4")
    (member,) = ced_vtk.read_ensemble(tmp_path / "GEOS.nc4")
    found = member.data.diagrams[0].prune(absolute=0.3)
    assert (len(member.data), found.domain_dim) == (4, 3 if levels > 1 else 2)
    assert sorted(found.dims.tolist())[:2] == [0, 1]  # The least value, and the lesser of two caps.
    one_face = ced_vtk.read_ensemble(tmp_path / "GEOS.nc4", select={"nf": 2})
    assert len(one_face) == 1 and "cover the sphere" not in " ".join(one_face.notes)


def test_faces_in_files_of_their_own_get_a_warning(tmp_path):
    for k in range(1, 7):
        field = xr.DataArray(FIELDS + k, {"time": DAYS}, ("time", "grid_yt", "grid_xt"), "t")
        field.to_netcdf(tmp_path / f"atmos_daily.tile{k}.nc")
    assert "are numbered by tile" in warn(tmp_path)


@pytest.mark.parametrize("blank", [np.nan, 0, -1, 1e20])
def test_an_ocean_closes_whatever_place_its_land_has(blank):
    lon, lat = np.meshgrid(75.0 + 10 * np.arange(36), np.linspace(-70, 70, 8))
    lon, fields = (lon + 180) % 360 - 180, datasets.noise((2, 8, 36))
    fields[:, 2:6, 10:15] = fields[:, :2, 30:] = np.nan
    places = {
        f"nav_{name}": (("y", "x"), np.where(np.isnan(fields[0]), blank, own))
        for name, own in (("lon", lon), ("lat", lat))
    }
    found = only(xr.DataArray(fields, places, ("time", "y", "x"), "tos"))
    assert found[1] == [rows_of(step, periodic=(False, True)) for step in fields]


def write_bout(folder, ranks):
    for rank, (i, j) in enumerate(product(range(2), range(3))):
        inner = FIELDS[:, 4 * i : 4 * i + 4, 4 * j : 4 * j + 4]
        guarded = np.pad(inner, [(0, 0), (2, 2), (1, 1)], constant_values=77)
        numbers = {"PE_XIND": i, "PE_YIND": j, "MXSUB": 4, "MYSUB": 4, "MXG": 2, "MYG": 1}
        data = xr.Dataset({"n": (("t", "x", "y"), guarded), "NXPE": 2, "NYPE": 3, **numbers})
        if rank in ranks:
            data.assign(t_array=("t", DAYS[1])).to_netcdf(folder / f"BOUT.dmp.{rank}.nc")
    return folder


def test_the_ranks_of_bout_are_joined_without_their_guard_cells(tmp_path):
    assert only(write_bout(tmp_path, range(6)))[1] == [rows_of(step.T) for step in FIELDS]
    assert "one of 6 ranks" in warn(tmp_path / "BOUT.dmp.0.nc")
    (tmp_path / "BOUT.dmp.5.nc").unlink()
    with pytest.raises(CEDError, match="one of 6 ranks' files, of which 5 are there"):
        read(tmp_path)


def test_a_window_that_moves_is_not_taken_for_tiles(tmp_path):
    for k, step in enumerate(FIELDS):
        places = {"time": float(k), "x": 12.0 * k + np.arange(12)}
        xr.DataArray(step, places, ("y", "x"), "f").to_netcdf(tmp_path / f"f_{k}.nc")
    assert only(tmp_path) == (DAYS[1], ROWS)


def test_an_archives_runs_are_named_by_the_folders_that_tell_them_apart(tmp_path):
    for k, (model, run, name) in enumerate(product("AB", ("r1i1p1f1", "r2i1p1f1"), ("pr", "tas"))):
        folder = tmp_path / f"CMIP/LAB-{model}/{model}/hist/{run}/day/{name}/gn/v2020010{k + 1}"
        folder.mkdir(parents=True)
        data = xr.DataArray(FIELDS, {"time": DAYS}, ("time", "lat", "lon"), name)
        for steps, span in ((slice(2), "20000101-20000102"), (slice(2, 4), "20000103-20000104")):
            data[steps].to_netcdf(folder / f"{name}_day_{model}_hist_{run}_gn_{span}.nc")
    found = read(tmp_path, array="tas")
    assert list(found) == [f"LAB-{model}/r{k}i1p1f1" for model in "AB" for k in (1, 2)]
    assert list(found.values()) == [(DAYS[1], ROWS)] * 4


COUNTS = np.round((FIELDS - FIELDS.min()) / np.ptp(FIELDS) * 200).astype("u1") + 1
SEEN = np.tri(8, 12, 6, dtype=bool)


@pytest.mark.parametrize("holder", ["dataset1/what", "dataset1/data1/what"])
def test_odim_gives_its_quantities_unpacked(tmp_path, holder):
    for k, counts in enumerate(COUNTS):
        with h5py.File(tmp_path / f"scan{9 - k}.h5", "w") as file:
            file.create_group("what").attrs.update(date=b"20200101", time=b"12%d000" % k)
            file["dataset1/data1/data"] = np.where(SEEN, counts, 255).astype("u1")
            file.create_group(holder).attrs.update(
                gain=0.5, offset=-32, nodata=255, quantity=b"DBZH"
            )
    expected = [rows_of(np.where(SEEN, counts / 2 - 32, np.nan)) for counts in COUNTS]
    times, found = only(tmp_path, array="DBZH")
    assert found == expected and np.diff(times) == pytest.approx(1 / 144)


def test_knmi_gives_its_calibrated_values(tmp_path):
    with h5py.File(tmp_path / "RAD_NL25.h5", "w") as file:
        file["image1/image_data"] = np.where(SEEN, COUNTS[0].astype("u2"), 65535)
        file.create_group("image1/calibration").attrs.update(
            calibration_formulas=np.bytes_("GEO = 0.500000 * PV + -32.000000"),
            calibration_missing_data=[65534],
            calibration_out_of_image=[65535],
        )
    assert only(tmp_path)[1] == [rows_of(np.where(SEEN, COUNTS[0] / 2 - 32, np.nan))]


def test_a_code_whose_region_moves_gets_a_warning():
    rain = np.where(
        datasets.noise((4, 30, 30)) > np.median(FIELDS), datasets.noise((4, 30, 30), 1), -8888000.0
    )
    assert "--fill-value=-8888000.0" in warn(rain, npy="stack")


@pytest.mark.parametrize(
    ("mark", "name"),
    [("refine level", "FLASH"), ("Grid00000002/Density", "Enzo"), ("PartType0/Density", "Gadget")],
)
def test_layouts_that_are_no_grids_are_refused_by_name(tmp_path, mark, name):
    with h5py.File(tmp_path / "out_t1.h5", "w") as file:
        file["dens"], file[mark] = FIELDS[:, None], np.ones(4)
    with pytest.raises(CEDError, match=f"{name}.* not read"):
        read(tmp_path / "out_t1.h5", array="dens")


def write_athena(path, field, time, levels=(0,) * 6):
    boxes = np.random.default_rng(0).permutation(list(product((0, 4), (0, 4, 8))))
    with h5py.File(path, "w") as file:
        blocks = np.array([field[None, j : j + 4, i : i + 4] for j, i in boxes])
        file["prim"], file["B"], file["Levels"] = [blocks + 1, 2 * blocks], [blocks], levels
        file["x1v"], file["x2v"] = (boxes[:, k, None] + np.arange(4.0) for k in (1, 0))
        file["x3v"], file.attrs["Time"] = np.zeros((6, 1)), time
        file.attrs["VariableNames"] = np.array(["rho", "press", "Bcc1"], "S")
        file.attrs["DatasetNames"] = np.array(["prim", "B"], "S")


def test_the_blocks_of_athena_make_one_grid_unless_they_are_refined(tmp_path):
    for k, step in enumerate(FIELDS):
        write_athena(tmp_path / f"a.out1.{k:05}.athdf", step, k / 4)
    assert only(tmp_path, array="Bcc1") == ([0, 0.25, 0.5, 0.75], ROWS)
    write_athena(tmp_path / "a.out1.00000.athdf", FIELDS[0], 0, range(6))
    with pytest.raises(CEDError, match="refined blocks"):
        read(tmp_path, array="rho")


@pytest.mark.parametrize("form", ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA"])
@pytest.mark.parametrize("length", [None, 4])
def test_a_classic_file_that_lacks_its_last_value_is_refused(tmp_path, form, length):
    with netCDF4.Dataset(path := tmp_path / "a.nc", "w", format=form) as file:
        for dim, size in (("time", length), ("y", 8), ("x", 12)):
            file.createDimension(dim, size)
        file.createVariable("time", "i2", "time")[:] = range(4)
        file.createVariable("f", "f8", ("time", "y", "x"))[:] = FIELDS
    assert only(path)[1] == ROWS
    path.write_bytes(path.read_bytes()[:-8])
    with pytest.raises(CEDError, match="cut short"):
        read(path)


@pytest.mark.parametrize("suffix", [".vtk", ".vti", ".nc", ".npy"])
def test_compressed_files_are_read(tmp_path, suffix):
    for k, step in enumerate(FIELDS):
        path = tmp_path / f"f_t{k}{suffix}"
        if suffix == ".nc":
            xr.DataArray(step, dims=("y", "x"), name="f").to_netcdf(path)
        else:
            np.save(path, step) if suffix == ".npy" else datasets.save(datasets.image(step), path)
        path.with_name(f"{path.name}.gz").write_bytes(gzip.compress(path.read_bytes()))
        path.unlink()
    assert only(tmp_path) == (DAYS[1], ROWS)


@pytest.mark.parametrize(
    ("names", "gaps"),
    [
        ("w_0d18h w_1d00h w_1d06h w_1d18h", [6, 6, 12]),
        ("A1_00h59m30s A1_01h00m00s A1_01h00m30s A1_01h01m00s", [30] * 3),
        ("u0.5 u1.0 u1.5 u2.0", [0.5] * 3),
        ("time_0p1 time_0p5 time_2p0 time_10p0", [0.4, 1.5, 8]),
        ("m_12-30-2019 m_12-31-2019 m_01-01-2020 m_01-03-2020", [1, 1, 2]),
        ("m_30.12.2019 m_31.12.2019 m_01.01.2020 m_03.01.2020", [1, 1, 2]),
    ],
)
def test_times_in_names(tmp_path, names, gaps):
    for name, step in zip(names.split(), FIELDS, strict=True):
        tifffile.imwrite(tmp_path / f"{name}.tif", step)
    times, found = only(tmp_path)
    assert found == ROWS and np.diff(times) == pytest.approx(gaps)


def test_dates_that_could_have_either_order_are_refused_with_the_pattern(tmp_path):
    for name, step in zip(["01-01", "02-01", "01-02", "02-02"], FIELDS, strict=True):
        tifffile.imwrite(tmp_path / f"m_{name}-2020.tif", step)
    with pytest.raises(CEDError, match=r"--pattern 'm_\{day\}-\{month\}-\{year\}.tif'"):
        read(tmp_path)
    times, found = only(tmp_path, pattern="m_{day}-{month}-{year}.tif")
    assert found == ROWS and np.diff(times).tolist() == [1, 30, 1]
    with pytest.raises(CEDError, match="No file's name matches --pattern"):
        read(tmp_path / "m_01-01-2020.tif", pattern="n_{time}.tif")
    with pytest.raises(CEDError, match=r"called 'tiem'.*time"):
        read(tmp_path, pattern="m_{tiem}.tif")


def test_the_fields_of_py_pde_are_never_a_volume(tmp_path):
    with h5py.File(path := tmp_path / "a.h5", "w") as file:
        file["data"], file["times"] = np.stack([FIELDS + 0.1, FIELDS], 1), [0, 1, 2, 5]
        file.attrs["field_attributes"] = '{"class": "\\"FieldCollection\\""}'
    with pytest.raises(CEDError, match=r"what field \(2\) may be.*--select"):
        read(path)
    assert only(path, select={"field": 1}) == ([0, 1, 2, 5], ROWS)


def test_a_component_of_openpmd_has_one_name_in_every_file(tmp_path):
    for k, step in enumerate(FIELDS):
        with h5py.File(tmp_path / f"data{100 * k}.h5", "w") as file:
            file.create_group(f"data/{100 * k}").attrs["time"] = k / 2
            file[f"data/{100 * k}/meshes/E/x"], file[f"data/{100 * k}/meshes/B/x"] = step, -step
    with pytest.raises(CEDError, match="arrays: meshes/B/x, meshes/E/x"):
        read(tmp_path)
    assert only(tmp_path, array="E/x") == ([0, 0.5, 1, 1.5], ROWS)
