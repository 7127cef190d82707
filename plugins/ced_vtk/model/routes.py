"""The geodesic between two named members, for the filter and the command alike."""

from __future__ import annotations

from dataclasses import dataclass

import ced_core as ced

from .analyses import paired
from .ensemble import Ensemble, Member
from .settings import Settings


@dataclass(frozen=True, eq=False)
class Route:
    """The geodesic between two members, and the α under which it was found."""

    first: Member
    second: Member
    geodesic: ced.Geodesic
    alpha: float

    def at(self, fraction: float) -> Member:
        """The TVPD at `fraction` of the way, as a member that is named after it."""
        name = f"{self.first.name} to {self.second.name} at {fraction:.3g}"
        return Member(name, self.geodesic.at(fraction), clock=self.first.clock)

    def pair(self) -> Ensemble:
        """Both ends, linked by the alignment that the geodesic follows."""
        return paired(self.first, self.second, self.geodesic.alignment, self.alpha)


def route(first: Member, second: Member, s: Settings) -> Route:
    """The geodesic from `first` to `second`."""
    alpha, reference = s.metric.alpha, s.metric.reference
    geodesic = ced.geodesic(first.tvpd, second.tvpd, alpha, reference=reference, **s.in_process)
    return Route(first, second, geodesic, alpha)
