"""Making the filters known to ParaView: their XML, and the default colours of their arrays."""

from __future__ import annotations

import json
from pathlib import Path
from xml.etree import ElementTree

from ..pictures.colours import BY_ARRAY, COST, PRESET

_PACKAGE = Path(__file__).resolve().parents[1]
XML_FOLDER = next(f for f in (_PACKAGE / "xml", _PACKAGE.parents[1] / "xml") if f.is_dir())


def definitions() -> dict[str, ElementTree.Element]:
    """Each filter's proxy group, by its name. `<Include part="x"/>` stands for xml/parts/x.xml."""
    found = {}
    for path in sorted(XML_FOLDER.glob("CED*.xml")):
        group = ElementTree.parse(path).getroot()
        group[0][:] = _expanded(group[0])
        group[0].set("class", f"ced_vtk.{path.stem}")
        group[0].set("si_class", "vtkSIPythonSourceProxy")
        found[path.stem] = group
    return found


def _expanded(parent: ElementTree.Element) -> list[ElementTree.Element]:
    children = []
    for child in parent:
        if child.tag == "Include":
            children += _expanded(
                ElementTree.parse(XML_FOLDER / "parts" / f"{child.get('part')}.xml").getroot()
            )
        else:
            children.append(child)
    return children


def proxy_classes() -> dict[str, type]:
    """Classes that ParaView finds in the plugin's module, and takes the XML from."""
    return {
        name: type(name, (), {"_pvsm_proxy_xml": _configuration(group)})
        for name, group in definitions().items()
    }


def _configuration(group: ElementTree.Element) -> str:
    text = ElementTree.tostring(group, "unicode")
    return f"<ServerManagerConfiguration>{text}</ServerManagerConfiguration>"


def add_colours() -> None:
    """Offer the cost map as a preset, and give our arrays default colours below the user's own."""
    from paraview.modules.vtkRemotingServerManager import vtkSMSettings
    from paraview.modules.vtkRemotingViews import vtkSMTransferFunctionPresets

    tables = {
        name: {"PVLookupTable": colours.properties()}
        for name, colours in BY_ARRAY.items()
        if name != "Persistence"
    }
    vtkSMSettings.GetInstance().AddCollectionFromString(
        json.dumps({"array_lookup_tables": tables}), 1.0
    )
    presets = vtkSMTransferFunctionPresets.GetInstance()
    if not presets.HasPreset(PRESET):
        presets.AddPreset(
            PRESET, json.dumps({"ColorSpace": "RGB", "RGBPoints": COST.properties()["RGBPoints"]})
        )
