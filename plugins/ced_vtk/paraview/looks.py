"""Which outputs of each filter make its picture, and how that is best seen."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ..filters.definitions import list_filters, load_definition
from ..pictures.diagrams import VINEYARD_VIEWER
from ..pictures.model import Vector

_DATA_VIEWER = (0.8, 0.3, 0.52)  # To the side, since time is the longest axis of a TVPD.


@dataclass(frozen=True)
class Look:
    """`is_data` marks diagrams as later filters take them, which have no labels of their own."""

    ports: tuple[int, ...]
    towards: Vector = (0.0, 0.0, 1.0)
    is_shaded: bool = False  # Flat shapes show their colours best without light.
    is_data: bool = False


DATA = Look((0,), _DATA_VIEWER, is_data=True)

_KINDS = {
    "flat": Look(()),
    "shaded": Look((), is_shaded=True),
    "vineyard": Look((), VINEYARD_VIEWER, is_shaded=True),
    "data": DATA,
}

LOOKS = {
    name: replace(
        _KINDS[hint.get("kind", "flat")], ports=tuple(map(int, hint.attrib["ports"].split()))
    )
    for name in list_filters()
    for hint in load_definition(name).iterfind(".//Hints/Picture")
}
"""From each filter's hint `<Picture ports="0 1" kind="shaded"/>`."""

# For a table in a chart view: the columns that may run along the bottom, then those to draw.
ACROSS = ("time", "k", "mode")
DRAWN = ("cost", "energy", "effect", "ratio", "spread", "silhouette", "explained")
