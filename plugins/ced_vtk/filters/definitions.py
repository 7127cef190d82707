"""Each filter's XML, in which its properties and their defaults are declared."""

from __future__ import annotations

from pathlib import Path
from xml.etree import ElementTree

_PACKAGE = Path(__file__).resolve().parents[1]
_INSTALLED, _IN_A_CHECKOUT = _PACKAGE / "xml", _PACKAGE.parents[1] / "xml"
XML_FOLDER = _INSTALLED if _INSTALLED.is_dir() else _IN_A_CHECKOUT


def list_filters() -> list[str]:
    return sorted(path.stem for path in XML_FOLDER.glob("CED*.xml"))


def load_definition(name: str) -> ElementTree.Element:
    """A filter's proxy group. `<Include part="x"/>` stands for what is in xml/parts/x.xml."""
    group = ElementTree.parse(XML_FOLDER / f"{name}.xml").getroot()
    group[0][:] = _expand_includes(group[0])
    return group


def list_settable(proxy: ElementTree.Element) -> list[ElementTree.Element]:
    """A filter's inputs, and those of its properties that take a value from the user."""
    kinds = ("InputProperty", "VectorProperty")
    return [one for one in proxy if one.tag.endswith(kinds) and not one.get("information_only")]


def get_documentation(element: ElementTree.Element) -> str:
    """What the XML says of a filter, a property or an output, on one line."""
    return " ".join(element.findtext("Documentation", "").split())


def _expand_includes(parent: ElementTree.Element) -> list[ElementTree.Element]:
    children = []
    for child in parent:
        if child.tag == "Include":
            part = ElementTree.parse(XML_FOLDER / "parts" / f"{child.get('part')}.xml")
            children += _expand_includes(part.getroot())
        else:
            children.append(child)
    return children
