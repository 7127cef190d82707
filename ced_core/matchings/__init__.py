"""From two diagrams to their W2 distance and matching.

`packing` lays diagrams out in flat arrays. `solvers` gives each dimension to the exact solver
(`augmenting`) or to the `auction`, which both look for partners in a `tree`, with the vector tests
of `lanes`. `w2` serves one pair of diagrams. Later steps compare many: they keep a sequence of
diagrams packed as a `Track`, and `compare` rows of two tracks.
"""

from .track import STEP_TOLERANCE, Track, Tracked, compare, digest, digest_of, successive, track_of
from .w2 import Matching, matching, mates_of, wasserstein

__all__ = [
    "STEP_TOLERANCE",
    "Matching",
    "Track",
    "Tracked",
    "compare",
    "digest",
    "digest_of",
    "matching",
    "mates_of",
    "successive",
    "track_of",
    "wasserstein",
]
