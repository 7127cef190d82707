"""What CED Fields is to show, as its Table says."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from ced_core import CEDError

from ..analyses.shared.figures import FEATURES
from ..convert import arrays
from ..convert.arrays import Data
from ..model.columns import Columns

Moment = tuple[str, float, float]  # a member, a time on its own clock, and where that begins


@dataclass(frozen=True)
class Plan:
    """By default, every member at the current time."""

    moments: list[Moment] = field(default_factory=list)  # these steps in place of that
    features: Columns = field(default_factory=dict)  # to mark on two members
    marked: int = 0  # how many of them
    clusters: dict[str, int] = field(default_factory=dict)
    groups: dict[str, str] = field(default_factory=dict)


def read_plan(table: Data, now: float) -> Plan:
    """That of one of the tables that other filters give."""
    columns = arrays.get_columns(table)
    names, times, starts = (
        arrays.get_field_values(table, key) for key in ("member_names", "times", "first_times")
    )
    moments = list(zip(names, times, starts, strict=True)) if times else []
    if "share" in columns and moments:
        return Plan(moments, columns, arrays.get_field_value(table, "drawn", 0))
    if "share" in columns and names:  # of a check
        moments = [(name, now, math.nan) for name in names]
        if not math.isclose(arrays.get_field_value(table, "worst_time", now), now, rel_tol=1e-12):
            return Plan(moments)  # The features are those of that time alone.
        return Plan(moments, columns, int((columns["share"][:FEATURES] > 0).sum()))
    if "key_frame" in columns:
        return Plan(moments)
    if "member" in columns and "cluster" in columns:
        return Plan(clusters=dict(zip(columns["member"], columns["cluster"].tolist(), strict=True)))
    if "member" in columns and "group" in columns:
        return Plan(groups=dict(zip(columns["member"], columns["group"].tolist(), strict=True)))
    raise CEDError(
        "The Table has neither clusters nor features; connect the output Clusters of CED "
        "Clustering, Features of CED Feature Matching or CED Check, Members of CED Compare Groups, "
        "or Key Frames of CED Timeline."
    )
