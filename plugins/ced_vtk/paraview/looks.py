"""Which outputs of each filter make its picture, and how that is best seen."""

from __future__ import annotations

from dataclasses import dataclass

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

LOOKS = {
    "CEDFields": Look((0, 1, 2, 3)),
    "CEDPersistenceDiagrams": DATA,
    "CEDBuildTVPD": DATA,
    "CEDGeodesic": DATA,
    "CEDBarycenter": Look((1,), _DATA_VIEWER, is_data=True),
    "CEDClustering": Look((4, 5), is_shaded=True),
    "CEDMatching": Look((3, 4, 5)),
    "CEDAlignmentStrip": Look((0, 1, 2, 3)),
    "CEDHeatMap": Look((0, 1, 2)),
    "CEDEmbedding": Look((0, 1, 2, 3), is_shaded=True),
    "CEDDendrogram": Look((0, 1)),
    "CEDVineyard": Look((0, 1), VINEYARD_VIEWER, is_shaded=True),
    "CEDDiagramAtTime": Look((0, 1, 2), is_shaded=True),
    "CEDFeatureMatching": Look((2, 3, 4), is_shaded=True),
    "CEDCompareGroups": Look((0, 1, 2)),
    "CEDCheck": Look((0, 1, 2)),
    "CEDPrincipalModes": Look((1, 2, 3)),
    "CEDForecast": Look((1, 2), VINEYARD_VIEWER, is_shaded=True),
}

# For a table in a chart view: the columns that may run along the bottom, then those to draw.
ACROSS = ("time", "k", "mode")
DRAWN = ("cost", "energy", "effect", "ratio", "spread", "silhouette", "explained")
