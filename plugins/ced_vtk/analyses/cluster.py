"""Whether there are clusters to speak of."""

from __future__ import annotations

import numpy as np

from ..model.tables import Quality
from ..text.numbers import format_number, format_percent
from ..text.words import format_list

_LEVEL = 0.05
_STABLE = 0.8  # A member that keeps its cluster in fewer of the resamples is named.
_NO_STRUCTURE = 0.25  # Kaufman and Rousseeuw's mean silhouette for "no substantial structure".
_ENOUGH_MEMBERS = 4  # for each cluster; with fewer, even clear clusters may not beat chance


def verdict(quality: Quality) -> list[str]:
    """How far the clusters can be trusted, in plain words."""
    members, scores = quality.members, quality.scores
    if "cluster" not in members:
        return []
    n, k = len(members["cluster"]), len(np.unique(members["cluster"]))
    if k in (1, n):
        return []
    p_value, silhouette = scores["cluster_p_value"], scores["silhouette"]
    evidence = f"(p = {format_number(p_value)}, mean silhouette {silhouette:.2f})"
    if p_value <= _LEVEL:
        first = f"The clusters are real: one even cloud would not split so well {evidence}."
    elif silhouette >= _NO_STRUCTURE and n < _ENOUGH_MEMBERS * k:
        first = f"{n} members are too few to tell these clusters from chance {evidence}."
    else:
        first = (
            f"There are no clusters to speak of: one even cloud would split about as well "
            f"{evidence}. Read the groups as parts of a continuum."
        )
    order = np.argsort(members["stability"], kind="stable")
    rows = [row for row in order if members["stability"][row] < _STABLE]
    unsure = format_list(
        f"{members['member'][r]} ({format_percent(members['stability'][r])})" for r in rows
    )
    if not rows:
        return [first, f"Every member keeps its cluster in at least {_STABLE:.0%} of resamples."]
    return [first, f"These members keep their cluster in few of the resamples: {unsure}."]
