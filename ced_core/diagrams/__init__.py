"""From a field to its persistence diagram.

`persistence_diagram` builds a discrete gradient: `grid_gradient`, with the tables of `stars`, or
`mesh_gradient`. `morse` pairs its critical simplices, with `ordering` and `merging`. `diagram` is
the container, and `forms` reads the diagrams of other libraries. `subset`, `joined` and `trusted`
let later steps make diagrams from valid parts, without checking them again.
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
