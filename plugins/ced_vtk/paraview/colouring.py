"""The colours and the legends of a picture, which follow its data until the user changes them.

Each output has a colour map of its own, since the costs of two pictures have nothing in common.
What was last chosen is noted on the representation, and so it is saved with a state.
"""

from __future__ import annotations

import json
from typing import Any

from paraview import simple

from ..pictures.colours import BY_ARRAY, FIELD, INK, Colours, choose_limits, legend_title
from ..pictures.model import shorten_text

NOTE = "CEDColours"

_FIELDS = ("CEDFields", 0), ("CEDTracks", 2)  # the outputs that hold the user's own array
_OUTSIDE = [0.8, 0.8, 0.8]  # the colour of land, and of any other hole in a field
_NEVER_RESCALE = -1
_FONT_SIZE, _THICKNESS = 12, 10
_LONGEST_NAME = 12  # of a member, in a legend


def manage_colours(shown: Any) -> None:
    """From now on, `refresh_colours` colours this representation."""
    shown.SMProxy.SetAnnotation(NOTE, json.dumps(["", []]))


def refresh_colours(shown: Any, view: Any, is_data: bool) -> None:
    """Colour by the active array, over its range, where either has changed."""
    before, old_limits = json.loads(shown.SMProxy.GetAnnotation(NOTE))
    place, array = _find_active_array(shown.Input.GetDataInformation(), is_data)
    if array is None:
        return
    name, (low, high) = array.GetName(), array.GetComponentRange(0)
    is_field = (shown.Input.GetXMLName(), shown.Input.Port) in _FIELDS
    colours = FIELD if is_field else BY_ARRAY.get(name, FIELD)
    if colours.categories:
        colours = _name_sides(colours, name, shown).select_categories(
            range(int(low), int(high) + 1)
        )
        limits = [low, high]
    else:
        limits = list(choose_limits("mean" if is_field else name, low, high))
    if [name, limits] == [before, old_limits]:
        return
    shown.SMProxy.SetAnnotation(NOTE, json.dumps([name, limits]))
    if name != before:
        shown.UseSeparateColorMap = 1
        shown.SetScalarColoring(name, int(place == "CELLS"))
        _fill_lookup_table(shown.LookupTable.SMProxy, colours, limits)
        if is_field:
            shown.LookupTable.NanColor = _OUTSIDE
        if title := name if is_field else legend_title(name):
            _add_legend(shown, view, title)
    elif shown.ColorArrayName[1] == name:  # The user has not chosen another array.
        table = shown.LookupTable
        if colours.categories:
            _fill_lookup_table(table.SMProxy, colours, limits)
        elif all(map(_is_near, (table.RGBPoints[0], table.RGBPoints[-4]), old_limits)):
            table.RescaleTransferFunction(*limits)


def _is_near(a: float, b: float) -> bool:
    """A saved state rounds its numbers."""
    return abs(a - b) <= 1e-9 * abs(b)


def _find_active_array(information: Any, is_data: bool) -> tuple[str, Any]:
    """The array to colour by, and whether it is on cells or on points."""
    cells, points = information.GetCellDataInformation(), information.GetPointDataInformation()
    if is_data:
        return "CELLS", cells.GetArrayInformation("Persistence")
    on_cells = cells.GetAttributeInformation(0)
    return ("CELLS", on_cells) if on_cells else ("POINTS", points.GetAttributeInformation(0))


def _name_sides(colours: Colours, array: str, shown: Any) -> Colours:
    """The two sides of a matching, called after their members."""
    fields = shown.Input.GetDataInformation().GetFieldDataInformation()
    names = fields.GetArrayInformation("member_names")
    if array != "side" or names is None:
        return colours
    return colours.name_categories(
        [shorten_text(names.GetStringValue(k), _LONGEST_NAME) for k in range(2)]
    )


def _fill_lookup_table(table: Any, colours: Colours, limits: list[float]) -> None:
    fixed = {"ShowIndexedColorActiveValues": 0, "AutomaticRescaleRangeMode": _NEVER_RESCALE}
    for key, value in (colours.properties(*limits) | fixed).items():
        own, values = table.GetProperty(key), value if isinstance(value, list) else [value]
        own.SetNumberOfElements(len(values))
        for index, element in enumerate(values):
            own.SetElement(index, element)
    table.UpdateVTKObjects()


def list_legends(view: Any) -> list[Any]:
    """Those that are visible."""
    bars = [one for one in view.Representations if one.GetXMLName().startswith("ScalarBar")]
    return [bar for bar in bars if bar.Visibility]


def _add_legend(shown: Any, view: Any, title: str) -> None:
    simple.HideUnusedScalarBars(view)
    if title in [bar.Title for bar in list_legends(view)]:
        return
    bar = simple.GetScalarBar(shown.LookupTable, view)
    bar.Title, bar.ComponentTitle, bar.Visibility = title, "", 1
    bar.AutoOrient, bar.Orientation, bar.WindowLocation = 0, "Horizontal", "Any Location"
    bar.ScalarBarThickness, bar.UseCustomLabels = _THICKNESS, 1
    bar.TitleColor = bar.LabelColor = INK
    bar.TitleFontSize = bar.LabelFontSize = _FONT_SIZE
    # ParaView 6.1 has changed from printf's formats to those of C++.
    bar.RangeLabelFormat = "%.3g" if "%" in bar.RangeLabelFormat else "{:.3g}"
