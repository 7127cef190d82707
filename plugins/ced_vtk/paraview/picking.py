"""From what is picked in one picture to what the others show.

A pick only sets ordinary properties and the time. So a state keeps it, a remote server obeys it,
and the drop-downs can do the same.
"""

from __future__ import annotations

from collections import Counter
from typing import Any, NamedTuple

import numpy as np
from paraview import servermanager, simple
from vtkmodules.vtkCommonCore import vtkCollection

from ..convert import arrays
from ..filters.properties import EVERY
from . import links
from .looks import choose_look
from .timing import go_to_time

_REACH = 0, 4, 10  # A click takes what is under it, or else what is within so many pixels.


class Pick(NamedTuple):
    """What a shape stands for."""

    member: str
    other: str
    time: float


def follow_click(view: Any, x: int, y: int) -> None:
    """Pick what lies at this pixel of a view, and leave the user's selection alone."""
    for reach in _REACH:
        shown, selections = vtkCollection(), vtkCollection()
        region = [x - reach, y - reach, x + reach, y + reach]
        view.SMProxy.SelectSurfaceCells(region, shown, selections, True)
        for k in range(shown.GetNumberOfItems()):
            source = servermanager._getPyProxy(shown.GetItemAsObject(k)).Input
            if _follow(source, selections.GetItemAsObject(k)):
                return


def follow_selection(source: Any) -> None:
    """Pick what is selected in one of a filter's outputs."""
    for port in range(source.SMProxy.GetNumberOfOutputPorts()):
        selection = source.SMProxy.GetSelectionInput(port)
        if selection is not None and _follow(simple.OutputPort(source, port), selection):
            return


def _follow(output: Any, selection: Any) -> bool:
    look = choose_look(output)
    if not look.is_picture or output.Port not in look.ports:
        return False
    if (pick := _read_pick(output, selection)) is None:
        return False
    partners, kind = links.find_partners(output), output.GetXMLName()
    is_of_a_pair = kind == "CEDAlignmentStrip" and output.Input.GetXMLName() == "CEDMatching"
    if kind == "CEDFields":  # A click enlarges a field, and another brings the rest back.
        is_chosen = output.Member not in ("", EVERY) or links.shows_pair(partners)
        links.show_member(partners, EVERY if is_chosen else pick.member)
        return True
    if pick.other not in ("", pick.member):
        links.show_pair(partners, pick.member, pick.other)
    elif pick.member and not is_of_a_pair:
        links.show_member(partners, pick.member)
    if not np.isnan(pick.time):
        links.follow_time(partners)
        go_to_time(pick.time)
    return True


def _read_pick(output: Any, selection: Any) -> Pick | None:
    """The commonest among the selected shapes. Only those come from the server."""
    extract = servermanager._getPyProxy(
        output.SMProxy.GetSessionProxyManager().NewProxy("filters", "ExtractSelection")
    )
    extract.SMProxy.UnRegister(None)
    extract.Input, extract.Selection = output, servermanager._getPyProxy(selection)
    extract.UpdatePipeline(simple.GetTimeKeeper().Time)
    if not extract.GetDataInformation().GetNumberOfCells():
        return None
    data = servermanager.Fetch(extract)
    names = arrays.get_field_values(data, "member_names")

    def take(*choices: str) -> Any:
        for name in choices:
            for held in (data.GetCellData(), data.GetPointData()):
                if (values := arrays.get_array(held, name)) is not None:
                    return values.tolist()
        return []

    members = take("member")
    couples = Counter(zip(members, take("other") or [-1] * len(members), strict=True))
    rows = couples.most_common(1)[0][0] if couples else (-1, -1)
    member, other = (names[int(row)] if 0 <= row < len(names) else "" for row in rows)
    times = take("cursor_time", "time")
    pick = Pick(member, other, float(np.median(times)) if times else np.nan)
    return pick if member or not np.isnan(pick.time) else None
