"""From a field to its persistence diagram.

`persistence` checks and orders the values. `grid_pairs`, with the tables of `stars`, pairs them on
a grid, and `mesh_pairs` on a mesh. `diagram` holds the result.
"""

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
