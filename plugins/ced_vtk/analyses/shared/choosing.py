"""The one aspect in which members are measured, clustered or decomposed."""

from __future__ import annotations

from typing import NamedTuple

import ced_core as ced
from ced_core.clustering import SAMPLE
from ced_core.inference import Search
from ced_core.runtime import Floats, Ints
from ced_core.signatures import ASPECTS, Aspects, trace_aspects

from ...model.ensemble import Ensemble
from ...model.options import declare_option
from ...text.numbers import format_number

CED, AUTO = "topology", "auto"
LEVEL = 0.05  # at which clusters and drivers are called significant

_FEWEST = 6  # Fewer members have no clusters that could beat chance.


def declare_aspect(has_auto: bool = False) -> str:
    """The option, perhaps with the choice of `AUTO`."""
    auto = "; auto takes the one with the clearest structure" * has_auto
    return declare_option(
        CED,
        "Aspect",
        f"what to compare the members in{auto} (default: %(default)s, which is CED)",
        group="distance",
        choices=ASPECTS + (AUTO,) * has_auto,
    )


def describe_aspect_distance(aspect: str) -> str:
    """What a distance in any aspect but topology is."""
    return (
        f"A distance in {aspect} has no unit: it is in standard deviations over these members, in "
        "the time that they share, and is typically 1.4."
    )


def try_to_trace(runs: Ensemble) -> Aspects | None:
    """The members' aspects, unless they have no time in common."""
    try:
        return trace_aspects([member.data for member in runs])
    except ced.CEDError:
        return None


class Split(NamedTuple):
    """Clusters that beat chance, once the choice of their aspect is allowed for."""

    aspect: str
    labels: Ints
    p_value: float


def find_clear_split(traced: Aspects, k: int | None, seed: int, topology: Floats) -> Split | None:
    """That of the clearest aspect, if it is significant. `topology` has the distances in that."""
    if len(topology) < _FEWEST or k in (1, len(topology)):
        return None
    search = Search(traced, None, k, seed, topology)
    labels = search.split()
    if (p_value := search.rank(labels)) <= LEVEL:
        p_value = max(
            p_value, ced.stability(search.matrix, labels, seed=seed, sample=SAMPLE).p_value
        )
    return Split(search.aspect, labels, p_value) if p_value <= LEVEL else None


def suggest_split(split: Split | None) -> list[str]:
    """A sentence if there is a clear split that CED does not see."""
    if split is None or split.aspect == CED:
        return []
    return [
        f"In {split.aspect}, the members do split clearly (p = {format_number(split.p_value)}). "
        "Set --aspect to auto to see that."
    ]
