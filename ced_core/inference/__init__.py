"""From distances to findings.

`groups` asks whether groups of runs differ, and `belonging` whether one run belongs with others.
Both find from when on through `equal_times`, without warping. `modes` finds the ways
in which an ensemble varies, in the coordinates of `tangents`.

The rest is for a run that is still going. `prefixes` keeps its distance to finished runs, `monitor`
judges that by what `calibration` learns from them, and `forecasts` says what comes next.
"""

from .belonging import Check, check, check_level_reachable
from .equal_times import Parting, find_parting
from .forecasts import Backtest, Forecast, backtest, forecast
from .groups import GroupTest, compare_groups, encode_groups
from .modes import Modes, check_mode_count, principal_modes
from .monitor import Monitor

__all__ = [
    "Backtest",
    "Check",
    "Forecast",
    "GroupTest",
    "Modes",
    "Monitor",
    "Parting",
    "backtest",
    "check",
    "check_level_reachable",
    "check_mode_count",
    "compare_groups",
    "encode_groups",
    "find_parting",
    "forecast",
    "principal_modes",
]
