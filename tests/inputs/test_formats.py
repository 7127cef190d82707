"""What each format adds: codecs, damage, missing libraries, and the real solvers' files."""

import shutil
import subprocess
import sys

import h5py
import meshio
import numpy as np
import pytest
import tifffile
from PIL import Image

import ced_core as ced
import ced_vtk
import datasets as make
import oracles
import writing
from datasets import read, read_one, rows_of

FIELDS = np.random.default_rng(0).integers(0, 250, (5, 40, 52)).astype(float)
TIMES = [0, 3, 6, 12, 18]


def written(name, folder, fields=FIELDS):
    return writing.WRITERS[name][0](folder, fields, TIMES, np.random.default_rng(0))[0]


@pytest.mark.parametrize(
    ("dtype", "options"),
    [
        ("f4", {"tile": (16, 32), "compression": "zlib", "predictor": True}),
        ("u2", {"compression": "lzw", "predictor": True, "rowsperstrip": 7}),
        ("u1", {"photometric": "miniswhite"}),
        ("u1", {"colormap": np.random.default_rng(0).integers(0, 65535, (3, 256), "u2")}),
        ("f2", {"bigtiff": True}),
        ("?", {}),
    ],
)
def test_a_tiff_gives_its_stored_values(tmp_path, dtype, options):
    values = (FIELDS[0] > 99 if dtype == "?" else FIELDS[0]).astype(dtype)
    tifffile.imwrite(tmp_path / "a.tif", values, **options)
    assert oracles.rows(read_one(tmp_path / "a.tif")[0]) == rows_of(values)


def test_a_tiffs_overview_and_nodata(tmp_path):
    with tifffile.TiffWriter(tmp_path / "a.tif") as file:
        file.write(FIELDS[0], extratags=[(42113, "s", 0, "7")], metadata=None)
        file.write(FIELDS[0, ::2, ::2], subfiletype=1, metadata=None)
    expected = rows_of(np.where(FIELDS[0] == 7, np.nan, FIELDS[0]))
    assert oracles.rows(read_one(tmp_path / "a.tif")[0]) == expected


def test_one_picture_is_one_field_in_every_format(tmp_path):
    colours = np.moveaxis(FIELDS[:3], 0, -1).astype("u1")
    for suffix in ("png", "bmp", "tif"):
        Image.fromarray(colours).save(path := tmp_path / f"a.{suffix}")
        assert oracles.rows(read_one(path, component=1)[0]) == rows_of(FIELDS[1])


def test_a_netcdf_file_is_known_without_its_suffix(tmp_path):
    expected = read(written("netcdf", tmp_path))["run"]
    (tmp_path / "run.nc").rename(tmp_path / "wrfout_d01")
    assert list(read(tmp_path).values()) == [expected]


@pytest.mark.parametrize(
    ("name", "pattern"),
    [
        *((name, "run.*") for name in ("grib", "hdf5", "matlab", "matlab_7_3", "ome_tiff")),
        *((name, "run.*") for name in ("exodus", "vtkhdf", "cgns", "xdmf_time_series")),
        ("nifti", "t6.nii.gz"),
        ("zarr", "run.zarr/f/**/0*"),
        ("ensight", "*2_n.f"),
        ("nek5000", "run0.f00003"),
    ],
)
def test_a_truncated_file_is_refused(tmp_path, name, pattern):
    path = written(name, tmp_path, FIELDS[:, :9, :12])
    cut = next(file for file in sorted(tmp_path.glob(pattern)) if file.is_file())
    cut.write_bytes(cut.read_bytes()[: cut.stat().st_size * 2 // 3])
    with pytest.raises(ced.CEDError, match="cut short"):
        read(path)


@pytest.mark.parametrize(
    ("name", "module", "extra"),
    [
        ("hdf5", "h5py", "hdf5"),
        ("nifti", "nibabel", "nifti"),
        ("zarr", "zarr", "zarr"),
        ("grib", "cfgrib", "grib"),
    ],
)
def test_a_missing_library_says_what_to_install(tmp_path, monkeypatch, name, module, extra):
    path = written(name, tmp_path)
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(
        ced.CEDError, match=rf"needs {module}.*pip install 'paraview-ced\[{extra}\]'"
    ):
        read(path)


def test_no_library_is_imported_before_it_is_needed(tmp_path):
    np.save(tmp_path / "a.npy", FIELDS)
    heavy = (
        "xarray",
        "pandas",
        "netCDF4",
        "cftime",
        "h5py",
        "tifffile",
        "nibabel",
        "zarr",
        "cfgrib",
    )
    code = "import sys, ced_vtk; ced_vtk.read_ensemble('a.npy'); "
    code += f"print(set(sys.modules) & set({heavy}))"
    done = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, cwd=tmp_path
    )
    assert done.stdout.strip() == "set()", done.stderr


def test_a_file_is_let_go_after_reading(tmp_path):
    first = read(written("hdf5", tmp_path))
    assert read(written("hdf5", tmp_path, -FIELDS)) != first


@pytest.mark.parametrize(
    ("path", "array", "steps", "dimension", "immortal"),
    [  # The numbers of steps are those of the data's README.
        ("openfoam-cavity", "p", 6, 3, [0]),
        ("openfoam-cavity/case.foam", "U", 6, 3, [0]),
        ("mug.e", "diffused", 21, 3, [0]),
        ("warping_spheres.vtkhdf", "", 100, 2, [0, 0, 2]),
        ("ensight", "pressure", 1, 2, [0, 1]),
        ("triangular_grid_ICON.nc", "", 1, 3, [0, 2]),
    ],
)
def test_the_real_solvers_files(data, path, array, steps, dimension, immortal):
    (member,) = ced_vtk.read_ensemble(data / "solvers" / path, array=array).members
    last = member.data.diagrams[-1]
    assert (len(member.data), last.domain_dim) == (steps, dimension)
    assert last.dims[~last.finite].tolist() == immortal


def test_openfoam_equals_the_means_of_the_values_in_its_text(data, tmp_path):
    case = shutil.copytree(data / "solvers/openfoam-cavity", tmp_path / "cavity")
    text = (case / "2.5/p").read_text()
    cells = np.array(text.partition("\n(\n")[2].partition(")")[0].split(), "f4").reshape(20, 20)
    padded = np.pad(cells.astype(float), 1, constant_values=np.nan)
    means = np.nanmean([padded[:-1, :-1], padded[1:, :-1], padded[:-1, 1:], padded[1:, 1:]], axis=0)
    found = read(case, array="p")["cavity"][1][-1]
    assert np.array(found) == pytest.approx(np.array(make.rows_of(np.stack([means, means]))))


def test_a_spreadsheets_error_in_a_grid_is_no_comment(tmp_path):
    path = tmp_path / "grid.csv"
    path.write_text("# a comment\n1,5,2\n#N/A,7,3\n4,0,9\n")
    assert oracles.rows(read_one(path)[0]) == rows_of(
        np.array([[1, 5, 2], [np.nan, 7, 3], [4, 0, 9]])
    )
    path.write_text("1,5,2\n#DIV/0!,7,3\n4,0,9\n")
    with pytest.raises(ced.CEDError, match=r"line 2: '#DIV/0!' is no number"):
        read_one(path)


def triangles_of(field):
    y, x = np.indices(field.shape).reshape(2, -1).astype(float)
    cells = [simplex for simplex in oracles.grid_simplices(field.shape) if len(simplex) == 3]
    return np.column_stack([x, y, 0 * x]), np.array(cells)


def test_exodus_from_meshio_gives_its_values(tmp_path):
    points, cells = triangles_of(FIELDS[0])
    values = {"u": FIELDS[0].ravel(), "v": FIELDS[1].ravel()}
    meshio.Mesh(points, [("triangle", cells[::-1])], values).write(tmp_path / "mesh.e")
    for name, field in zip("uv", FIELDS, strict=False):
        assert oracles.rows(read_one(tmp_path / "mesh.e", array=name)[0]) == rows_of(field)


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_xdmf_with_a_series_for_each_function_on_one_mesh(tmp_path, scheme):
    """The layout of DOLFINx."""
    points, cells = triangles_of(FIELDS[0])
    functions = {"u": FIELDS, "p": -FIELDS}
    with h5py.File(tmp_path / "run.h5", "w") as file:
        file.update(points=points, cells=cells)
        file.update({f"{n}/{k}": f[k].ravel() for n, f in functions.items() for k in range(5)})
    item = '<DataItem Dimensions="{}" NumberType="{}" Format="HDF">run.h5:/{}</DataItem>'.format
    mesh = "/Xdmf/Domain/Grid[@GridType='Uniform'][1]/*[self::Topology or self::Geometry]"
    series = [
        f'<Grid Name="{name}" GridType="Collection" CollectionType="Temporal">'
        + "".join(
            f'<Grid Name="{name}" GridType="Uniform"><xi:include xpointer="xpointer({mesh})"/>'
            f'<Time Value="{time}"/><Attribute Name="{name}" Center="Node">'
            f"{item(len(points), 'Float', f'{name}/{k}')}</Attribute></Grid>"
            for k, time in enumerate(TIMES)
        )
        + "</Grid>"
        for name in functions
    ]
    (path := tmp_path / "run.xdmf").write_text(
        f'<Xdmf Version="3.0" xmlns:xi="{scheme}://www.w3.org/2001/XInclude"><Domain>'
        '<Grid Name="mesh" GridType="Uniform">'
        f'<Topology TopologyType="Triangle" NumberOfElements="{len(cells)}">'
        f"{item(f'{len(cells)} 3', 'Int', 'cells')}</Topology>"
        f'<Geometry GeometryType="XYZ">{item(f"{len(points)} 3", "Float", "points")}</Geometry>'
        f"</Grid>{''.join(series)}</Domain></Xdmf>"
    )
    for name, fields in functions.items():
        found = make.content(ced_vtk.read_ensemble(path, array=name))
        assert found == {"run": (TIMES, list(map(rows_of, fields)))}
    with pytest.raises(ced.CEDError, match="several arrays: u, p"):
        ced_vtk.read_ensemble(path)
    (tmp_path / "run.h5").unlink()
    with pytest.raises(ced.CEDError, match=r"names run\.h5, which does not exist"):
        ced_vtk.read_ensemble(path, array="u")


def test_numbered_groups_with_their_own_vectors_of_time_are_members(tmp_path):
    """The layout of PDEBench."""
    with h5py.File(tmp_path / "runs.h5", "w") as file:
        for m in range(2):
            file[f"{m:04}/data"] = (FIELDS + m).transpose(0, 2, 1)[..., None]
            file.update({f"{m:04}/grid/t": TIMES, f"{m:04}/grid/x": range(52)})
            file[f"{m:04}/grid/y"] = range(40)
    found = make.content(ced_vtk.read_ensemble(tmp_path / "runs.h5"))
    assert list(found.values()) == [(TIMES, list(map(rows_of, FIELDS + m))) for m in range(2)]
