"""From a field to its persistence diagram.

`persistence_diagram` builds a discrete gradient: `grid_gradient`, with the tables of `stars`, or
`mesh_gradient`, on one of `complexes` in the order of `locality`. `morse` pairs its critical
simplices, with `ordering`, `merging` and `reduction`. `diagram` is the container, and `forms` reads
the diagrams of other libraries. `take_pairs`, `join_diagrams`, `locate_pairs` and
`make_unchecked_diagram` make diagrams from valid parts, unchecked.
"""

from .diagram import (
    EMPTY,
    PAIR_KINDS,
    Diagram,
    as_diagrams,
    check_pair_kinds,
    join_diagrams,
    largest_domain_dim,
    locate_pairs,
    make_unchecked_diagram,
    split_diagram,
    take_pairs,
)
from .ordering import sort_vertices
from .persistence import (
    check_cell_blocks,
    check_periodic_axes,
    check_size,
    compute_diagrams,
    persistence_diagram,
)

__all__ = [
    "EMPTY",
    "PAIR_KINDS",
    "Diagram",
    "as_diagrams",
    "check_cell_blocks",
    "check_pair_kinds",
    "check_periodic_axes",
    "check_size",
    "compute_diagrams",
    "join_diagrams",
    "largest_domain_dim",
    "locate_pairs",
    "make_unchecked_diagram",
    "persistence_diagram",
    "sort_vertices",
    "split_diagram",
    "take_pairs",
]
