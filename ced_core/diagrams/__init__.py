"""From a field to its persistence diagram.

`persistence_diagram` builds a discrete gradient: `grid_gradient`, with the tables of `stars`, or
`mesh_gradient`, on one of `complexes` in the order of `locality`. `morse` pairs its critical
simplices, with `ordering`, `merging` and `reduction`. `diagram` is the container, and `forms` reads
the diagrams of other libraries. `subset`, `joined`, `located` and `trusted` make diagrams from
valid parts, unchecked.
"""

from .diagram import (
    EMPTY,
    PAIR_KINDS,
    Diagram,
    as_diagrams,
    joined,
    largest_domain_dim,
    located,
    pair_kinds,
    subset,
    trusted,
)
from .ordering import ascending
from .persistence import check_size, persistence_diagram

__all__ = [
    "EMPTY",
    "PAIR_KINDS",
    "Diagram",
    "as_diagrams",
    "ascending",
    "check_size",
    "joined",
    "largest_domain_dim",
    "located",
    "pair_kinds",
    "persistence_diagram",
    "subset",
    "trusted",
]
