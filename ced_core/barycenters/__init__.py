"""The average of TVPDs: its energy, and the solvers that lower it."""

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
