"""Putting an XDMF file into the form that VTK's reader gets right.

That reader crashes on an XInclude that it cannot follow. And of grids that share a mesh, it gives
each the arrays of whichever it read first. It narrows numbers whose precision is not stated, lays
a plane of a grid across y and z, and knows nothing of finite elements.
"""

from __future__ import annotations

import hashlib
import math
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from ced_core import CEDError
from ced_core.runtime import Floats

from ..convert.arrays import Data
from ..fields.tags import Tags
from ..fields.values import explain_several_arrays
from .labelled.hdf5 import open_file
from .runs import Unreadable, as_damage

# Some writers spell it with https, which XML takes for another name.
_INCLUDE = "{http://www.w3.org/2001/XInclude}include"


class Prepared(NamedTuple):
    """What to give the reader, and what to make of its output."""

    file: Path
    static: list[str]  # the meshes beside a series, which only lend it their geometry
    is_plane: bool  # whether its grids are 2D


def prepare_copy(path: Path, array: str, scratch: Path) -> Prepared:
    """A copy in `scratch` from which to read `array`.

    A file that includes others is read where it is, since the paths in those are relative to it.
    """
    with as_damage():
        root = ElementTree.parse(path).getroot()
    static = []
    for grid in root.iterfind(".//{*}Grid"):
        for function in grid.findall("{*}Attribute[@ItemType='FiniteElementFunction']"):
            _move_to_nodes(function, grid, path)
        for geometry in grid.findall("{*}Geometry"):
            _add_third_coordinate(geometry)
    for domain in root.findall("{*}Domain"):
        grids = domain.findall("{*}Grid")
        series = [grid for grid in grids if grid.find(".//{*}Time") is not None]
        static += [grid.get("Name", "") for grid in grids if series and grid not in series]
        offered = list(dict.fromkeys(name for grid in series for name in _list_arrays(grid)))
        for grid in series:
            if grid.find(".//{*}Topology") is not None or _list_arrays(grid) == offered:
                continue
            if not array:
                raise explain_several_arrays(offered)
            if array in offered and array not in _list_arrays(grid):
                domain.remove(grid)
    for element in root.iter():
        if element.tag.endswith("XInclude}include"):
            element.tag = _INCLUDE
            if element.get("href"):
                _find_beside(path, element.attrib["href"])
        elif element.get("Format") in ("HDF", "Binary") and (text := (element.text or "").strip()):
            file, colon, inside = text.rpartition(":") if ":" in text else (text, "", "")
            if element.get("Format") == "Binary":
                file, colon, inside = text, "", ""
            element.text = f"{_link_into(scratch, _find_beside(path, file))}{colon}{inside}"
        is_real = element.get("NumberType", element.get("DataType", "Float")) == "Float"
        if element.tag.endswith("DataItem") and is_real and element.get("Format") != "Binary":
            is_stated = element.get("Format") != "HDF" and "Precision" in element.attrib
            element.set("Precision", element.attrib["Precision"] if is_stated else "8")
    kinds = (
        own.get("TopologyType", own.get("Type", "")) for own in root.iterfind(".//{*}Topology")
    )
    is_plane = any(kind.upper().startswith("2D") for kind in kinds)
    if any(element.get("href") for element in root.iter(_INCLUDE)):
        return Prepared(path, static, is_plane)
    ElementTree.ElementTree(root).write(scratch / path.name)
    return Prepared(scratch / path.name, static, is_plane)


def _link_into(scratch: Path, file: Path) -> Path:
    """The reader ends a file's name at its first colon, so such a path gets another."""
    if ":" not in str(file)[len(file.drive) :]:
        return file
    link = scratch / hashlib.sha1(bytes(file)).hexdigest()
    if not link.exists():
        link.symlink_to(file)
    return link


def _add_third_coordinate(geometry: Element) -> None:
    """The reader lacks the kind X_Y."""
    if geometry.get("GeometryType", geometry.get("Type")) == "X_Y":
        shape = geometry[0].get("Dimensions", "0")
        zeros = ElementTree.SubElement(geometry, "DataItem", Format="XML", Dimensions=shape)
        zeros.text = "0 " * math.prod(map(int, shape.split()))
        geometry.attrib = {"GeometryType": "X_Y_Z"}


def _move_to_nodes(function: Element, grid: Element, path: Path) -> None:
    """FEniCS's checkpoint has values by degree of freedom, and lists each cell's."""
    family, degree = function.get("ElementFamily"), function.get("ElementDegree")
    cells = grid.find("{*}Topology/{*}DataItem")
    if cells is None or (family, degree) not in (("CG", "1"), ("P", "1"), ("Q", "1"), ("DG", "0")):
        raise CEDError(
            f"{function.get('Name')} is a finite element function of the kind {family} {degree}, "
            "and only CG 1 and DG 0 are read; write it at the mesh's nodes."
        )
    listed, freedoms, values = (_read_item(item, path) for item in (cells, *function[:2]))
    corners = listed.astype(np.int64).reshape(int(cells.attrib["Dimensions"].split()[0]), -1)
    each = 1 if degree == "0" else corners.shape[1]
    of_cells = values[freedoms.astype(np.int64)].reshape(len(corners), -1, each).swapaxes(1, 2)
    targets = np.arange(len(corners))[:, None] if degree == "0" else corners
    placed = np.zeros((targets.max() + 1, of_cells.shape[2]))
    placed[targets] = of_cells
    function[:] = [Element("DataItem", Format="XML", Dimensions=f"{len(placed)} {placed.shape[1]}")]
    function[0].text = " ".join(map(repr, placed.ravel().tolist()))
    kind = "Scalar" if placed.shape[1] == 1 else "Matrix"
    centre = "Cell" if degree == "0" else "Node"
    function.attrib = {"Name": function.get("Name", ""), "Center": centre, "AttributeType": kind}


def _read_item(item: Element, path: Path) -> Floats:
    text = (item.text or "").strip()
    with as_damage():
        if item.get("Format", "XML") == "XML":
            return np.array(text.split(), np.float64)
        name, _, inside = text.rpartition(":")
        with open_file(_find_beside(path, name)) as file:
            return np.ravel(file[inside]).astype(np.float64)


def turn_into_plane(grid: Data) -> Data:
    """A 2D grid as the reader gives it, across y and z, as one across x and y."""
    if (
        not hasattr(grid, "GetExtent")
        or (extent := grid.GetExtent())[0] != extent[1]
        or extent[4] == extent[5]
    ):
        return grid
    grid.SetExtent(*extent[2:], 0, 0)
    if grid.IsA("vtkImageData"):
        grid.SetOrigin(*grid.GetOrigin()[1:], 0)
        grid.SetSpacing(*grid.GetSpacing()[1:], 1)
    elif grid.IsA("vtkRectilinearGrid"):
        none, x, y = grid.GetXCoordinates(), grid.GetYCoordinates(), grid.GetZCoordinates()
        grid.SetXCoordinates(x)
        grid.SetYCoordinates(y)
        grid.SetZCoordinates(none)
    return Tags(is_turned=1).put(grid)


def _list_arrays(grid: Element) -> list[str]:
    return list(dict.fromkeys(found.get("Name", "") for found in grid.iterfind(".//{*}Attribute")))


def _find_beside(path: Path, name: str) -> Path:
    file = path.absolute().parent / name.strip()
    if not file.exists():
        raise Unreadable(f"It names {name.strip()}, which does not exist.")
    return file
