"""TIFF through tifffile, with the axes and times of ImageJ and OME, and the map of GeoTIFF.

The field is the stored values: a palette or an inverted grey scale is only a way to show them.
"""

from __future__ import annotations

import importlib.util
import logging
import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray

from ced_core import CEDError

from ..handles import explain_missing_library, import_library
from ..runs import Unreadable
from .stores import Index, Store, Variable, is_unnamed, name_unnamed_axes, stack_members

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
    is_partial = any(one is None for one in first) and not first.is_truncated
    if file.is_ome and (is_partial or first.kind != "ome") and (planes := _list_own_planes(file)):
        return Store(planes, file.close, is_anonymous=True)
    if is_partial:
        raise Unreadable("Some of its planes are missing.")
    alike = [
        k for k, one in enumerate(series) if (one.shape, one.axes) == (first.shape, first.axes)
    ]
    dims = _name_axes(file, first, len(alike))
    nodata = page.tags.valueof(_GDAL_NODATA)
    attrs = {} if nodata is None else {"_FillValue": float(nodata.replace(",", "."))}
    inner = dims[len(alike) > 1 :]
    images = [[Variable.of("values", _Pixels(series[k]), inner, **attrs)] for k in alike]
    for k, image in zip(alike, images, strict=True):
        image += _read_map_coordinates(file, page)
        image += (
            _read_frame_times(file, k, range(first.shape[inner.index("time")]))
            if "time" in inner
            else []
        )
    pixels, *coordinates = stack_members(images)
    variables = [replace(pixels, dims=dims), *coordinates]
    is_colour = "component" in dims and page.photometric in (_RGB, _YCBCR)
    is_grey = first.dtype.kind == "u" and not {"channel", "component"} & set(dims)
    passed_over = "Images of another size in a TIFF, such as thumbnails, are passed over."
    return Store(
        variables,
        file.close,
        is_anonymous=True,
        has_pages=len(dims) == 3 and all(map(is_unnamed, dims)),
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


def _list_ome_images(file: Any) -> list[ElementTree.Element]:
    """The Pixels of each, from the file's own XML or from the file that it refers to for that."""
    root = ElementTree.fromstring(file.ome_metadata)
    for link in root.findall("{*}BinaryOnly[@MetadataFile]"):
        other = Path(file.filehandle.dirname, link.attrib["MetadataFile"])
        if other.is_file() and other.suffix.lower() in (".ome", ".xml"):
            root = ElementTree.parse(other).getroot()
        elif other.is_file():
            with type(file)(other, _multifile=False) as first:
                root = ElementTree.fromstring(first.ome_metadata)
    return root.findall("{*}Image/{*}Pixels")


def _read_plane_order(pixels: ElementTree.Element) -> tuple[str, list[int]]:
    """The letters of the axes that an OME image's planes lie along, and their sizes."""
    order = pixels.get("DimensionOrder", "XYZCT")[:1:-1]
    return order, [int(pixels.get(f"Size{letter}", 1)) for letter in order]


def _map_own_planes(pixels: ElementTree.Element, file: Any, uuid: str | None) -> dict[int, int]:
    """For each of an image's planes that is in this file, which of its pages that is."""
    (order, sizes), pages = _read_plane_order(pixels), dict[int, int]()
    for data in pixels.findall("{*}TiffData"):
        holder = data.find("{*}UUID")
        if holder is None or holder.text == uuid or holder.get("FileName") == file.filename:
            start = np.ravel_multi_index([int(data.get(f"First{c}", 0)) for c in order], sizes)
            planes = int(data.get("PlaneCount", 1 if "IFD" in data.attrib else len(file.pages)))
            pages |= {int(start) + k: int(data.get("IFD", 0)) + k for k in range(planes)}
    return pages


def _list_own_planes(file: Any) -> list[Variable]:
    """Those of an OME image that is spread over files, with their places along its axes."""
    images, uuid = _list_ome_images(file), ElementTree.fromstring(file.ome_metadata).get("UUID")
    held = [_map_own_planes(pixels, file, uuid) for pixels in images]
    if (image := next((k for k, own in enumerate(held) if own), None)) is None:
        return []
    pages, (order, sizes) = held[image], _read_plane_order(images[image])
    along = [np.unique(own) for own in np.unravel_index(sorted(pages), sizes)]
    if math.prod(map(len, along)) != len(pages) or max(pages.values()) >= len(file.pages):
        raise CEDError("It holds an uneven part of an OME image; save the image as one file.")
    numbers = np.reshape([pages[plane] for plane in sorted(pages)], list(map(len, along)))
    page = file.pages[0]

    def fetch(index: Index) -> Any:
        chosen = numbers[index[:3]]
        planes = [file.pages[k].asarray() for k in np.ravel(chosen).tolist()]
        return np.reshape(planes, np.shape(chosen) + page.shape)[(..., *index[3:])]

    dims = tuple(_DIMS[letter] for letter in order + page.axes)
    variables = [Variable("values", dims, numbers.shape + page.shape, page.dtype, fetch)]
    variables.append(Variable.of("z", along[order.index("Z")], ("z",)))
    frames = along[order.index("T")]
    times = _read_frame_times(file, image, frames.tolist())
    return variables + (times or [Variable.of("time", frames, ("time",))])


def _read_frame_times(file: Any, image: int, frames: Sequence[int]) -> list[Variable]:
    """The time of some frames: as OME stamps it, or from the interval between frames."""
    step, unit = None, "s"
    if file.is_ome:
        every = _list_ome_images(file)
        pixels = every[image] if image < len(every) else None
        planes = [] if pixels is None else pixels.findall("{*}Plane[@DeltaT]")
        stamps = {
            int(plane.get("TheT", 0)): float(plane.attrib["DeltaT"]) for plane in planes[::-1]
        }
        if set(frames) <= set(stamps) and len(set(stamps.values())) == len(stamps):
            times = np.array([stamps[k] for k in frames])
            return [Variable.of("time", times, ("time",), units=planes[0].get("DeltaTUnit", "s"))]
        if pixels is not None:
            step, unit = pixels.get("TimeIncrement"), pixels.get("TimeIncrementUnit", "s")
    elif file.is_imagej:
        step, unit = file.imagej_metadata.get("finterval"), file.imagej_metadata.get("tunit", "s")
    if not step or float(step) <= 0:
        return []
    return [Variable.of("time", float(step) * np.array(frames), ("time",), units=unit)]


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
