"""The paragraph that says how a result was obtained, for a paper's methods."""

from __future__ import annotations

from typing import Any

import ced_core as ced
from ced_core.diagrams import PAIR_KINDS

from ..analyses.shared.outcome import Outcome
from ..model.clock import Clock
from ..text.words import format_series

CITATION = (
    "S. Tchitchek, M. Kissi and J. Tierny, Continuous Edit Distance, Geodesics and Barycenters of "
    "Time-varying Persistence Diagrams, arXiv:2512.12939"
)

_PREPARING = {
    "component": "The field was component {} of that array.",
    "select": "The field was taken at {}.",
    "mask": "The mask was {}.",
    "periodic": "The periodic axes were {}.",
    "between": "Only the steps between {} were taken.",
    "anomaly": "Each run's mean cycle, with the period {}, was subtracted.",
    "split": "Each run was cut into members, with the length {}.",
    "normalise": "Each member was scaled to run from 0 to 1.",
    "start_at_zero": "Each member's time counted from its own start.",
    "common_span": "Only the time that all members share was used.",
}
_PRUNING = {
    "min_persistence": "those of persistence under {:g}",
    "min_relative_persistence": "those under {:g} of their diagram's largest persistence",
    "max_pairs": "all but the {} most persistent of each diagram",
}
_CHOICES = {
    "aspect": "the aspect {}",
    "metric": "the metric {}",
    "method": "the method {}",
    "k": "{} clusters",
    "permutations": "up to {} permutations",
    "level": "the level {}",
    "seed": "the seed {}",
}


def describe_methods(outcome: Outcome[Any]) -> str:
    """From the parameters that were used, with every automatic one settled."""
    used = {
        k: value for k, value in outcome.parameters.items() if value not in (None, "", [], "ced")
    }
    field = f" of {used['array']}" if "array" in used else ""
    lines = [f"The persistence diagrams{field} were analysed with paraview-ced {ced.__version__}."]
    lines += _describe_preparation(used)
    dropped = [text.format(used[k]) for k, text in _PRUNING.items() if _is_positive(used.get(k))]
    if dropped:
        lines.append(f"Of their pairs, {format_series(dropped)} were dropped.")
    if "delta" in used and "eta" in used:
        unit = f" {Clock.parse(used.get('time_units', '')).unit}".rstrip()
        lines.append(
            "They were joined into time-varying persistence diagrams with subdivisions of "
            f"Δ = {used['delta']:.10g}{unit} and pieces of η = {used['eta']:.10g}{unit}."
        )
        lines += _describe_distance(used)
    if "landmarks" in outcome.data or outcome.data.get("matrix_error"):
        lines.append("Most distances between members were estimated from those to a few landmarks.")
    if choices := [text.format(used[name]) for name, text in _CHOICES.items() if name in used]:
        lines.append(f"The analysis took {format_series(choices)}.")
    credit = "The Continuous Edit Distance is from" if "alpha" in used else "The software builds on"
    return " ".join([*lines, f"{credit} {CITATION}."])


def _describe_preparation(used: dict[str, Any]) -> list[str]:
    lines = [
        text.format(format_series(value) if isinstance(value, list) else value)
        for name, text in _PREPARING.items()
        if (value := used.get(name, False)) is not False and value != "auto"
    ]
    if set(kinds := used.get("pairs", PAIR_KINDS)) != set(PAIR_KINDS):
        lines.append(f"The kinds of pair that were kept are {format_series(kinds)}.")
    return lines


def _is_positive(value: Any) -> bool:
    return isinstance(value, int | float) and value > 0


def _describe_distance(used: dict[str, Any]) -> list[str]:
    if "alpha" not in used or "metric" in used:
        return []
    values = [f"{sign} = {used[k]:g}" for sign, k in (("α", "alpha"), ("β", "beta")) if k in used]
    values += [f"a band of {used['band']} subdivisions"] if "band" in used else []
    tolerance = used.get("tolerance", 0)
    how = f"within a relative {tolerance:g} of the exact ones" if tolerance else "exact"
    return [f"Continuous Edit Distances had {format_series(values)}; those computed are {how}."]
