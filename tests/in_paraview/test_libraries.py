"""The readers' libraries work inside ParaView, beside its own HDF5 and NetCDF, and harm nothing."""

import json

import h5py
import numpy as np
import pytest
import tifffile
import xarray as xr

import ced_core as ced
import ced_vtk
from programs import CED
from writing import WRITERS

# Between them, these need every library that the installer brings.
FORMATS = ("netcdf_in_another_calendar", "zarr", "grib", "hdf5", "nifti", "ome_tiff")

SCRIPT = """
import json, pathlib, traceback
from paraview.simple import *
from ced_vtk.scripting import fetch_table

folder = pathlib.Path({folder!r})

def ours():
    found = {{}}
    for name, (path, axes) in json.loads((folder / "files.json").read_text()).items():
        runs = CEDOpenRuns(FileNames=[path], Axes=axes)
        tvpds = CEDBuildTVPD(Input=CEDPersistenceDiagrams(Input=runs), Delta=1)
        both = GroupDatasets(Input=[tvpds, OpenDataFile(str(folder / "empty.vtu"))])
        found[name] = float(fetch_table(CEDMatching(Input=both), "Alignment")["distance"][0])
    return found

def theirs():
    netcdf = NetCDFReader(FileName=[str(folder / "plain.nc")])
    hdf5 = OpenDataFile(str(folder / "plain.hdf"))
    doubled = PythonCalculator(Input=hdf5, Expression="2 * f", ArrayName="doubled")
    netcdf.UpdatePipeline()
    doubled.UpdatePipeline()
    import matplotlib.figure, numpy, scipy.linalg
    figure = matplotlib.figure.Figure()
    figure.add_subplot().plot(numpy.array(["2001-01-01", "2001-02-01"], "datetime64[D]"), [0, 1])
    figure.savefig(folder / "figure.png")
    return [
        netcdf.PointData["f"].GetRange()[1],
        doubled.PointData["doubled"].GetRange()[1],
        scipy.linalg.det([[2, 0], [0, 4]]),
        [module.__file__ for module in (numpy, matplotlib)],
    ]

try:
    found = [{{"ours": ours, "theirs": theirs}}[turn]() for turn in {turns!r}]
except Exception:
    found = traceback.format_exc()
(folder / "found.json").write_text(json.dumps(found))
"""


def write_for_paraviews_readers(folder):
    """Two HDF5 files whose largest value is 23: NetCDF-4, and VTKHDF in its first version."""
    values = np.arange(24.0).reshape(2, 3, 4)
    xr.Dataset({"f": (("z", "y", "x"), values)}).to_netcdf(folder / "plain.nc", format="NETCDF4")
    with h5py.File(folder / "plain.hdf", "w") as file:
        root = file.create_group("VTKHDF")
        root.attrs.update(Version=[1, 0], WholeExtent=[0, 3, 0, 2, 0, 1], Origin=[0.0] * 3)
        root.attrs.update(Spacing=[1.0] * 3, Direction=np.eye(3).ravel())
        root.attrs["Type"] = np.bytes_("ImageData")
        root["PointData/f"] = values


def write_for_our_readers(folder):
    """Each file's path, and the roles of its axes where the file does not tell them."""
    rng, times = np.random.default_rng(0), [0, 1, 2]
    fields = rng.integers(0, 200, (3, 6, 7)).astype(float)
    files = {}
    for name in FORMATS:
        (folder / name).mkdir()
        path, options = WRITERS[name][0](folder / name, fields, times, rng)
        files[name] = str(path), options.get("axes", "")
    tifffile.imwrite(
        folder / "lzw.tif", fields, photometric="minisblack", compression="lzw", metadata=None
    )
    files["lzw"] = str(folder / "lzw.tif"), "time,y,x"
    data = xr.Dataset({"f": (("time", "y", "x"), fields)}, {"time": times})
    for codec in ("zlib", "zstd"):  # HDF5 loads the second as a plugin, while it reads.
        data.to_netcdf(folder / f"{codec}.nc", encoding={"f": {"compression": codec}})
        files[codec] = str(folder / f"{codec}.nc"), ""
    return files


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """A folder of files, and the distance of each from a TVPD of one empty diagram."""
    folder = tmp_path_factory.mktemp("libraries")
    write_for_paraviews_readers(folder)
    files = write_for_our_readers(folder)
    (folder / "files.json").write_text(json.dumps(files))
    empty = ced.TVPD([np.empty((0, 2))], [0], delta=1)
    member = ced_vtk.Member("empty", empty)
    ced_vtk.write_ensemble(ced_vtk.Ensemble((member,)), folder / "empty.vtu")
    distances = {}
    for name, (path, axes) in files.items():
        (tvpd,) = ced_vtk.build_tvpds(ced_vtk.read_ensemble(path, axes=axes), 1).tvpds
        distances[name] = ced.distance(tvpd, empty)
    assert min(distances.values()) > 100
    return folder, distances


@pytest.mark.parametrize("program", ["python", "gui"])
@pytest.mark.parametrize("first", ["ours", "theirs"])
def test_our_readers_and_paraviews_take_turns(paraview, written, program, first):
    folder, distances = written
    turns = [first, "theirs" if first == "ours" else "ours", first]
    script, events = folder / "turns.py", folder / "events.xml"
    script.write_text(SCRIPT.format(folder=str(folder), turns=turns))
    (folder / "found.json").unlink(missing_ok=True)
    if program == "gui":
        events.write_text("<pqevents/>")
        words = ["--dr", f"--script={script}", f"--test-script={events}", "--exit"]
    else:
        words = [script]
    done = paraview.run(CED, "paraview", program, *words, screen=program == "gui")
    assert done.returncode == 0, done.stderr
    found = json.loads((folder / "found.json").read_text())
    assert isinstance(found, list), found

    listing = "for name in 'numpy', 'matplotlib': print(__import__(name).__file__)"
    own_files = paraview.run("pvpython", "-c", listing).stdout.split()
    expected = {"ours": pytest.approx(distances), "theirs": [23, 46, 8, own_files]}
    assert found == [expected[turn] for turn in turns]
