"""Compare time-varying scalar fields by their topology, with the Continuous Edit Distance.

The public API is the names below and `ced_core.estimators`. Other modules may change.

Data climbs one staircase, and each step imports only those before it:

    diagrams → matchings → series → tvpd → alignment → geodesics, embedding
             → barycenters → clustering → inference
"""

import sys

from . import alignment, clustering
from .alignment import (
    Alignment,
    Occurrence,
    align,
    baseline_matrix,
    distance,
    distance_matrix,
    eta_for_error,
    search,
    suggest_alpha,
)
from .barycenters import Barycenter, barycenter
from .clustering import (
    Clustering,
    Stability,
    Sweep,
    adjusted_rand_index,
    cluster,
    cluster_matrix,
    dendrogram,
    misclassified,
    outlier_scores,
    silhouettes,
    stability,
    sweep_k,
)
from .diagrams import Diagram, persistence_diagram
from .embedding import Embedding, embed, embed_trajectories
from .errors import CEDError, CEDWarning
from .geodesics import Geodesic, geodesic
from .inference import (
    Backtest,
    Check,
    Forecast,
    GroupTest,
    Modes,
    Monitor,
    backtest,
    check,
    compare_groups,
    forecast,
    principal_modes,
)
from .matchings import Matching, matching, wasserstein
from .samples import SampleRun, sample_runs
from .series import Series, default_delta
from .tvpd import TVPD

__version__ = "0.2.0"

# Pickles of release 0.1.0 name these modules, for `Metric`, `Occurrence` and `Sweep`.
sys.modules[f"{__name__}.metric"] = alignment
sys.modules[f"{__name__}.patterns"] = alignment
sys.modules[f"{__name__}.quality"] = clustering

__all__ = [
    "TVPD",
    "Alignment",
    "Backtest",
    "Barycenter",
    "CEDError",
    "CEDWarning",
    "Check",
    "Clustering",
    "Diagram",
    "Embedding",
    "Forecast",
    "Geodesic",
    "GroupTest",
    "Matching",
    "Modes",
    "Monitor",
    "Occurrence",
    "SampleRun",
    "Series",
    "Stability",
    "Sweep",
    "adjusted_rand_index",
    "align",
    "backtest",
    "barycenter",
    "baseline_matrix",
    "check",
    "cluster",
    "cluster_matrix",
    "compare_groups",
    "default_delta",
    "dendrogram",
    "distance",
    "distance_matrix",
    "embed",
    "embed_trajectories",
    "eta_for_error",
    "forecast",
    "geodesic",
    "matching",
    "misclassified",
    "outlier_scores",
    "persistence_diagram",
    "principal_modes",
    "sample_runs",
    "search",
    "silhouettes",
    "stability",
    "suggest_alpha",
    "sweep_k",
    "wasserstein",
]
