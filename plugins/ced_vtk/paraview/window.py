"""What the XML cannot ask of ParaView's window: a current Summary, and well-framed pictures."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from paraview.modules.vtkRemotingCore import vtkProcessModule
from paraview.modules.vtkRemotingServerManager import (
    vtkSMPropertyHelper,
    vtkSMProxyIterator,
    vtkSMProxyManager,
)

_FILL = 0.82  # The rest of the view is for the legends.
_FLAT = {"Ambient": 1.0, "Diffuse": 0.0}  # Flat shapes show their colours unshaded.
_SHADED = {"Ambient": 0.4, "Diffuse": 0.7}
_LIGHT = {
    "CEDAlignmentStrip": _FLAT,
    "CEDHeatMap": _FLAT,
    "CEDEmbedding": _SHADED,
    "CEDDendrogram": _SHADED,
    "CEDVineyard": _SHADED,
    "CEDDiagramAtTime": _SHADED,
    "CEDCompareGroups": _FLAT,
    "CEDCheck": _FLAT,
    "CEDPrincipalModes": _FLAT,
    "CEDForecast": _SHADED,
}


def watch() -> None:
    """In the GUI, attend to each CED proxy as it appears. Scripts get no surprises."""
    if Path(vtkProcessModule.GetProcessModule().GetProgramPath()).stem.startswith("paraview"):
        vtkSMProxyManager.GetProxyManager().AddObserver("RegisterEvent", _Watcher())


class _Watcher:
    def __init__(self) -> None:
        self._seen: set[tuple[str, int]] = set()

    def __call__(self, manager: Any, _: str) -> None:
        session = manager.GetActiveSessionProxyManager()
        if session is None:
            return
        for source in self._new(session, "sources"):
            if source.GetXMLName().startswith("CED"):
                # ParaView reads the Summary before a filter runs, and not after.
                source.AddObserver(
                    "UpdateDataEvent", lambda proxy, _: proxy.UpdatePropertyInformation()
                )
        for shown in self._new(session, "representations"):
            source = _input_of(shown)
            if source and source.GetXMLName() in _LIGHT and not session.GetInLoadXMLState():
                _present(shown, source, session.GetSelectionModel("ActiveView").GetCurrentProxy())

    def _new(self, session: Any, group: str) -> list[Any]:
        walker, found = vtkSMProxyIterator(), []
        walker.SetSessionProxyManager(session)
        walker.SetModeToOneGroup()
        walker.Begin(group)
        while not walker.IsAtEnd():
            proxy = walker.GetProxy()
            identity = proxy.GetAddressAsString(""), proxy.GetGlobalID()
            if identity not in self._seen:
                self._seen.add(identity)
                found.append(proxy)
            walker.Next()
        return found


def _input_of(shown: Any) -> Any:
    """The source of a representation of geometry, or None."""
    if not shown.GetProperty("MapScalars"):
        return None
    return vtkSMPropertyHelper(shown, "Input").GetAsProxy()


def _present(shown: Any, source: Any, view: Any) -> None:
    """Light a new picture, and aim the camera at it if nothing else is in the view."""
    for name, value in _LIGHT[source.GetXMLName()].items():
        if shown.GetProperty(name):
            shown.GetProperty(name).SetElement(0, value)
    shown.UpdateVTKObjects()
    if view is None or not view.IsA("vtkSMRenderViewProxy"):
        return

    def aim(*_: object) -> None:
        view.RemoveObserver(tag)
        listed = view.GetProperty("Representations")
        others = [listed.GetProxy(k) for k in range(listed.GetNumberOfProxies())]
        visible = [
            one for one in others if _input_of(one) and one.GetProperty("Visibility").GetElement(0)
        ]
        if all(_input_of(one) is source for one in visible):
            view.ResetCamera(True)
            camera = view.GetActiveCamera()
            camera.Dolly(_FILL)
            camera.SetParallelScale(camera.GetParallelScale() / _FILL)
            view.SynchronizeCameraProperties()

    tag = view.AddObserver("StartEvent", aim)
