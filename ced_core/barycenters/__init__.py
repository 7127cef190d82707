"""From an ensemble of TVPDs to their average.

`solving` runs one solver on the `energy`: the default, `alternating`, which takes its candidates
from `moves`, or one of the two in `descent`. `means` averages diagrams and start times. Clustering
builds an `Energy` for each cluster, and calls `descend` from the centroid that it has.
"""

from .energy import METHODS, Energy, Solver, check_weights
from .means import space_starts
from .solving import SHED, Barycenter, barycenter, descend

__all__ = [
    "METHODS",
    "SHED",
    "Barycenter",
    "Energy",
    "Solver",
    "barycenter",
    "check_weights",
    "descend",
    "space_starts",
]
