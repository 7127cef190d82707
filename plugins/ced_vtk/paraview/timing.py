"""The animation's time: moving it, and saying in the toolbar what it means."""

from __future__ import annotations

from typing import Any

import numpy as np
from paraview import simple

from ced_core import CEDError

from ..model.clock import Clock
from .information import get_texts

HAS_THE_CLOCK = "CEDClock"  # the annotation of a filter whose frames are the only time steps

_OF_A_CLOCK = "CEDTimeUnits", "CEDCalendar"


def go_to_time(time: float) -> None:
    """Go to the nearest time that the toolbar offers."""
    scene = simple.GetAnimationScene()
    scene.UpdateAnimationUsingDataTimeSteps()
    if len(steps := np.ravel(scene.TimeKeeper.TimestepValues[:])):
        scene.AnimationTime = scene.TimeKeeper.Time = float(steps[np.argmin(np.abs(steps - time))])


def go_to_middle_step(runs: Any) -> None:
    """Go to a source's middle step, since many runs start alike, or flat."""
    runs.UpdatePipelineInformation()
    offered = runs.SMProxy.GetProperty("TimestepValues")
    if offered is not None and (count := offered.GetNumberOfElements()):
        go_to_time(offered.GetElement(count // 2))
    runs.UpdatePipeline(simple.GetTimeKeeper().Time)


def label_time_box() -> None:
    """The box can hold only a number, so its label gives the date, or the unit."""
    keeper, clock = simple.GetTimeKeeper(), Clock()
    sources = simple.GetSources().values()
    for source in sources:
        if source.GetXMLName() in ("CEDFields", "CEDPersistenceDiagrams", "CEDTracks"):
            units, calendar = ((get_texts(source, name) or [""])[0] for name in _OF_A_CLOCK)
            clock = Clock.shared([clock, Clock.parse(units, calendar)])
    if any(one.GetXMLName() == "CEDBuildTVPD" and one.StartAtZero for one in sources):
        clock = clock.elapsed()  # Some of the times are then no dates.
    if not clock.unit:
        return
    label = f"Time ({clock.unit})"
    if any(one.SMProxy.HasAnnotation(HAS_THE_CLOCK) for one in sources):
        label = "Position"  # along a geodesic or a mode
    elif clock.epoch:
        try:
            label = f"{clock.label(keeper.Time)}, in {clock.unit}"
        except CEDError:  # It is another source's time.
            label = "Time"
    keeper.SMProxy.GetProperty("TimeLabel").SetElement(0, label)
