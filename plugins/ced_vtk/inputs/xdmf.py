"""Putting an XDMF file into the form that VTK's reader gets right.

That reader crashes on an XInclude that it cannot follow. And of grids that share a mesh, it gives
each the arrays of whichever it read first.
"""

from __future__ import annotations

from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from ..fields.values import explain_several_arrays
from .runs import Unreadable, as_damage

# Some writers spell it with https, which XML takes for another name.
_INCLUDE = "{http://www.w3.org/2001/XInclude}include"


def prepare_copy(path: Path, array: str, scratch: Path) -> tuple[Path, list[str]]:
    """A copy in `scratch` from which to read `array`, and the names of the grids to leave out.

    Those are the meshes beside a series, which only lend it their geometry. A file that includes
    others is read where it is, since the paths in those are relative to it.
    """
    with as_damage():
        root = ElementTree.parse(path).getroot()
    static = []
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
            element.text = f"{_find_beside(path, file)}{colon}{inside}"
    if any(element.get("href") for element in root.iter(_INCLUDE)):
        return path, static
    ElementTree.ElementTree(root).write(scratch / path.name)
    return scratch / path.name, static


def _list_arrays(grid: Element) -> list[str]:
    return list(dict.fromkeys(found.get("Name", "") for found in grid.iterfind(".//{*}Attribute")))


def _find_beside(path: Path, name: str) -> Path:
    file = path.absolute().parent / name.strip()
    if not file.exists():
        raise Unreadable(f"It names {name.strip()}, which does not exist.")
    return file
