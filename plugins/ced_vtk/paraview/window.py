"""What the XML cannot ask of ParaView's window: pictures, a current Summary, and a way to stop.

Views and filters must not be made in the middle of an Apply, so that waits until the window is
idle.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from paraview.modules.vtkRemotingCore import vtkProcessModule
from paraview.modules.vtkRemotingServerManager import (
    vtkSMPropertyHelper,
    vtkSMProxyIterator,
    vtkSMProxyManager,
)

from ..filters.definitions import definition
from ..filters.stopping import LISTENER
from ..pictures.model import FRAME_NOTE
from .keyboard import Escape

_MILLISECONDS_TO_WAIT = 10


def watch() -> None:
    """In the GUI, attend to each CED proxy as it appears. Scripts get no surprises."""
    if Path(vtkProcessModule.GetProcessModule().GetProgramPath()).stem.startswith("paraview"):
        vtkSMProxyManager.GetProxyManager().AddObserver("RegisterEvent", _Watcher())
        LISTENER.enable(Escape.find())


class _Watcher:
    def __init__(self) -> None:
        self._seen: set[tuple[str, int]] = set()
        self._unapplied: set[tuple[str, int]] = set()
        self._waiting: list[Any] = []  # the filters that have been applied, and not yet shown
        self._jobs: list[Callable[[], None]] = []

    def __call__(self, manager: Any, _: str) -> None:
        session = manager.GetActiveSessionProxyManager()
        if session is None:
            return
        frame = inspect.currentframe()
        is_scripted = frame is not None and frame.f_back is not None
        is_loaded = session.GetInLoadXMLState()
        for source in self._new(session, "sources"):
            if source.GetXMLName().startswith("CED"):
                source.AddObserver("UpdateDataEvent", self._has_run)
                source.AddObserver("UpdateEvent", self._has_changed)
                if not (is_scripted or is_loaded) and _is_left_to_us(source):
                    self._unapplied.add(_identity(source))
        for shown in self._new(session, "representations"):
            source = shown.GetProperty("Input") and vtkSMPropertyHelper(shown, "Input").GetAsProxy()
            if source and source.GetXMLName().startswith("CED") and not (is_scripted or is_loaded):
                self._later(partial(_adopt, shown))
        for view in self._new(session, "views"):
            if view.HasAnnotation(FRAME_NOTE):
                self._later(partial(_keep_framed, view))

    def _new(self, session: Any, group: str) -> list[Any]:
        found = [one for one in _proxies(session, group) if _identity(one) not in self._seen]
        self._seen.update(map(_identity, found))
        return found

    def _has_run(self, source: Any, _: str) -> None:
        source.UpdatePropertyInformation()  # ParaView reads the Summary before a run, not after.
        if _identity(source) in self._unapplied:
            self._unapplied.remove(_identity(source))
            self._waiting.append(source)
            self._later(self._present)

    def _has_changed(self, *_: object) -> None:
        """A filter that failed is in no view, and so nothing else would run it again."""
        if self._waiting:
            self._later(self._present)

    def _present(self) -> None:
        from .presenting import present

        waiting, self._waiting = self._waiting, []
        self._waiting += [source for source in waiting if not present(source)]

    def _later(self, job: Callable[[], None]) -> None:
        """Run `job` once the window is idle, by the timer of any render view."""
        self._jobs.append(job)
        session = vtkSMProxyManager.GetProxyManager().GetActiveSessionProxyManager()
        views = [one for one in _proxies(session, "views") if one.IsA("vtkSMRenderViewProxy")]
        clock = next((one.GetInteractor() for one in views if one.GetInteractor()), self._clock)
        if clock is not None:
            if clock is not self._clock:
                self._clock = clock
                clock.AddObserver("TimerEvent", self._run_jobs)
            clock.CreateOneShotTimer(_MILLISECONDS_TO_WAIT)

    _clock: Any = None
    _is_busy = False

    def _run_jobs(self, clock: Any, _: str) -> None:
        session = vtkSMProxyManager.GetProxyManager().GetActiveSessionProxyManager()
        if self._is_busy or not self._jobs or session is None:
            return
        if session.GetInLoadXMLState() or session.GetSession().GetPendingProgress():
            clock.CreateOneShotTimer(_MILLISECONDS_TO_WAIT)
            return
        self._is_busy = True
        try:
            while self._jobs:
                self._jobs.pop(0)()
        finally:
            self._is_busy = False


def _proxies(session: Any, group: str) -> list[Any]:
    walker, found = vtkSMProxyIterator(), []
    walker.SetSessionProxyManager(session)
    walker.SetModeToOneGroup()
    walker.Begin(group)
    while not walker.IsAtEnd():
        found.append(walker.GetProxy())
        walker.Next()
    return found


def _identity(proxy: Any) -> tuple[str, int]:
    return proxy.GetAddressAsString(""), proxy.GetGlobalID()


def _is_left_to_us(source: Any) -> bool:
    """Whether the filter's XML tells ParaView to show none of its outputs."""
    hints = definition(source.GetXMLName()).iterfind(".//Hints/View[@type='None']")
    return any("port" not in hint.attrib for hint in hints)


# `paraview.simple` cannot be imported while the plugin is being loaded.


def _adopt(shown: Any) -> None:
    from .presenting import adopt

    adopt(shown)


def _keep_framed(view: Any) -> None:
    from .framing import keep_framed

    keep_framed(view)
    view.StillRender()
