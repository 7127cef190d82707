"""What the window shows when a filter is first applied, or an output is first made visible."""

from __future__ import annotations

from typing import Any

from paraview import servermanager, simple

from ..pictures.model import FRAME_NOTE
from . import colouring, dashboards, framing, links, picking, timing, views
from .information import get_error, has_fields
from .links import is_same
from .looks import LOOKS, choose_look, is_drawn

_READERS = ("CEDEnsembleReader", "CEDOpenRuns", "CEDSampleEnsemble")
_DASHBOARDS = ("CEDDashboard", "CEDPairDashboard", "CEDBuildDashboard")
_ASKED = "CEDAsked"  # the annotation with the question of a filter's last dashboard


def present(proxy: Any) -> bool:
    """Show a filter's picture, unless it has failed. Say whether that is done with."""
    source = servermanager._getPyProxy(proxy)
    if _is_deleted(proxy) or proxy.HasAnnotation(views.SHOWN):
        return True
    source.UpdatePipeline(simple.GetTimeKeeper().Time)
    if get_error(source):
        return False
    kind = source.GetXMLName()
    proxy.SetAnnotation(views.SHOWN, "1")
    if kind in _DASHBOARDS:
        _build_dashboard(source)
    else:
        if kind in _READERS and has_fields(source):
            timing.go_to_middle_step(source)
            tree = dashboards.Builder([], {}).add(
                "CEDFields", "Fields", Input=source, Style="contours"
            )
        else:
            tree = dashboards.lay_out_first(source)
        views.add_cursors(_show(tree, views.name_of(source)))
        simple.SetActiveSource(source)
        _follow_frames(source)
    _render_layout()
    return True


def _is_deleted(proxy: Any) -> bool:
    return proxy.GetSessionProxyManager().GetProxyName("sources", proxy) is None


def _render_layout() -> None:
    if (active := simple.GetActiveView()) is not None:
        for view in simple.GetViewsInLayout(simple.GetLayout(active)):
            view.StillRender()
    timing.label_time_box()


def _build_dashboard(source: Any) -> None:
    is_filter = source.GetXMLName() == "CEDBuildDashboard"
    inputs = list(source.GetProperty("Input")) if is_filter else [source]
    question = (
        "pair" if source.GetXMLName() == "CEDPairDashboard" else source.GetProperty("Question")[0]
    )
    source.SMProxy.SetAnnotation(_ASKED, question)
    dashboards.build_dashboard(inputs, dashboards.fit_question(inputs, question), {})
    above = links.find_above(simple.GetActiveSource(), "CEDPersistenceDiagrams")
    for step in (above, links.find_above(simple.GetActiveSource(), "CEDBuildTVPD")):
        if step is not None and get_error(step):  # Its panel says what to change.
            simple.SetActiveSource(step)
            break


def _show(tree: views.Tree, name: str) -> Any:
    """One picture goes into the active view if that is empty; all else into a new tab."""
    view = simple.GetActiveView() or views.fill_empty_cell()
    is_free = view is not None and view.SMProxy.IsA("vtkSMRenderViewProxy")
    if isinstance(tree, tuple) or not is_free or framing.list_visible_data(view):
        return views.open_tab(tree, name)
    views.show(tree, view)
    if not (layout := simple.GetLayout(view)).IsSplitCell(0):
        simple.RenameLayout(name, layout)
    return layout


def follow_click(view: Any, x: int, y: int) -> None:
    """Have the other pictures follow a click on one."""
    picking.follow_click(servermanager._getPyProxy(view), x, y)
    _render_layout()


def follow_selection(proxy: Any) -> None:
    """The same for a selection."""
    if not _is_deleted(proxy):
        picking.follow_selection(servermanager._getPyProxy(proxy))
        _render_layout()


def label_time_box(_: Any) -> None:
    timing.label_time_box()


def keep_framed(view: Any) -> None:
    """Go on framing a view that a state has brought back."""
    framing.keep_framed(view)
    view.StillRender()


def frame_restored_view(proxy: Any) -> None:
    """Frame a view that Redo has brought back without its camera."""
    view = servermanager._getPyProxy(proxy)
    if proxy.HasAnnotation(FRAME_NOTE) and (shown := framing.list_visible_data(view)):
        views.take_over(view, choose_look(shown[0].Input))
        view.StillRender()


def follow(proxy: Any) -> None:
    """Bring into line with a filter's new properties what ParaView would not."""
    source = servermanager._getPyProxy(proxy)
    if _is_deleted(proxy):
        return
    kind, partners = source.GetXMLName(), links.find_partners(source)
    if kind == "CEDPersistenceDiagrams":
        links.follow_field(source)
    elif proxy.HasAnnotation(_ASKED) and proxy.GetProperty("Question"):
        if source.Question != proxy.GetAnnotation(_ASKED):
            _build_dashboard(source)
    elif proxy.HasAnnotation(links.DASHBOARD):
        links.follow_change(source, partners)
    _follow_frames(source)
    _render_layout()


def _follow_frames(source: Any) -> None:
    """While a filter animates, Play runs through its frames alone, and not the runs' times too."""
    is_animated = source.SMProxy.GetProperty("Animate") is not None and bool(source.Animate)
    if is_animated == source.SMProxy.HasAnnotation(timing.HAS_THE_CLOCK):
        return
    scene, others = simple.GetAnimationScene(), []
    if is_animated:
        others = [one for one in simple.GetSources().values() if not is_same(source, one)]
        source.SMProxy.SetAnnotation(timing.HAS_THE_CLOCK, "1")
    else:
        source.SMProxy.RemoveAnnotation(timing.HAS_THE_CLOCK)
    scene.TimeKeeper.SuppressedTimeSources = others
    scene.UpdateAnimationUsingDataTimeSteps()
    scene.GoToFirst()


def adopt(proxy: Any) -> None:
    """Style an output that the user has made visible, or move it out of a picture's way."""
    shown = servermanager._getPyProxy(proxy)
    view = next((one for one in simple.GetViews() if shown in one.Representations), None)
    if view is None or proxy.HasAnnotation(colouring.NOTE):
        return
    source = shown.Input
    if shown.GetXMLName() == "XYChartRepresentation" and source.GetXMLName().startswith("CED"):
        views.set_up_chart(shown, view)
        view.StillRender()
    if proxy.GetProperty("MapScalars") is None or _keep_picture_whole(shown, view):
        return
    if source.GetXMLName() in LOOKS:
        if all(is_same(source, one.Input) for one in framing.list_visible_data(view)):
            views.take_over(view, look := choose_look(source))
            views.style_representation(shown, look.is_data and not has_fields(source))
        else:
            views.set_lighting(shown)
    view.StillRender()


def _keep_picture_whole(shown: Any, view: Any) -> bool:
    """What is made of a picture joins it. What has other coordinates moves to a tab of its own.

    ParaView shows a new Slice or Contour in the active view, and hides its input there.
    """
    own = [one for one in view.Representations if one.SMProxy.HasAnnotation(colouring.NOTE)]
    if is_drawn(shown.Input) or not any(one.Visibility and is_drawn(one.Input) for one in own):
        return False
    origin = shown.Input
    while not origin.GetXMLName().startswith("CED") and origin.SMProxy.GetProperty("Input"):
        origin = origin.GetProperty("Input")[0]
    for one in own:
        if is_same(origin, one.Input) and origin.Port == one.Input.Port:
            one.Visibility = 1
            colouring.manage_colours(one)  # Its legend was hidden with it.
    if not is_drawn(origin):
        shown.Visibility = 0
        simple.HideUnusedScalarBars(view)
        views.open_plain_tab(shown.Input)
    view.StillRender()
    return True
