"""From two TVPDs to their alignment under CED.

`metric` holds the parameters, `costs` the bounds on each substitution, and `edit_table` the dynamic
program; `pairwise` runs one on the other. On that stand `distances` for matrices, `patterns` for
search, `baselines` for other distances, and `scales` for choosing α and η.
"""

from .baselines import BASELINES, baseline_matrix
from .distances import Cache, Pairwise, ced_pairwise, distance_matrix, measured
from .metric import ALPHA, PARAMETERS, Metric, Reference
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
    "PARAMETERS",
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
