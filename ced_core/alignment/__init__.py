"""CED between TVPDs: the metric, bounds, the table, matrices, search, baselines and scales."""

from .baselines import BASELINES, baseline_matrix
from .distances import Cache, Pairwise, ced_pairwise, distance_matrix, measured
from .metric import ALPHA, Metric, Reference
from .pairwise import (
    Alignment,
    Plan,
    align,
    distance,
    distance_below,
    least_distance,
    planned,
    substitutions,
)
from .patterns import Occurrence, search
from .scales import eta_for_error, suggest_alpha

__all__ = [
    "ALPHA",
    "BASELINES",
    "Alignment",
    "Cache",
    "Metric",
    "Occurrence",
    "Pairwise",
    "Plan",
    "Reference",
    "align",
    "baseline_matrix",
    "ced_pairwise",
    "distance",
    "distance_below",
    "distance_matrix",
    "eta_for_error",
    "least_distance",
    "measured",
    "planned",
    "search",
    "substitutions",
    "suggest_alpha",
]
