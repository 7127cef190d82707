"""From many TVPDs to their average.

`energy` is what is minimised. `alternating`, with the steps of `means`, is the default solver, and
`descent` has the paper's two; `solving` runs the one that is chosen.
"""

from .energy import METHODS, Energy, Solver, member_weights
from .solving import SHED, Barycenter, barycenter, descend

__all__ = [
    "METHODS",
    "SHED",
    "Barycenter",
    "Energy",
    "Solver",
    "barycenter",
    "descend",
    "member_weights",
]
