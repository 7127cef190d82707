"""From distances to findings.

`groups` asks whether groups of runs differ, and `belonging` whether one run belongs with others.
Both find from when on through `equal_times`, without warping. `modes` finds the ways
in which an ensemble varies, in the coordinates of `tangents`.

`joint_groups` and `joint_check` ask the first two in all aspects, and `joint` makes one verdict of
that. `structure` finds the aspect with the clearest clusters, `components` the modes in one, and
`timing` the lag and the speed that fit two runs' `courses`.

`timeline` reads the history of one run.

The rest is for a run that is still going. `prefixes` keeps its distance to finished runs, `monitor`
judges that by what `calibration` learns from them, and `forecasts` says what comes next.
"""

from .belonging import Check, check, check_level_reachable
from .components import AspectModes, aspect_modes
from .equal_times import Parting, cut_to_common_span, find_parting, take_nearest_samples
from .forecasts import Backtest, Forecast, backtest, forecast
from .groups import GroupTest, compare_groups, encode_groups
from .joint import Subject, Verdict, get_subjects, make_verdict
from .joint_check import AspectCheck, check_aspects
from .joint_groups import AspectTest, compare_aspects
from .modes import Modes, check_mode_count, estimate_modes, principal_modes
from .monitor import Monitor
from .structure import AspectClusters, Search, cluster_aspects
from .timeline import BREAK_LEVEL, Timeline, check_counts, trace_timeline
from .timing import Timing, find_timing

__all__ = [
    "BREAK_LEVEL",
    "AspectCheck",
    "AspectClusters",
    "AspectModes",
    "AspectTest",
    "Backtest",
    "Check",
    "Forecast",
    "GroupTest",
    "Modes",
    "Monitor",
    "Parting",
    "Search",
    "Subject",
    "Timeline",
    "Timing",
    "Verdict",
    "aspect_modes",
    "backtest",
    "check",
    "check_aspects",
    "check_counts",
    "check_level_reachable",
    "check_mode_count",
    "cluster_aspects",
    "compare_aspects",
    "compare_groups",
    "cut_to_common_span",
    "encode_groups",
    "estimate_modes",
    "find_parting",
    "find_timing",
    "forecast",
    "get_subjects",
    "make_verdict",
    "principal_modes",
    "take_nearest_samples",
    "trace_timeline",
]
