"""From two diagrams to their matching under W2.

`packing` lays diagrams out for the two solvers, `augmenting` (exact) and `auction` (within a
tolerance), between which `assignment` chooses. `w2` serves one pair, and `track` many.
"""

from .track import Track, Tracked, compare, digest, digest_of, track_of
from .w2 import Matching, matching, mates_of, wasserstein

__all__ = [
    "Matching",
    "Track",
    "Tracked",
    "compare",
    "digest",
    "digest_of",
    "matching",
    "mates_of",
    "track_of",
    "wasserstein",
]
