"""From distances to findings.

`groups` asks whether groups of runs differ, and `belonging` whether one run belongs with others.
Both find from when on through `moments`, which compares runs at equal times. `modes` finds the ways
in which an ensemble varies, in the coordinates of `tangents`.

The rest is for a run that is still going. `prefixes` keeps its distance to finished runs, `monitor`
judges that by what `calibration` learns from them, and `forecasts` says what comes next.
"""

from .belonging import Check, check, reachable
from .forecasts import Backtest, Forecast, backtest, forecast
from .groups import GroupTest, compare_groups, group_codes
from .modes import Modes, mode_count, principal_modes
from .moments import Parting, parting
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
    "compare_groups",
    "forecast",
    "group_codes",
    "mode_count",
    "parting",
    "principal_modes",
    "reachable",
]
