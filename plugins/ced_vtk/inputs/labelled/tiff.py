"""TIFF through tifffile, with the axes and times of ImageJ and OME, and the map of GeoTIFF.

The field is the stored values: a palette or an inverted grey scale is only a way to show them.
"""

from __future__ import annotations

import importlib.util
import logging
import math
from functools import cached_property
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray

from ced_core import CEDError

from ..handles import explain_missing_library, import_library
from ..runs import Unreadable
from .stores import Index, Store, Variable, name_unnamed_axes

_DIMS = {"T": "time", "Z": "z", "Y": "y", "X": "x", "C": "channel", "S": "component", "R": "member"}
_GDAL_NODATA, _RGB, _YCBCR, _GEOGRAPHIC = 42113, 2, 6, 2
# Without imagecodecs: none, Deflate under its two numbers, PackBits and LZMA.
_PLAIN_COMPRESSIONS, _FLOAT_PREDICTOR = (1, 8, 32946, 32773, 34925), 3


class _Pixels:
    """A series of pages, of which only those that are asked for are decoded."""

    def __init__(self, series: Any) -> None:
        self.series, self.shape, self.dtype = series, series.shape, series.dtype
        in_page = math.prod(series.keyframe.shape)
        self.outer = max(k for k in range(len(self.shape)) if math.prod(self.shape[k:]) >= in_page)

    def __getitem__(self, index: Index) -> NDArray[Any]:
        outer = self.shape[: self.outer]
        if not outer or len(self.series) != math.prod(outer):
            return np.asarray(self._whole[index])
        pages = np.arange(len(self.series)).reshape(outer)[index[: self.outer]]
        planes = [self.series[page].asarray() for page in np.ravel(pages).tolist()]
        stack = np.reshape(planes, np.shape(pages) + self.shape[self.outer :])
        return np.asarray(stack[(..., *index[self.outer :])])

    @cached_property
    def _whole(self) -> NDArray[Any]:
        """ImageJ lists only the first page of a large file, whose pixels are contiguous."""
        return np.asarray(self.series.asarray(out="memmap" if self.series.is_truncated else None))


class _Positions:
    """Several series of one shape, as one array."""

    def __init__(self, series: list[_Pixels]) -> None:
        self.series, self.dtype = series, series[0].dtype
        self.shape = (len(series), *series[0].shape)

    def __getitem__(self, index: Index) -> NDArray[Any]:
        if isinstance(index[0], int):
            return self.series[index[0]][index[1:]]
        return np.array([one[index[1:]] for one in self.series])


class _Complaints(logging.Handler):
    """tifffile logs a broken chain of pages, and goes on with those before it."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.said: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.ERROR or "invalid page offset" in record.getMessage():
            self.said.append(record.getMessage())


def open_tiff(path: Path) -> Store:
    tifffile = import_library("tifffile", "", "TIFF")
    logger, complaints = logging.getLogger("tifffile"), _Complaints()
    logger.addHandler(complaints)
    try:
        # Each file is read by itself, even if its OME metadata lists others.
        file = tifffile.TiffFile(path, _multifile=False)
        series = [one for one in file.series if not one.keyframe.is_reduced]
    finally:
        logger.removeHandler(complaints)
    if complaints.said or not series or _is_cut_short(series, path):
        file.close()
        raise Unreadable("It is damaged or cut short.")
    return _build_store(file, series)


def _is_cut_short(series: list[Any], path: Path) -> bool:
    last = series[-1][len(series[-1]) - 1]
    ends = [] if last is None else np.add(last.dataoffsets, last.databytecounts)
    return bool(max(ends, default=0) > path.stat().st_size)


def _build_store(file: Any, series: list[Any]) -> Store:
    first, page = series[0], series[0].keyframe
    _check_codec(page)
    if any(one is None for one in first) and not first.is_truncated:  # Its other planes are apart.
        if len(file.pages) > 1:
            raise CEDError("It holds a part of an OME image; save the image as one file.")
        return Store(
            [Variable.of("values", file.pages[0].asarray())], file.close, is_anonymous=True
        )
    alike = [_Pixels(one) for one in series if (one.shape, one.axes) == (first.shape, first.axes)]
    pixels = alike[0] if len(alike) == 1 else _Positions(alike)
    dims = _name_axes(file, first, len(alike))
    nodata = page.tags.valueof(_GDAL_NODATA)
    attrs = {} if nodata is None else {"_FillValue": float(nodata.replace(",", "."))}
    variables = [Variable.of("values", pixels, dims, **attrs), *_read_map_coordinates(file, page)]
    if "time" in dims:
        variables += _read_frame_times(file, pixels.shape[dims.index("time")])
    is_colour = "component" in dims and page.photometric in (_RGB, _YCBCR)
    is_grey = first.dtype.kind == "u" and not {"channel", "component"} & set(dims)
    passed_over = "Images of another size in a TIFF, such as thumbnails, are passed over."
    return Store(
        variables,
        file.close,
        is_anonymous=True,
        picture_bits=8 * first.dtype.itemsize if is_colour or is_grey else 0,
        notes=(passed_over,) if len(alike) < len(series) else (),
    )


def _name_axes(file: Any, series: Any, count: int) -> tuple[str, ...]:
    """The axes of `count` such series. Pages that no metadata explains leave them all unnamed."""
    dims = [_DIMS.get(letter, "") for letter in series.axes]
    if count > 1:
        dims.insert(0, "member" if file.is_ome else "")
    # Given no axes, tifffile writes any array with a first or a last axis of 3 or 4 as colours.
    is_bare_array = series.kind == "shaped" and "axes" not in file.shaped_metadata[0]
    is_picture = series.dtype.kind == "u" and dims[-1] == "component"
    if set(dims) == {"", "y", "x"} or (is_bare_array and len(dims) > 2 and not is_picture):
        return name_unnamed_axes(len(dims))
    return tuple(dim or name for dim, name in zip(dims, name_unnamed_axes(len(dims)), strict=True))


def _check_codec(page: Any) -> None:
    is_plain = page.compression in _PLAIN_COMPRESSIONS and page.predictor != _FLOAT_PREDICTOR
    if not is_plain and importlib.util.find_spec("imagecodecs") is None:
        name = getattr(page.compression, "name", page.compression)
        raise explain_missing_library(
            f"This TIFF's compression, {name}, needs imagecodecs.", "codecs"
        )


def _read_frame_times(file: Any, count: int) -> list[Variable]:
    """The time of each frame: as OME stamps it, or from the interval between frames."""
    step, unit = None, "s"
    if file.is_ome:
        pixels = ElementTree.fromstring(file.ome_metadata).find("{*}Image/{*}Pixels")
        planes = [] if pixels is None else pixels.findall("{*}Plane[@DeltaT]")
        stamps = {
            int(plane.get("TheT", 0)): float(plane.attrib["DeltaT"]) for plane in planes[::-1]
        }
        if sorted(stamps) == list(range(count)) and len(set(stamps.values())) == count:
            times = np.array([stamps[k] for k in range(count)])
            return [Variable.of("time", times, ("time",), units=planes[0].get("DeltaTUnit", "s"))]
        if pixels is not None:
            step, unit = pixels.get("TimeIncrement"), pixels.get("TimeIncrementUnit", "s")
    elif file.is_imagej:
        step, unit = file.imagej_metadata.get("finterval"), file.imagej_metadata.get("tunit", "s")
    if not step or float(step) <= 0:
        return []
    return [Variable.of("time", float(step) * np.arange(count), ("time",), units=unit)]


def _read_map_coordinates(file: Any, page: Any) -> list[Variable]:
    """The coordinates of a GeoTIFF's columns and rows, which mostly run from north to south."""
    tags = (file.geotiff_metadata or {}) if file.is_geotiff else {}
    if "ModelPixelScale" in tags and "ModelTiepoint" in tags:
        column, row, _, x, y, _ = np.ravel(tags["ModelTiepoint"])[:6]
        dx, dy = tags["ModelPixelScale"][0], -tags["ModelPixelScale"][1]
        x, y = x - column * dx, y - row * dy
    elif "ModelTransformation" in tags:
        (dx, _, _, x), (_, dy, _, y) = np.reshape(tags["ModelTransformation"], (4, 4))[:2]
    else:
        return []
    on_globe = tags.get("GTModelTypeGeoKey") == _GEOGRAPHIC
    east, north = ("degrees_east", "degrees_north") if on_globe else ("", "")
    return [
        Variable.of("x", x + dx * (np.arange(page.imagewidth) + 0.5), ("x",), units=east),
        Variable.of("y", y + dy * (np.arange(page.imagelength) + 0.5), ("y",), units=north),
    ]
