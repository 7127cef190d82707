"""What `ced_vtk.catalyst` does on rank 0. It is apart, so that its import may fail safely."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from ced_core import CEDError
from ced_core.alignment import Metric

from ..convert.arrays import Data
from ..inputs.library import Library, is_library, list_library_arrays
from ..model.settings import Settings
from .following import Follower
from .journal import Entry


def read_library_array(against: Path) -> str:
    """The field of a saved library, without reading its TVPDs."""
    if not is_library(against):
        raise CEDError(
            f"{against} is no saved library; make one by `ced watch --against RUNS --save DIR`."
        )
    return list_library_arrays(against)[0]


def start_follower(
    against: Path,
    out: Path,
    array: str,
    labels: str,
    level: float | None,
    weights: tuple[float, float],
    threads: int,
) -> Follower:
    """One for the simulation that writes into `out`. The `weights` are α and β."""
    read_library_array(against)
    library = Library.open(against, array)
    library = replace(library, recipe=library.recipe.update({"array": array}))
    settings = Settings(Metric.of(*weights), threads)
    follower = Follower(library, settings, out, out.name, labels, level)
    follower.parameters |= {"against": str(against), "array": array, "labels": labels}
    follower.parameters |= {
        "alpha": weights[0],
        "beta": weights[1],
        "level": follower.monitor.level,
    }
    return follower


def take_step(follower: Follower, data: Data, time: float) -> bool:
    """Add the step at `time`, in place of any from then on, and say whether there is an alarm."""
    result, rule = follower.read(data)
    follower.forget([own for own in follower.journal.entries if own >= time])
    record = follower.put(Entry(time, "", "", rule, result))
    follower.publish(at_once=False)
    return bool(record and record.alarm)


def move_step(follower: Follower, old: float, new: float) -> None:
    """Give the latest step an earlier time."""
    if (entry := follower.journal.entries.get(old)) is not None:
        follower.forget([own for own in follower.journal.entries if own >= new])
        follower.put(replace(entry, time=new))
