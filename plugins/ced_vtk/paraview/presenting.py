"""What the window shows when a filter is first applied, or an output is first made visible."""

from __future__ import annotations

from typing import Any

from paraview import servermanager, simple

from ..pictures.model import FRAME_NOTE
from . import colouring, dashboards, framing, views
from .looks import LOOKS

_READERS = ("CEDEnsembleReader", "CEDOpenRuns", "CEDSampleEnsemble")
_DASHBOARDS = ("CEDDashboard", "CEDPairDashboard")
_HAS_THE_CLOCK = "CEDClock"  # the annotation of a filter whose frames are the only time steps


def present(proxy: Any) -> bool:
    """Show a filter's picture, unless it has failed. Say whether that is done with."""
    source = servermanager._getPyProxy(proxy)
    if _is_deleted(proxy) or proxy.HasAnnotation(views.SHOWN):
        return True
    source.UpdatePipeline(simple.GetTimeKeeper().Time)
    if _get_error(source):
        return False
    kind = source.GetXMLName()
    proxy.SetAnnotation(views.SHOWN, "1")
    if kind in _DASHBOARDS:
        _build_dashboard(source)
    else:
        if kind in _READERS and dashboards.has_fields(source):
            _show_fields(source)
        elif kind in ("CEDFeatureMatching", "CEDTimeline"):
            views.open_tab(dashboards.lay_out_features(source), views.name_of(source))
        else:
            _show(source, source)
        simple.SetActiveSource(source)
        _follow_frames(source)
    _render_layout()
    return True


def _is_deleted(proxy: Any) -> bool:
    return proxy.GetSessionProxyManager().GetProxyName("sources", proxy) is None


def _get_error(source: Any) -> str:
    source.SMProxy.UpdatePropertyInformation()
    return str(source.SMProxy.GetProperty("Error").GetElement(0) or "")


def _render_layout() -> None:
    if (active := simple.GetActiveView()) is not None:
        for view in simple.GetViewsInLayout(simple.GetLayout(active)):
            view.StillRender()


def _build_dashboard(runs: Any) -> None:
    if runs.GetXMLName() == "CEDPairDashboard":
        _, built = dashboards.build_pair_dashboard([runs], {})
    else:
        _, built = dashboards.build_ensemble_dashboard([runs], {}, may_pair=True)
    if failed := [one for one in built.filters if _get_error(one)]:
        simple.SetActiveSource(failed[0])


def _show_fields(runs: Any) -> None:
    dashboards.go_to_middle_step(runs)
    _show(dashboards.Builder({}).add("CEDFields", "Fields", Input=runs), runs)


def _show(source: Any, applied: Any) -> None:
    """In the active view, if that is empty or has only the filter's input; else in a new tab."""
    view = simple.GetActiveView() or views.fill_empty_cell()
    if view is None or not view.SMProxy.IsA("vtkSMRenderViewProxy"):
        views.open_tab(source, views.name_of(source))
        return
    others = [one.Input for one in framing.list_visible_data(view)]
    given = getattr(applied, "Input", None)
    if not all(_is_diagrams(one) and _is_same(one, given) for one in others):
        views.open_tab(source, views.name_of(source))
        return
    views.show(source, view)
    if not (layout := simple.GetLayout(view)).IsSplitCell(0):
        simple.RenameLayout(views.name_of(source), layout)


def _is_diagrams(source: Any) -> bool:
    return source.GetXMLName().startswith("CED") and views.choose_look(source).is_data


def _is_same(source: Any, other: Any) -> bool:
    return getattr(other, "SMProxy", None) is source.SMProxy


def keep_framed(view: Any) -> None:
    """Go on framing a view that a state has brought back."""
    framing.keep_framed(view)
    view.StillRender()


def frame_restored_view(proxy: Any) -> None:
    """Frame a view that Redo has brought back without its camera."""
    view = servermanager._getPyProxy(proxy)
    if proxy.HasAnnotation(FRAME_NOTE) and (shown := framing.list_visible_data(view)):
        views.take_over(view, views.choose_look(shown[0].Input))
        view.StillRender()


def follow(proxy: Any) -> None:
    """Bring into line with a filter's new properties what ParaView would not."""
    source = servermanager._getPyProxy(proxy)
    if source.GetXMLName() == "CEDPersistenceDiagrams":
        dashboards.follow_field(source)
    _follow_frames(source)
    _render_layout()


def _follow_frames(source: Any) -> None:
    """While a filter animates, Play runs through its frames alone, and not the runs' times too."""
    is_animated = source.SMProxy.GetProperty("Animate") is not None and bool(source.Animate)
    if is_animated == source.SMProxy.HasAnnotation(_HAS_THE_CLOCK):
        return
    scene, others = simple.GetAnimationScene(), []
    if is_animated:
        others = [one for one in simple.GetSources().values() if not _is_same(source, one)]
        source.SMProxy.SetAnnotation(_HAS_THE_CLOCK, "1")
    else:
        source.SMProxy.RemoveAnnotation(_HAS_THE_CLOCK)
    scene.TimeKeeper.SuppressedTimeSources = others
    scene.UpdateAnimationUsingDataTimeSteps()
    scene.GoToFirst()


def adopt(proxy: Any) -> None:
    """Style an output that the user has made visible, and frame it if its view has nothing else."""
    shown = servermanager._getPyProxy(proxy)
    view = next((one for one in simple.GetViews() if shown in one.Representations), None)
    if view is None or proxy.HasAnnotation(colouring.NOTE):
        return
    source = shown.Input
    if shown.GetXMLName() == "XYChartRepresentation":
        views.set_up_chart(shown, view)
    elif source.GetXMLName() in LOOKS and proxy.GetProperty("MapScalars"):
        if all(_is_same(source, one.Input) for one in framing.list_visible_data(view)):
            views.take_over(view, views.choose_look(source))
            views.style_representation(
                shown, not dashboards.has_fields(source) and _is_diagrams(source)
            )
        else:
            views.set_lighting(shown)
    view.StillRender()
