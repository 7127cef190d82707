"""One run in every format, written by that format's own library.

Each writer takes (folder, fields, times, rng) and returns (path, options to read it with). `fields`
is [time, z, y, x] or [time, y, x], on coordinates that rise. Wherever the format leaves a choice
(the order and direction of axes, the numbering, the partition, the epoch), `rng` makes it.
"""

import json
import warnings
from itertools import pairwise, product

import h5py
import hdf5storage
import meshio
import nibabel
import numpy as np
import pandas as pd
import pyvista as pv
import scipy.io
import tifffile
import xarray as xr
from PIL import Image
from vtkmodules import vtkCommonDataModel as model
from vtkmodules.util.vtkAlgorithm import VTKPythonAlgorithmBase
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline
from vtkmodules.vtkFiltersParallel import vtkExtractUnstructuredGridPiece
from vtkmodules.vtkIOExodus import vtkExodusIIWriter
from vtkmodules.vtkIOHDF import vtkHDFWriter
from vtkmodules.vtkIOParallel import vtkEnSightWriter
from vtkmodules.vtkIOParallelXML import vtkXMLPImageDataWriter, vtkXMLPUnstructuredGridWriter

import datasets as make

START = np.datetime64("2001-03-05")  # Every run's times are hours since then.
UNITS = "hours since 2001-03-05"
WRITERS = {}


def writer(*dimensions):
    def register(function):
        WRITERS[function.__name__] = function, dimensions or (2, 3)
        return function

    return register


def labelled(fields, times, rng):
    """A Dataset with its axes in any order and direction, and its times from any epoch."""
    dims = ("time", *("lev", "lat", "lon")[4 - fields.ndim :])
    coords = {dim: 10.0 + np.arange(size) for dim, size in zip(dims, fields.shape, strict=True)}
    coords["time"] = START + (np.asarray(times) * 60).astype("timedelta64[m]")
    data = xr.Dataset({"f": (dims, fields)}, coords).transpose(*rng.permutation(dims))
    data = data.isel({dim: slice(None, None, rng.choice([1, -1])) for dim in dims[1:]})
    unit, epoch = rng.choice(["days", "minutes", "seconds"]), START - rng.integers(20000)
    data["time"].encoding = {"units": f"{unit} since {epoch}", "dtype": "f8"}
    return data


def lattice_mesh(field, rng, own_corners=False):
    """Quadrilaterals or hexahedra with points, cells and first corners in any order."""
    grid = pv.wrap(make.structured(field)).cast_to_unstructured_grid()
    cells = grid.cells.reshape(grid.n_cells, -1)[:, 1:]
    rings = cells.reshape(len(cells), -1, 4)
    cells = np.array([np.roll(ring, rng.integers(4), 1).ravel() for ring in rings])
    cells, points, values = rng.permutation(cells), np.array(grid.points), field.ravel()
    if own_corners:
        points, values = points[cells.ravel()], values[cells.ravel()]
        cells = np.arange(cells.size).reshape(cells.shape)
    order = rng.permutation(len(points))
    return points[order], np.argsort(order)[cells], values[order]


def vtk_mesh(field, rng, own_corners=False):
    points, cells, values = lattice_mesh(field, rng, own_corners)
    kind = model.VTK_QUAD if field.ndim == 2 else model.VTK_HEXAHEDRON
    return make.mesh(values, points, [(kind, ids) for ids in cells])


def meshio_cells(cells):
    return [("quad" if cells.shape[1] == 4 else "hexahedron", cells)]


class Steps(VTKPythonAlgorithmBase):
    """A source of data sets at given times, which can cut each into pieces with ghosts."""

    def __init__(self, steps, times):
        super().__init__(nInputPorts=0, nOutputPorts=1, outputType=steps[0].GetClassName())
        self.steps, self.times = steps, [float(time) for time in times]

    def RequestInformation(self, request, inputs, outputs):
        info = outputs.GetInformationObject(0)
        info.Set(Pipeline.TIME_STEPS(), self.times, len(self.times))
        info.Set(Pipeline.TIME_RANGE(), [self.times[0], self.times[-1]], 2)
        return 1

    def RequestData(self, request, inputs, outputs):
        info = outputs.GetInformationObject(0)
        asked = info.Has(Pipeline.UPDATE_TIME_STEP())
        time = info.Get(Pipeline.UPDATE_TIME_STEP()) if asked else self.times[0]
        output = model.vtkDataObject.GetData(outputs)
        output.DeepCopy(self.steps[self.times.index(time)])
        output.GetInformation().Set(output.DATA_TIME_STEP(), time)
        return 1


def collection(folder, files, times):
    lines = [
        f'<DataSet timestep="{t}" file="{name}"/>' for name, t in zip(files, times, strict=True)
    ]
    path = folder / "run.pvd"
    path.write_text(
        f'<VTKFile type="Collection"><Collection>{"".join(lines)}</Collection></VTKFile>'
    )
    return path


@writer()
def netcdf(folder, fields, times, rng):
    form = rng.choice(["NETCDF4", "NETCDF3_CLASSIC", "NETCDF3_64BIT"])
    labelled(fields, times, rng).to_netcdf(folder / "run.nc", format=form)
    return folder / "run.nc", {}


@writer()
def netcdf_with_a_file_for_each_step(folder, fields, times, rng):
    for k, number in enumerate(rng.permutation(len(times))):
        step = labelled(fields, times, rng).isel(time=k if rng.random() < 0.5 else [k])
        step.to_netcdf(folder / f"out{number}.nc", group=rng.choice(["/", "output"]))
    return folder, {}


@writer()
def netcdf_in_another_calendar(folder, fields, times, rng):
    data = labelled(fields, times, rng)
    hours = np.asarray(times) + 24 * (360 + 64)  # In a year of 360 days, March 5 is day 64.
    attrs = {"units": "hours since 2000-01-01", "calendar": "360_day"}
    data.assign_coords(time=("time", hours, attrs)).to_netcdf(folder / "run.nc")
    return folder / "run.nc", {}


@writer()
def zarr(folder, fields, times, rng):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        labelled(fields, times, rng).to_zarr(
            folder / "run.zarr", zarr_format=int(rng.choice([2, 3]))
        )
    return folder / "run.zarr", {}


@writer()
def grib(folder, fields, times, rng):
    """A forecast on pressure levels, with its latitudes from north to south."""
    import eccodes

    levels = fields.reshape(len(times), -1, *fields.shape[-2:])
    rows, columns = fields.shape[-2:]
    with (folder / "run.grib2").open("wb") as stream:
        for k, z in rng.permutation(list(np.ndindex(levels.shape[:2]))).tolist():
            message = eccodes.codes_grib_new_from_samples("regular_ll_pl_grib2")
            for name, value in {
                "dataDate": 20010305,
                "dataTime": 0,
                "step": int(times[k]),
                "level": 100 * (z + 1),
                "Ni": columns,
                "Nj": rows,
                "latitudeOfFirstGridPointInDegrees": rows - 1,
                "latitudeOfLastGridPointInDegrees": 0,
                "longitudeOfFirstGridPointInDegrees": 0,
                "longitudeOfLastGridPointInDegrees": columns - 1,
                "iDirectionIncrementInDegrees": 1,
                "jDirectionIncrementInDegrees": 1,
                "bitsPerValue": 16,
            }.items():
                eccodes.codes_set(message, name, value)
            eccodes.codes_set_values(message, levels[k, z, ::-1].ravel())
            eccodes.codes_write(message, stream)
            eccodes.codes_release(message)
    return folder / "run.grib2", {}


@writer(2)
def ugrid(folder, fields, times, rng):
    points, cells, ids = lattice_mesh(np.arange(fields[0].size).reshape(fields[0].shape), rng)
    first = int(rng.integers(2))
    topology = {"cf_role": "mesh_topology", "topology_dimension": 2, "face_dimension": "face"}
    topology |= {"node_coordinates": "px py", "face_node_connectivity": "corners"}
    xr.Dataset(
        {
            "f": (("time", "node"), fields.reshape(len(times), -1)[:, ids], {"mesh": "grid"}),
            "corners": (("four", "face"), cells.T + first, {"start_index": first}),
            "grid": ((), 0, topology),
            "px": ("node", points[:, 0]),
            "py": ("node", points[:, 1]),
        },
        {"time": ("time", times, {"units": UNITS})},
    ).to_netcdf(folder / "run.nc")
    return folder / "run.nc", {}


@writer()
def npz(folder, fields, times, rng):
    order = rng.permutation(fields.ndim)
    stored = np.array(fields.transpose(order), order=rng.choice(["C", "F"]))
    (np.savez, np.savez_compressed)[rng.integers(2)](folder / "run.npz", f=stored, t=times)
    return folder / "run.npz", {
        "axes": np.array(["time", *"zyx"[4 - fields.ndim :]])[order].tolist()
    }


@writer()
def npy_steps(folder, fields, times, rng):
    for field, time in zip(fields, times, strict=True):
        np.save(folder / f"f_time{time}.npy", np.array(field, order=rng.choice(["C", "F"])))
    return folder, {}


@writer()
def hdf5(folder, fields, times, rng):
    with h5py.File(folder / "run.h5", "w") as file:
        file["fields/f"], file["grid/time"] = fields, times
    return folder / "run.h5", {}


@writer()
def hdf5_with_a_group_for_each_step(folder, fields, times, rng):
    with h5py.File(folder / "run.h5", "w") as file:
        for k, (field, time) in enumerate(zip(fields, times, strict=True)):
            file[f"Step#{5 * k}/f"] = field
            file[f"Step#{5 * k}"].attrs["time"] = time
    return folder / "run.h5", {}


@writer()
def hdf5_with_dimension_scales(folder, fields, times, rng):
    data = labelled(fields, times, rng).assign_coords(time=times)
    with h5py.File(folder / "run.h5", "w") as file:
        file["tasks/f"] = data["f"].values
        for axis, dim in zip(file["tasks/f"].dims, data["f"].dims, strict=True):
            file[f"scales/{dim}"] = data[dim].values
            file[f"scales/{dim}"].make_scale()
            axis.attach_scale(file[f"scales/{dim}"])
    return folder / "run.h5", {}


@writer()
def matlab(folder, fields, times, rng):
    scipy.io.savemat(folder / "run.mat", {"f": np.moveaxis(fields, 0, -1), "t": times})
    return folder / "run.mat", {}


@writer()
def matlab_7_3(folder, fields, times, rng):
    arrays = {"f": np.moveaxis(fields, 0, -1), "t": np.asarray(times, float)}
    hdf5storage.savemat(str(folder / "run.mat"), arrays, store_python_metadata=False)
    return folder / "run.mat", {}


@writer()
def nifti(folder, fields, times, rng):
    """Its steps are even, so each is a file whose name has the time."""
    order, signs = rng.permutation(3), rng.choice([1, -1], 3)
    affine = np.eye(4)
    affine[:3, :3] = (np.eye(3) * signs)[:, order]
    for field, time in zip(fields, times, strict=True):
        voxels = field.reshape(-1, *field.shape[-2:]).T[:: signs[0], :: signs[1], :: signs[2]]
        nibabel.save(
            nibabel.Nifti1Image(voxels.transpose(order), affine), folder / f"t{time}.nii.gz"
        )
    return folder, {}


@writer()
def ome_tiff(folder, fields, times, rng):
    planes = np.repeat(times, fields[0].size // fields.shape[-1] // fields.shape[-2])
    stamps = {"DeltaT": (planes * 60.0).tolist(), "DeltaTUnit": ["min"] * len(planes)}
    tifffile.imwrite(
        folder / "run.ome.tif",
        fields.astype(rng.choice(["u1", "u2", "f4", "f8"])),
        photometric="minisblack",
        tile=(16, 16) if rng.random() < 0.5 else None,
        compression=rng.choice(["lzw", "zlib", "zstd"]),
        metadata={"axes": "TZYX" if fields.ndim == 4 else "TYX", "Plane": stamps},
    )
    return folder / "run.ome.tif", {}


@writer()
def tiff_steps(folder, fields, times, rng):
    for field, time in zip(fields, times, strict=True):
        tifffile.imwrite(
            folder / f"f_t{time}.tif",
            field.astype(rng.choice(["u1", "i2", "f2", "f4", "f8"])),
            photometric="minisblack",
            tile=(16, 16) if rng.random() < 0.5 else None,
            byteorder=rng.choice(["<", ">"]),
        )
    return folder, {}


@writer(2)
def geotiff(folder, fields, times, rng):
    """Its rows run from north to south."""
    keys = (34735, "H", 8, (1, 1, 0, 1, 1024, 0, 1, 2))
    tags = [keys, (33550, "d", 3, (1, 1, 0)), (33922, "d", 6, (0, 0, 0, 5, 50, 0))]
    for field, time in zip(fields, times, strict=True):
        moment = pd.Timestamp(START) + pd.Timedelta(hours=time)
        tifffile.imwrite(folder / f"sst_{moment:%Y%m%d_%H%M}.tif", field[::-1], extratags=tags)
    return folder, {}


@writer(2)
def pictures(folder, fields, times, rng):
    suffix = rng.choice(["png", "bmp"])
    for field, time in zip(fields, times, strict=True):
        picture = Image.fromarray(field.astype(np.uint8)).convert(rng.choice(["L", "RGB"]))
        picture.save(folder / f"frame{time}.{suffix}")
    return folder, {}


@writer(2)
def csv_grids(folder, fields, times, rng):
    for field, time in zip(fields, times, strict=True):
        path, style = folder / f"f_{time}.csv", rng.integers(3)
        if style == 0:
            np.savetxt(path, field, delimiter=rng.choice([",", " ", "\t"]), header="a field")
        else:
            pd.DataFrame(field).to_csv(path, index=style == 1, sep=";", decimal=",")
    return folder, {}


@writer()
def long_table(folder, fields, times, rng):
    rows = labelled(fields, times, rng).to_dataframe()
    rows.sample(frac=1, random_state=0).to_csv(folder / "run.csv")
    return folder / "run.csv", {}


@writer()
def vti_in_a_series_file(folder, fields, times, rng):
    names = [f"f{number}.vti" for number in rng.permutation(len(times))]
    for name, field in zip(names, fields, strict=True):
        make.save(make.image(field), folder / name)
    listed = [{"name": name, "time": time} for name, time in zip(names, times, strict=True)]
    (folder / "f.vti.series").write_text(
        json.dumps({"file-series-version": "1.0", "files": listed})
    )
    return folder, {}


@writer()
def grids_that_run_backwards(folder, fields, times, rng):
    for k, (field, time) in enumerate(zip(fields, times, strict=True)):
        signs = rng.choice([1, -1], field.ndim)
        axes = [
            np.arange(size)[::sign] ** 2.0 for size, sign in zip(field.shape, signs, strict=True)
        ]
        grid = pv.RectilinearGrid(*axes[::-1])
        grid["f"] = field[tuple(slice(None, None, sign) for sign in signs)].ravel()
        grid.field_data["TIME"] = [float(time)]
        grid = grid.cast_to_structured_grid() if rng.random() < 0.5 else grid
        grid.field_data["TIME"] = [float(time)]
        make.save(grid, folder / f"f{k}.vtk", binary=rng.random() < 0.5)
    return folder, {}


@writer()
def pvti_with_ghosts(folder, fields, times, rng):
    for k, field in enumerate(fields):
        writer = vtkXMLPImageDataWriter()
        writer.SetInputData(make.image(field))
        writer.SetFileName(str(folder / f"f{k}.pvti"))
        writer.SetNumberOfPieces(pieces := int(rng.integers(2, 5)))
        writer.SetEndPiece(pieces - 1)
        writer.SetGhostLevel(int(rng.integers(3)))
        assert writer.Write()
    return collection(folder, [f"f{k}.pvti" for k in range(len(times))], times), {}


@writer()
def pvtu(folder, fields, times, rng):
    for k, field in enumerate(fields):
        cutter, writer = vtkExtractUnstructuredGridPiece(), vtkXMLPUnstructuredGridWriter()
        cutter.SetInputData(vtk_mesh(field, rng))
        writer.SetInputConnection(cutter.GetOutputPort())
        writer.SetFileName(str(folder / f"f{k}.pvtu"))
        writer.SetNumberOfPieces(pieces := int(rng.integers(2, 5)))
        writer.SetEndPiece(pieces - 1)
        writer.SetGhostLevel(int(rng.integers(2)))
        assert writer.Write()
    return collection(folder, [f"f{k}.pvtu" for k in range(len(times))], times), {}


@writer()
def vtu_of_each_rank_whose_cells_own_their_corners(folder, fields, times, rng):
    width = rng.choice([1, 4])
    for field, time in zip(fields, times, strict=True):
        mesh = pv.wrap(vtk_mesh(field, rng, own_corners=True))
        ranks = np.argsort(np.argsort(mesh.cell_centers().points @ [1, 1, 0])) * 3 // mesh.n_cells
        for rank in range(3):
            part = mesh.extract_cells(ranks == rank)
            part.save(folder / f"solution-{time:03}.{rank:0{width}}.vtu")
    return folder, {}


@writer()
def xdmf(folder, fields, times, rng):
    points, cells, ids = lattice_mesh(np.arange(fields[0].size).reshape(fields[0].shape), rng)
    for k, field in enumerate(fields):
        mesh = meshio.Mesh(points, meshio_cells(cells), {"f": field.ravel()[ids]})
        meshio.write(folder / f"f{k}.xdmf", mesh)
    return collection(folder, [f"f{k}.xdmf" for k in range(len(times))], times), {}


@writer()
def xdmf_time_series(folder, fields, times, rng):
    points, cells, ids = lattice_mesh(np.arange(fields[0].size).reshape(fields[0].shape), rng)
    with meshio.xdmf.TimeSeriesWriter(folder / "run.xdmf", data_format="XML") as file:
        file.write_points_cells(points, meshio_cells(cells))
        for field, time in zip(fields, times, strict=True):
            file.write_data(time, point_data={"f": field.ravel()[ids]})
    return folder, {}


def one_mesh(fields, rng):
    seed = rng.integers(1000)
    return [vtk_mesh(field, np.random.default_rng(seed)) for field in fields]


@writer()
def exodus(folder, fields, times, rng):
    source, writer = Steps(one_mesh(fields, rng), times), vtkExodusIIWriter()
    writer.SetInputConnection(source.GetOutputPort())
    writer.SetFileName(str(folder / "run.exo"))
    writer.WriteAllTimeStepsOn()
    assert writer.Write()
    return folder, {}


@writer()
def vtkhdf(folder, fields, times, rng):
    source, writer = Steps(one_mesh(fields, rng), times), vtkHDFWriter()
    writer.SetInputConnection(source.GetOutputPort())
    writer.SetFileName(str(folder / "run.vtkhdf"))
    writer.SetWriteAllTimeSteps(True)
    assert writer.Write()
    return folder / "run.vtkhdf", {}


@writer()
def ensight(folder, fields, times, rng):
    """VTK's writer numbers the steps, so the times go into its case file afterwards."""
    writer = vtkEnSightWriter()
    writer.SetFileName(str(folder / "run.case"))
    writer.SetTransientGeometry(True)
    for k, mesh in enumerate(one_mesh(fields, rng)):
        writer.SetInputData(mesh)
        writer.SetTimeStep(k)
        writer.Write()
    writer.WriteCaseFile(len(times))
    (case,) = folder.glob("*.case")
    before = case.read_text().partition("time values:")[0]
    case.write_text(f"{before}time values: {' '.join(map(str, times))}\n")
    return case, {}


@writer()
def cgns(folder, fields, times, rng):
    """The standard's tree of HDF5 nodes, as its C library lays it out."""

    def node(parent, name, label, data=None):
        group = parent.create_group(name, track_order=True)
        kinds = {"i": "I4", "f": "R8", "S": "C1"}
        kind = "MT" if data is None else kinds[np.asarray(data).dtype.kind]
        for key, text, size in (("name", name, 33), ("label", label, 33), ("type", kind, 3)):
            group.attrs.create(key, np.array(text, f"S{size}"))
        group.attrs.create("flags", np.array([1], "i4"))
        if data is not None:
            data = np.asarray(data)
            letters = np.frombuffer(data.tobytes(), "i1").reshape(*data.shape, -1)
            group[" data"] = (
                letters if kind == "C1" else data.astype(kind.lower().replace("r", "f"))
            )
        return group

    shape = fields.shape[:0:-1]
    with h5py.File(folder / "run.cgns", "w", track_order=True) as file:
        for key, text in (("name", "HDF5 MotherNode"), ("label", "Root Node of HDF5 File")):
            file.attrs.create(key, np.array(text, "S33"))
        file.attrs.create("type", np.array("MT", "S3"))
        file[" format"] = np.frombuffer(b"IEEE_LITTLE_32\0", "i1")
        file[" hdf5version"] = np.frombuffer(b"HDF5 Version 1.10.7".ljust(33, b"\0"), "i1")
        version = node(file, "CGNSLibraryVersion", "CGNSLibraryVersion_t")
        version.attrs.create("type", np.array("R4", "S3"))
        version[" data"] = np.array([3.4], "f4")
        base = node(file, "Base", "CGNSBase_t", [len(shape), len(shape)])
        steps = node(base, "Steps", "BaseIterativeData_t", [len(times)])
        node(steps, "TimeValues", "DataArray_t", np.array(times, float))
        zone = node(base, "Zone", "Zone_t", [shape, np.subtract(shape, 1), [0] * len(shape)])
        node(zone, "ZoneType", "ZoneType_t", b"Structured")
        grid = node(zone, "GridCoordinates", "GridCoordinates_t")
        for letter, values in zip("XYZ", np.indices(shape[::-1], float)[::-1], strict=False):
            node(grid, f"Coordinate{letter}", "DataArray_t", values)
        for k, field in enumerate(fields):
            node(node(zone, f"Solution{k}", "FlowSolution_t"), "f", "DataArray_t", field)
        names = [f"Solution{k}".ljust(32).encode() for k in range(len(times))]
        node(
            node(zone, "Pointers", "ZoneIterativeData_t"),
            "FlowSolutionPointers",
            "DataArray_t",
            names,
        )
    return folder / "run.cgns", {}


@writer()
def nek5000(folder, fields, times, rng):
    """Spectral elements of two points a side, each with its own corners."""
    from pymech.core import HexaData
    from pymech.neksuite import writenek

    ndim = fields.ndim - 1
    boxes = list(np.ndindex(tuple(size - 1 for size in fields.shape[1:])))
    places = np.indices(fields.shape[1:], float)[::-1]
    for k, (field, time) in enumerate(zip(fields, times, strict=True)):
        data = HexaData(ndim, len(boxes), [2, 2, ndim - 1], [ndim, 0, 1, 0, 0])
        data.time, data.istep, data.wdsz, data.endian = time, k, 4, "little"
        for element, box in zip(data.elem, boxes, strict=True):
            window = tuple(slice(start, start + 2) for start in box)
            element.pos[:ndim] = places[(slice(None), *window)].reshape(ndim, -1, 2, 2)
            element.pres[0] = field[window]
        writenek(str(folder / f"run0.f{k + 1:05}"), data)
    (folder / "run.nek5000").write_text(
        f"filetemplate: run%01d.f%05d\nfirsttimestep: 1\nnumtimesteps: {len(times)}\n"
    )
    return folder, {}


def split_evenly(size, rng):
    """The ends of two or three stretches."""
    cuts = np.linspace(0, size, int(rng.integers(3, 5 if size > 8 else 4))).astype(int).tolist()
    return list(pairwise(cuts))


@writer()
def netcdf_in_tiles(folder, fields, times, rng):
    """MOM's way: each rank's file has its own coordinates, and perhaps a halo."""
    data, halo = labelled(fields, times, rng), int(rng.integers(2))
    boxes = list(product(*(split_evenly(data.sizes[dim], rng) for dim in ("lat", "lon"))))
    stretches = (
        [slice(None)] if rng.random() < 0.5 else [slice(k, k + 1) for k in range(len(times))]
    )
    name = rng.choice(["ocean_{k:03}_{rank:04}.nc", "ocean{k}.nc.{rank:04}"])
    for (k, stretch), (rank, box) in product(enumerate(stretches), enumerate(boxes)):
        lat, lon = (slice(start, end + halo) for start, end in box)
        data.isel(time=stretch, lat=lat, lon=lon).to_netcdf(folder / name.format(k=k, rank=rank))
    return folder, {}


@writer()
def nemo_tiles(folder, fields, times, rng):
    """Only the attributes say where a tile lies."""
    dims = ("time_counter", *("z", "y", "x")[4 - fields.ndim :])
    data = xr.Dataset({"f": (dims, fields)}, {dims[0]: (dims[0], times, {"units": UNITS})})
    boxes = list(product(*(split_evenly(data.sizes[dim], rng) for dim in "yx")))
    for rank, k in enumerate(rng.permutation(len(boxes))):
        y, x = boxes[k]
        stated = {"DOMAIN_number_total": len(boxes), "DOMAIN_position_first": [x[0] + 1, y[0] + 1]}
        tile = data.isel(y=slice(*y), x=slice(*x)).assign_attrs(stated)
        tile.to_netcdf(folder / f"ORCA_1d_20010305_20010306_grid_T_{rank:04}.nc")
    return folder, {}


@writer()
def restarts_in_folders(folder, fields, times, rng):
    """Each may begin with the step that the last one ended with."""
    data, again = labelled(fields, times, rng), int(rng.integers(2))
    for k, steps in enumerate([slice(0, 3), slice(3 - again, None)]):
        (folder / f"output{k:03}").mkdir()
        data.isel(time=steps).to_netcdf(folder / f"output{k:03}/ocean.nc")
    return folder, {}


@writer()
def restarts_in_other_units(folder, fields, times, rng):
    """The later file has centimetres for metres."""
    data = labelled(fields, times, rng)
    for k, (steps, unit, scale) in enumerate([(slice(2), "m", 1), (slice(2, None), "cm", 100)]):
        part = data.isel(time=steps)
        part["f"] = (part["f"] * scale).assign_attrs(units=unit)
        part.to_netcdf(folder / f"f_{k}.nc")
    return folder, {}


def pad_with_land(fields, rng):
    """The fields with a coast of one value after their last row, and where the sea is."""
    widths = [(0, 0)] * (fields.ndim - 2) + [(0, 2), (0, 0)]
    padded = np.pad(fields, widths, constant_values=rng.choice([0, -7]))
    return padded, np.arange(padded.shape[-2])[:, None] < np.full(
        padded.shape[-1], fields.shape[-2]
    )


@writer()
def netcdf_with_a_mask(folder, fields, times, rng):
    padded, is_sea = pad_with_land(fields, rng)
    data = labelled(padded, times, rng)
    name, inside = [("tmask", 1), ("mask_rho", 1), ("landmask", 0)][rng.integers(3)]
    places = {"lat": 10.0 + np.arange(is_sea.shape[0]), "lon": 10.0 + np.arange(is_sea.shape[1])}
    data[name] = xr.DataArray((is_sea == inside).astype("i1"), places, ("lat", "lon"))
    data.to_netcdf(folder / "run.nc")
    return folder / "run.nc", {}


@writer()
def vti_with_a_named_mask(folder, fields, times, rng):
    padded, is_sea = pad_with_land(fields, rng)
    for field, time in zip(padded, times, strict=True):
        image = make.image(field)
        make.add(image.GetPointData(), zone=np.broadcast_to(5.0 + is_sea, field.shape).ravel())
        make.save(image, folder / f"f_t{time}.vti")
    return folder, {"mask": "zone=6", "array": "f"}


@writer()
def mesh_on_a_map(folder, fields, times, rng):
    """Cells of a centimetre that own their corners, at a northing of millions of metres."""
    for field, time in zip(fields, times, strict=True):
        mesh = pv.wrap(vtk_mesh(field, rng, own_corners=True))
        mesh.points = mesh.points.astype(np.float64) / 100 + [431_000, 5_400_000, 0]
        mesh.save(folder / f"f_t{time}.vtu")
    return folder, {}


@writer(3)
def slices_by_a_pattern(folder, fields, times, rng):
    for (field, time), z in product(zip(fields, times, strict=True), range(fields.shape[1])):
        tifffile.imwrite(folder / f"{2 * z}um at {time}.tif", field[z])
    return folder, {"pattern": "{z}um at {time}.tif"}
