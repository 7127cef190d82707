"""From a run's fields to the tracks of their extrema.

A `Space` says which vertices are neighbours, and how far apart. `basins` finds one step's extrema
and their regions. `following` takes the steps one by one, and keeps only their extrema; `linking`
joins those into tracks, with the one-to-one links that `assigning` finds.
"""

from .following import EVENTS, EXTREMA, Extrema, Follower, Tracks, find_extrema, track_extrema
from .spaces import Space

__all__ = [
    "EVENTS",
    "EXTREMA",
    "Extrema",
    "Follower",
    "Space",
    "Tracks",
    "find_extrema",
    "track_extrema",
]
