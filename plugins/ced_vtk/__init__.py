"""The CED filters for VTK and ParaView, and reading, saving and plotting ensembles.

The public API is the names below, each loaded when first used, `ced_vtk.scripting` and
`ced_vtk.catalyst`.
"""

from __future__ import annotations

import importlib
from typing import Any

_MODULES = {
    "execution.cache": ["DiskCache"],
    "model.ensemble": ["Ensemble", "Member"],
    "model.building": ["build_tvpds"],
    "execution.executors": ["DaskExecutor", "MPIExecutor"],
    "inputs.loading": ["read_ensemble"],
    "convert.writers": ["write_ensemble"],
    "plotting.results": ["plot"],
    "filters.sources": [
        "CEDEnsembleReader",
        "CEDOpenRuns",
        "CEDDashboard",
        "CEDPairDashboard",
        "CEDSampleEnsemble",
    ],
    "filters.fields": ["CEDFields"],
    "filters.diagrams": ["CEDPersistenceDiagrams", "CEDBuildTVPD"],
    "filters.comparing": ["CEDMatching", "CEDDistanceMatrix", "CEDGeodesic", "CEDPatternSearch"],
    "filters.grouping": [
        "CEDBarycenter",
        "CEDClustering",
        "CEDMatrixClustering",
        "CEDClusterQuality",
    ],
    "filters.inferring": ["CEDCompareGroups", "CEDCheck", "CEDPrincipalModes", "CEDForecast"],
    "filters.drawing": [
        "CEDAlignmentStrip",
        "CEDEmbedding",
        "CEDHeatMap",
        "CEDDendrogram",
        "CEDVineyard",
        "CEDDiagramAtTime",
        "CEDFeatureMatching",
    ],
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names}

__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'ced_vtk' has no attribute {name!r}")
    return getattr(importlib.import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__
