"""W2 between diagrams: packing, the two solvers, and tracks of diagrams."""

from .track import Track, Tracked, compare, digest
from .w2 import Matching, matching, wasserstein

__all__ = ["Matching", "Track", "Tracked", "compare", "digest", "matching", "wasserstein"]
