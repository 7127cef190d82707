"""From a field to its persistence diagram.

`persistence_diagram` orders the vertices (`ordering`), and pairs the simplices of a grid
(`grid_pairs`, with the tables of `stars`) or of a mesh (`mesh_pairs`). `diagram` is the container,
and `forms` reads the diagrams of other libraries. `subset`, `joined` and `trusted` let later steps
make diagrams from valid parts, without checking them again.
"""

from .diagram import (
    EMPTY,
    PAIR_KINDS,
    Diagram,
    as_diagrams,
    joined,
    largest_domain_dim,
    pair_kinds,
    subset,
    trusted,
)
from .persistence import check_size, persistence_diagram

__all__ = [
    "EMPTY",
    "PAIR_KINDS",
    "Diagram",
    "as_diagrams",
    "check_size",
    "joined",
    "largest_domain_dim",
    "pair_kinds",
    "persistence_diagram",
    "subset",
    "trusted",
]
