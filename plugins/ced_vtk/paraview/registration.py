"""Making the filters known to ParaView: their XML, and the default colours of their arrays."""

from __future__ import annotations

import json
from xml.etree import ElementTree

from ..filters.definitions import list_filters, load_definition
from ..pictures.colours import BY_ARRAY, COST, PRESET

_UNDER_THE_USERS = 1.0  # the priority of our default colours among ParaView's settings


def load_definitions() -> dict[str, ElementTree.Element]:
    """Each filter's proxy group, by its name, with the Python class that ParaView is to make."""
    found = {name: load_definition(name) for name in list_filters()}
    for name, group in found.items():
        group[0].set("class", f"ced_vtk.{name}")
        group[0].set("si_class", "vtkSIPythonSourceProxy")
    return found


def make_proxy_classes() -> dict[str, type]:
    """Classes that ParaView finds in the plugin's module, and takes the XML from."""
    return {
        name: type(name, (), {"_pvsm_proxy_xml": _wrap_configuration(group)})
        for name, group in load_definitions().items()
    }


def _wrap_configuration(group: ElementTree.Element) -> str:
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
        json.dumps({"array_lookup_tables": tables}), _UNDER_THE_USERS
    )
    presets = vtkSMTransferFunctionPresets.GetInstance()
    if not presets.HasPreset(PRESET):
        presets.AddPreset(
            PRESET, json.dumps({"ColorSpace": "RGB", "RGBPoints": COST.properties()["RGBPoints"]})
        )
