"""The colours and the legends of a picture, which follow its data until the user changes them.

Each output has a colour map of its own, since the costs of two pictures have nothing in common.
What was last chosen is noted on the representation, and so it is saved with a state.
"""

from __future__ import annotations

import json
from typing import Any

import numpy as np
from paraview import simple

from ..pictures.colours import BY_ARRAY, FIELD, INK, Colours, choose_limits, legend_title
from ..text.names import shorten_names
from ..text.numbers import count_range_digits
from .information import get_range, get_texts
from .looks import choose_look

NOTE = "CEDColours"

# The outputs that hold the user's own array:
_FIELDS = ("CEDFields", 0), ("CEDFields", 5), ("CEDFields", 6), ("CEDTracks", 2)
_STYLE = "CEDStyle"  # the annotation of the style that a field's representation was set up for
_OUTSIDE = [0.8, 0.8, 0.8]  # the colour of land, and of any other hole in a field
_NEVER_RESCALE = -1
_FONT_SIZE, _THICKNESS = 12, 10
_LONGEST_NAME = 12  # of a member, in a legend
_OPACITY_OF_CONTOURS = 0.65
_CLEAR, _VOXELS_TO_HIDE = 0.08, 3  # the share of a volume's range that is transparent; its density


def manage_colours(shown: Any) -> None:
    """From now on, `refresh_colours` colours this representation."""
    shown.SMProxy.SetAnnotation(NOTE, json.dumps(["", []]))


def refresh_colours(seen: list[Any], view: Any) -> None:
    """Colour each managed representation by its active array and range, if those changed."""
    found = [(one, *_find_active_array(one)) for one in seen if one.SMProxy.HasAnnotation(NOTE)]
    for shown, _, array in found:  # These go first, since another may take over a legend.
        if array is None:
            _put_away(shown, view)
    for shown, place, array in found:
        if array is not None:
            _colour_by(shown, view, place, array)


def _colour_by(shown: Any, view: Any, place: str, array: Any) -> None:
    before, old_limits = json.loads(shown.SMProxy.GetAnnotation(NOTE))
    name = array.GetName()
    ends = [*array.GetComponentRange(0), *get_range(shown.Input, "colour_range")]
    is_field = (shown.Input.GetXMLName(), shown.Input.Port) in _FIELDS
    colours, low, high = FIELD if is_field else BY_ARRAY.get(name, FIELD), min(ends), max(ends)
    if colours.categories:
        colours = _name_sides(colours, name, shown).select_categories(
            range(int(low), int(high) + 1)
        )
        limits = [low, high]
    else:
        limits = list(choose_limits("mean" if is_field else name, low, high))
    if [name, limits] != [before, old_limits]:
        shown.SMProxy.SetAnnotation(NOTE, json.dumps([name, limits]))
    if name != before:
        shown.UseSeparateColorMap = 1
        shown.SetScalarColoring(name, int(place == "CELLS"))
        _fill_lookup_table(shown.LookupTable.SMProxy, colours, limits)
        if is_field:
            shown.LookupTable.NanColor = _OUTSIDE
        title = (get_texts(shown.Input, "colour_title") or [name])[0]
        if title := title if is_field else legend_title(name):
            _add_legend(shown, view, title, limits)
    elif limits != old_limits and shown.ColorArrayName[1] == name:  # The user has no other array.
        table = shown.LookupTable
        if colours.categories:
            _fill_lookup_table(table.SMProxy, colours, limits)
        elif all(map(_is_near, (table.RGBPoints[0], table.RGBPoints[-4]), old_limits)):
            table.RescaleTransferFunction(*limits)
            for bar in _list_own_legends(shown, view):
                _set_digits(bar, limits)
    _follow_style(shown, limits, name != before)


def _put_away(shown: Any, view: Any) -> None:
    """An output that has gone empty loses its legend, and starts afresh when it is filled."""
    if json.loads(shown.SMProxy.GetAnnotation(NOTE))[0]:
        for bar in _list_own_legends(shown, view):
            bar.Visibility = 0
        manage_colours(shown)
        if shown.Representation == "Volume":
            shown.Representation = "Outline"
        shown.ColorArrayName = ["POINTS", ""]


def _follow_style(shown: Any, limits: list[float], is_new: bool) -> None:
    """Contours get light and let their features show; a volume is clear at its usual value."""
    style = "".join(get_texts(shown.Input, "style"))
    if not style or (style == shown.SMProxy.GetAnnotation(_STYLE) and not is_new):
        return
    shown.SMProxy.SetAnnotation(_STYLE, style)
    information = shown.Input.GetDataInformation()
    if information.GetDataClassName() != "vtkImageData":
        is_round = style in ("contours", "volume")
        shown.Ambient, shown.Diffuse = (0.35, 0.7) if is_round else (1, 0)
        shown.Opacity = _OPACITY_OF_CONTOURS if is_round else 1
        return
    (low, high), usual = limits, get_range(shown.Input, "usual_value")[0]
    clear = _CLEAR * (high - low)
    stops = {low: 0.8, usual - clear: 0, usual + clear: 0, high: 0.8}
    kept = {at: a for at, a in stops.items() if not a or abs(at - usual) > clear}
    shown.ScalarOpacityFunction.Points = [v for at in sorted(kept) for v in (at, kept[at], 0.5, 0)]
    height, voxels = (np.ptp(own[4:]) for own in (information.GetBounds(), information.GetExtent()))
    shown.ScalarOpacityUnitDistance = float(_VOXELS_TO_HIDE * height / max(voxels, 1))
    shown.Representation = "Volume"


def _is_near(a: float, b: float) -> bool:
    """A saved state rounds its numbers."""
    return abs(a - b) <= 1e-9 * abs(b)


def _find_active_array(shown: Any) -> tuple[str, Any]:
    """The array to colour by, and whether it is on cells or on points."""
    information = shown.Input.GetDataInformation()
    cells, points = information.GetCellDataInformation(), information.GetPointDataInformation()
    if choose_look(shown.Input).is_data and shown.DataAxesGrid.GridAxesVisibility:
        return "CELLS", cells.GetArrayInformation("Persistence")
    on_cells = cells.GetAttributeInformation(0)
    return ("CELLS", on_cells) if on_cells else ("POINTS", points.GetAttributeInformation(0))


def _name_sides(colours: Colours, array: str, shown: Any) -> Colours:
    """The two sides of a matching, called after their members."""
    names = get_texts(shown.Input, "member_names") if array == "side" else []
    return colours.name_categories(shorten_names(names, _LONGEST_NAME))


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


def _add_legend(shown: Any, view: Any, title: str, limits: list[float]) -> None:
    simple.HideUnusedScalarBars(view)
    if title in [bar.Title for bar in list_legends(view)]:
        return
    bar = simple.GetScalarBar(shown.LookupTable, view)
    bar.Title, bar.ComponentTitle, bar.Visibility = title, "", 1
    bar.AutoOrient, bar.Orientation, bar.WindowLocation = 0, "Horizontal", "Any Location"
    bar.ScalarBarThickness, bar.UseCustomLabels = _THICKNESS, 1
    bar.TitleColor = bar.LabelColor = INK
    bar.TitleFontSize = bar.LabelFontSize = _FONT_SIZE
    _set_digits(bar, limits)


def _list_own_legends(shown: Any, view: Any) -> list[Any]:
    table = getattr(shown.LookupTable, "SMProxy", None)
    return [bar for bar in list_legends(view) if bar.LookupTable.SMProxy is table]


def _set_digits(bar: Any, limits: list[float]) -> None:
    """ParaView 6.1 has changed from printf's formats to those of C++."""
    digits = count_range_digits(*limits)
    bar.RangeLabelFormat = f"%.{digits}g" if "%" in bar.RangeLabelFormat else f"{{:.{digits}g}}"
