"""The persistence diagram, and how a grid or a mesh gives one."""

from .diagram import EMPTY, PAIR_KINDS, Diagram, as_diagrams, joined, pair_kinds, subset, trusted
from .persistence import check_size, persistence_diagram

__all__ = [
    "EMPTY",
    "PAIR_KINDS",
    "Diagram",
    "as_diagrams",
    "check_size",
    "joined",
    "pair_kinds",
    "persistence_diagram",
    "subset",
    "trusted",
]
