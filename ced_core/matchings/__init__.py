"""From two diagrams to their W2 distance and matching.

`packing` lays diagrams out in flat arrays. `solvers` gives each dimension to the exact solver
(`augmenting`) or to the `auction`, which both look for partners in a `tree`, with the vector tests
of `lanes`. `w2` serves one pair of diagrams. Later steps compare many: they keep a sequence of
diagrams packed as a `Stack`, and `bound_w2` compares rows of two stacks.
"""

from .packing import concatenate_packs
from .solvers import Room, takes_guesses
from .stacks import (
    STEP_TOLERANCE,
    Stack,
    Stackable,
    bound_w2,
    bound_w2_by_duals,
    hash_diagrams,
    hash_once,
    pair_successive_rows,
    stack_diagrams,
)
from .w2 import Matching, get_mates, matching, wasserstein

__all__ = [
    "STEP_TOLERANCE",
    "Matching",
    "Room",
    "Stack",
    "Stackable",
    "bound_w2",
    "bound_w2_by_duals",
    "concatenate_packs",
    "get_mates",
    "hash_diagrams",
    "hash_once",
    "matching",
    "pair_successive_rows",
    "stack_diagrams",
    "takes_guesses",
    "wasserstein",
]
