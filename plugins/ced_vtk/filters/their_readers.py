"""ParaView's own readers: what they are reading, and what they did to it on the way."""

from __future__ import annotations

import importlib
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from ced_core import CEDError

from ..convert import arrays
from ..convert.arrays import Data
from ..fields.tags import Tags
from ..inputs import exodus
from ..inputs.formats import ArrayFile, detect_format, list_file_runs, strip_suffix
from ..inputs.handles import close_idle
from ..inputs.names import Name, find_varying_numbers
from ..inputs.survey import Survey
from ..model.clock import Clock
from ..model.options import Reading

# VTK wraps an object with the methods of the modules that were loaded when it first met its class,
# and ParaView's window loads none of these.
for _module in (
    *(f"vtkmodules.vtkIO{part}" for part in ("IOSS", "Exodus", "NetCDF", "Parallel", "Image")),
    *(f"vtkmodules.vtkIO{part}" for part in ("EnSight", "Xdmf2", "Xdmf3", "HDF", "CGNSReader")),
    *(f"vtkmodules.vtkIO{part}" for part in ("XML", "Legacy")),
    *(f"paraview.modules.vtkPVVTKExtensionsIO{part}" for part in ("Core", "General", "EnSight")),
):
    with suppress(ImportError):
        importlib.import_module(_module)

# Words in the class names of the readers whose blocks are the parts of one mesh.
_OF_SOLVERS = ("IOSS", "Exodus", "FOAM", "EnSight", "CGNS", "Nek5000")
_OF_EXODUS = ("vtkIOSSReader", "vtkExodusIIReader")
_OF_PICTURES = ("vtkPNGReader", "vtkJPEGReader", "vtkBMPReader")
_OURS = "CED Open Runs reads the file as the command does."


class TheirReader:
    """The source at the top of a pipeline, which need not be a reader at all."""

    def __init__(self, top: Data) -> None:
        self._top = top
        self._inner = (top.GetReader() if top.IsA("vtkMetaReader") else None) or top
        self._files = _list_reader_files(top)
        self._tags: dict[str, Tags] = {}

    @property
    def name(self) -> str:
        """That of the file, the file series or the case; "" if there is none."""
        if len(self._files) > 1:
            ends = [Name.of(self._files[0]), Name.of(self._files[-1])]
            if ends[0].words == ends[1].words:
                return ends[0].without(find_varying_numbers(ends))
        if self._files and "FOAM" in self._inner.GetClassName():
            return self._files[0].resolve().parent.name
        return strip_suffix(self._files[0]) if self._files else ""

    @property
    def gives_partitions(self) -> bool:
        return any(word in self._inner.GetClassName() for word in _OF_SOLVERS)

    def clock(self, data: Data) -> Clock:
        """From the field data that the NetCDF reader adds."""
        stated = (
            arrays.get_field_value(data, f"time_{name}", "") for name in ("units", "calendar")
        )
        return Clock.parse(*stated)

    def restore_data(self, data: Data, array: str, notes: list[str]) -> Data:
        """`data` with what its reader dropped. What cannot be undone goes into the notes."""
        if array not in self._tags:
            try:
                self._tags[array] = self._examine_files(array, notes)
            except CEDError as error:
                self._tags[array] = Tags()
                notes.append(f"ParaView's reader may have misread this: {error}")
            finally:
                close_idle()
        if self._tags[array] == Tags():
            return data
        copies = []
        for _, leaf in arrays.walk_leaves(data):
            copies.append(leaf.NewInstance())
            copies[-1].ShallowCopy(leaf)
            self._tags[array].put(copies[-1])
        return arrays.make_partitions(copies)

    def _examine_files(self, array: str, notes: list[str]) -> Tags:
        reader, output = self._inner, self._top.GetOutputDataObject(0) if self._files else None
        is_stack = reader.IsA("vtkImageReader2") and len(self._files) > 1
        if is_stack and output and output.GetDimensions()[2] == len(self._files):
            notes.append(
                "The reader has stacked its files into one volume. If they are time steps, untick "
                "its Read As Image Stack."
            )
        if reader.IsA("vtkOpenFOAMReader"):
            notes += _describe_openfoam_reader(reader)
        elif output is None:
            pass
        elif any(map(reader.IsA, _OF_EXODUS)) and detect_format(self._files[0]) == "exodus":
            if exodus.is_misread(self._files[0]):
                notes.append(
                    "The Exodus reader does not find the nodal values in a file that meshio wrote, "
                    f"and no property undoes that. {_OURS}"
                )
        elif reader.IsA("vtkNetCDFReader"):
            return self._examine_netcdf(output, array, notes)
        elif reader.IsA("vtkGDALRasterReader"):
            notes.append(
                "The GDAL reader makes pixels cell data, which is averaged and changes distances. "
                f"No property undoes that; {_OURS}"
            )
        elif reader.IsA("vtkTIFFReader"):
            return self._examine_tiff(output, notes)
        elif any(map(reader.IsA, _OF_PICTURES)) and array == _get_scalars(output).GetName():
            return Tags(rows_from_top=1, picture_bits=8 * _get_scalars(output).GetDataTypeSize())
        return Tags()

    def _examine_netcdf(self, output: Data, array: str, notes: list[str]) -> Tags:
        path, reader = self._files[0], self._inner
        on_sphere = reader.IsA("vtkNetCDFCFReader") and reader.GetSphericalCoordinates()
        if on_sphere and output.IsA("vtkPointSet"):
            notes.append(
                "The NetCDF reader has laid the field on a sphere, as cell data that is averaged, "
                f"which changes distances. To undo that, untick its Spherical Coordinates; {_OURS}"
            )
        with ArrayFile(path, "netcdf").open_store() as store:
            variable = store.find(array)
            if variable is None:
                if any("scale_factor" in v.attrs and v.missing_values() for v in store.variables):
                    notes.append(
                        "The NetCDF reader scales fill values like any other, and no property "
                        f"undoes that, so {array} may have been computed from them. {_OURS}"
                    )
                return Tags()
            fills = variable.missing_values()
        runs = list_file_runs(path, Survey(Reading(), array))
        ours = runs[0].steps[0].source.read(array)
        stored = [arrays.get_array(p, array) for p in (output.GetPointData(), output.GetCellData())]
        theirs = next((values for values in stored if values is not None), np.empty(0))
        if len(runs) > 1 or len(theirs) != ours.GetNumberOfPoints() or ours.IsA("vtkPointSet"):
            notes.append(
                f"The NetCDF reader takes the members, times or cells of {path.name} for axes of "
                f"space, and no property undoes that. {_OURS}"
            )
        if "scale_factor" in variable.attrs and np.isin(theirs, fills).any():
            notes.append(
                f"The NetCDF reader has scaled the fill value of {array} like any other; it is "
                "left out of the domain all the same."
            )
        is_same_grid = not output.IsA("vtkPointSet") and not ours.IsA("vtkPointSet")
        is_same_grid = is_same_grid and output.GetDimensions() == ours.GetDimensions()
        return replace(Tags.of(ours) if is_same_grid else Tags(), fills=fills)

    def _examine_tiff(self, output: Data, notes: list[str]) -> Tags:
        is_series = self._top is not self._inner and len(self._files) > 1
        path = Path(self._top.GetCurrentFileName()) if is_series else self._files[0]
        if detect_format(path) != "tiff" or (len(self._files) > 1 and not is_series):
            return Tags()
        runs = list_file_runs(path, Survey(Reading(), hint="listed"))
        ours = runs[0].steps[0].source.read("")
        stored = np.asarray(arrays.get_array(ours.GetPointData(), "values"))
        theirs = np.asarray(arrays.get_array(output.GetPointData(), _get_scalars(output).GetName()))
        known = ~np.isnan(stored)
        if theirs.shape != stored.shape or not np.array_equal(theirs[known], stored[known]):
            notes.append(
                f"The TIFF reader does not give the values that {path.name} stores: it misreads "
                "tiles, palettes, movies and some number types, and no property undoes that. "
                + _OURS
            )
        declared = np.unique(theirs[~known]) if theirs.shape == stored.shape else np.empty(0)
        fills = tuple(declared[np.isfinite(declared)].tolist()[:1])
        return Tags(picture_bits=Tags.of(ours).picture_bits, fills=fills)


def _get_scalars(image: Data) -> Data:
    return image.GetPointData().GetScalars()


def _describe_openfoam_reader(reader: Data) -> list[str]:
    notes = [f"The OpenFOAM reader narrows every number to single precision. {_OURS}"]
    if reader.GetCreateCellToPoint():
        notes.append(
            "The OpenFOAM reader has interpolated the cells' values, and the boundary's, to the "
            "points. To undo that, untick its Create cell-to-point filtered data."
        )
    if reader.GetSkipZeroTime():
        notes.append(
            "The OpenFOAM reader leaves out the time 0. To undo that, untick Skip Zero Time."
        )
    return notes


def _list_reader_files(algorithm: Data) -> list[Path]:
    """Readers spell it in several ways."""
    if hasattr(algorithm, "GetNumberOfFileNames") and (count := algorithm.GetNumberOfFileNames()):
        with suppress(TypeError):
            return [Path(algorithm.GetFileName(k)) for k in range(count)]
    for getter in ("GetFileName", "GetCaseFileName"):
        with suppress(AttributeError, TypeError):
            return [Path(getattr(algorithm, getter)())]
    return []
