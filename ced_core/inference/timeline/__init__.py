"""The history of one run.

`states` places each step by a few numbers for each aspect, so that no matrix of matchings is
needed. `settling`, `cycles`, `regimes` and `oddities` work on those. `key_frames` goes by exact W2.
"""

from .reading import Timeline, check_counts, trace_timeline
from .regimes import LEVEL as BREAK_LEVEL

__all__ = ["BREAK_LEVEL", "Timeline", "check_counts", "trace_timeline"]
