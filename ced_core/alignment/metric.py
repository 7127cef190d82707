"""The parameters of CED, and the cost of a gap under them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypedDict, cast

import numpy as np
from numpy.typing import ArrayLike

from ..diagrams import EMPTY, Diagram, as_diagrams
from ..errors import CEDError
from ..matchings import Matching, Stack, bound_w2, matching, stack_diagrams
from ..runtime import Floats, Work, check_real, check_whole
from ..tvpd import TVPD

ALPHA = 5e-5  # Small, so that topology decides in most data and time breaks ties.

Reference = Iterable[Diagram | ArrayLike] | None


class Arguments(TypedDict):
    """The parameters of CED, as every function of it names them."""

    alpha: float
    beta: float
    band: int | None
    tolerance: float
    reference: Reference


PARAMETERS = tuple(name for name in Arguments.__annotations__ if name != "reference")
"""Those that are numbers."""


@dataclass(frozen=True, eq=False)
class Metric:
    """Checked values of α, β, the band, the tolerance and the reference set A."""

    alpha: float
    beta: float
    band: int | None
    tolerance: float
    reference: tuple[Diagram, ...]

    @classmethod
    def of(
        cls,
        alpha: float = ALPHA,
        beta: float = 1.0,
        band: int | None = None,
        tolerance: float = 0.0,
        reference: Reference = None,
    ) -> Metric:
        if isinstance(reference, Diagram):
            reference = [reference]
        diagrams = (EMPTY,) if reference is None else as_diagrams(reference)
        if not diagrams:
            raise CEDError("The reference set is empty; give at least one diagram, or None.")
        return cls(
            check_real("alpha", alpha, "[)", 0, 1),
            check_real("beta", beta, "(]", 0, 1),
            None if band is None else check_whole("band", band, 0),
            check_real("tolerance", tolerance, "[)", 0),
            diagrams,
        )

    def arguments(self) -> Arguments:
        """These values, as keyword arguments."""
        return cast(Arguments, dict(vars(self)))

    def weights(self, p: TVPD) -> tuple[float, float]:
        """What a substitution pays for a unit of Σ W2, and for a unit of time."""
        return (1 - self.alpha) * p.eta, self.alpha * p.delta

    def gaps(self, p: TVPD, work: Work) -> Floats:
        """The cost of deleting each subdivision of `p`."""
        nearest = np.full(len(p.diagrams), np.inf)
        for a in self.reference:
            distances = stack_diagrams(p).norms
            if len(a):
                entries = np.column_stack([np.arange(len(p)), np.zeros(len(p), np.int64)])
                bounds, _ = bound_w2(
                    stack_diagrams(p), Stack([a] * p.pieces, p.pieces), entries, work
                )
                distances = bounds[:, :, 1].ravel()
            nearest = np.minimum(nearest, distances)
        total: Floats = nearest.reshape(-1, p.pieces).sum(axis=1)
        return self.beta * self.weights(p)[0] * total

    def to_reference(self, diagrams: Sequence[Diagram]) -> list[Matching]:
        """The matching of each diagram with the nearest diagram of A."""
        return [
            min(
                (_match_with_reference(x, a) for a in self.reference),
                key=lambda found: found.distance,
            )
            for x in diagrams
        ]


def _match_with_reference(x: Diagram, a: Diagram) -> Matching:
    return matching(x, a) if len(a) else Matching(x, a, x.norm, x.norm, np.full(len(x), -1))
