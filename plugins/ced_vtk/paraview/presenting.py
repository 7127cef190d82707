"""What the window shows when a filter is first applied, or an output is first made visible."""

from __future__ import annotations

from typing import Any

from paraview import servermanager, simple

from . import dashboards, framing, views
from .looks import LOOKS

READERS = ("CEDEnsembleReader", "CEDOpenRuns", "CEDSampleEnsemble")
DASHBOARDS = ("CEDDashboard", "CEDPairDashboard")


def present(proxy: Any) -> bool:
    """Show a filter's picture, unless it has failed. Say whether that is done with."""
    source = servermanager._getPyProxy(proxy)
    if views.name_of(source) == "None":  # It has been deleted.
        return True
    source.UpdatePipeline(simple.GetTimeKeeper().Time)
    if _error_of(source):
        return False
    kind = source.GetXMLName()
    if kind in DASHBOARDS:
        _build_dashboard(source)
    else:
        if kind in READERS and dashboards.has_fields(source):
            _show_fields(source)
        elif kind == "CEDFeatureMatching":
            views.tab(dashboards.of_features(source), views.name_of(source))
        else:
            _show(source, source)
        simple.SetActiveSource(source)
    _draw()
    return True


def _error_of(source: Any) -> str:
    source.SMProxy.UpdatePropertyInformation()
    return str(source.SMProxy.GetProperty("Error").GetElement(0) or "")


def _draw() -> None:
    if (active := simple.GetActiveView()) is not None:
        for view in simple.GetViewsInLayout(simple.GetLayout(active)):
            view.StillRender()


def _build_dashboard(runs: Any) -> None:
    if runs.GetXMLName() == "CEDPairDashboard":
        _, built = dashboards.of_pair([runs], {})
    else:
        _, built = dashboards.of_ensemble([runs], {}, may_pair=True)
    if failed := [one for one in built.filters if _error_of(one)]:
        simple.SetActiveSource(failed[0])


def _show_fields(runs: Any) -> None:
    dashboards.to_the_middle(runs)
    _show(dashboards.Builder({}).add("CEDFields", "Fields", Input=runs), runs)


def _show(source: Any, applied: Any) -> None:
    """In the active view, if that is empty or has only the filter's input; else in a new tab."""
    view = simple.GetActiveView() or views.in_an_empty_cell()
    if view is None or not view.SMProxy.IsA("vtkSMRenderViewProxy"):
        views.tab(source, views.name_of(source))
        return
    others = [one.Input for one in framing.visible_data(view)]
    given = getattr(applied, "Input", None)
    if not all(_is_diagrams(one) and _is_same(one, given) for one in others):
        views.tab(source, views.name_of(source))
        return
    views.show(source, view)
    if not (layout := simple.GetLayout(view)).IsSplitCell(0):
        simple.RenameLayout(views.name_of(source), layout)


def _is_diagrams(source: Any) -> bool:
    return source.GetXMLName().startswith("CED") and views.look_of(source).is_data


def _is_same(source: Any, other: Any) -> bool:
    return getattr(other, "SMProxy", None) is source.SMProxy


def keep_framed(view: Any) -> None:
    """Go on framing a view that a state has brought back."""
    framing.keep_framed(view)
    view.StillRender()


def follow_field(proxy: Any) -> None:
    """After a change to CED Persistence Diagrams, show the field that it now uses."""
    dashboards.follow_field(servermanager._getPyProxy(proxy))
    _draw()


def adopt(proxy: Any) -> None:
    """Style an output that the user has made visible, and frame it if its view has nothing else."""
    shown = servermanager._getPyProxy(proxy)
    view = next((one for one in simple.GetViews() if shown in one.Representations), None)
    if view is None:
        return
    source = shown.Input
    if shown.GetXMLName() == "XYChartRepresentation":
        views.plot(shown, view)
    elif source.GetXMLName() in LOOKS and proxy.GetProperty("MapScalars"):
        if all(_is_same(source, one.Input) for one in framing.visible_data(view)):
            views.take_over(view, views.look_of(source))
            views.dress(shown, not dashboards.has_fields(source) and _is_diagrams(source))
        else:
            views.light(shown)
    view.StillRender()
