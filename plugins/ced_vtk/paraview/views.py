"""Showing a filter's picture in a view, and views in a tab."""

from __future__ import annotations

from typing import Any

from paraview import simple

from ..pictures.colours import INK
from ..pictures.model import FRAME_NOTE
from . import colouring, framing
from .looks import ACROSS, DATA, DRAWN, LOOKS, Look

SHOWN = "CEDShown"  # the annotation of a filter that needs no more showing, as after Redo

_GREY = [0.6, 0.6, 0.6]
_AXIS_FONT_SIZE = 13

Tree = Any
"""A filter; or ("row" or "column", the first part's share, a tree, a tree)."""


def choose_look(source: Any) -> Look:
    """A reader that holds diagrams has the look of data."""
    return LOOKS.get(source.GetXMLName(), DATA)


def name_of(source: Any) -> str:
    """What the Pipeline Browser calls it."""
    return str(source.SMProxy.GetSessionProxyManager().GetProxyName("sources", source.SMProxy))


def show(source: Any, view: Any) -> None:
    """Make `view` one of this filter's picture alone."""
    for other in framing.list_visible_data(view):
        other.Visibility = 0
    simple.HideUnusedScalarBars(view)
    take_over(view, choose_look(source))
    source.SMProxy.SetAnnotation(SHOWN, "1")
    simple.RenameView(name_of(source), view)
    for port in choose_look(source).ports:
        style_representation(
            simple.Show(simple.OutputPort(source, port), view), choose_look(source).is_data
        )
    framing.refresh_view(view)


def take_over(view: Any, look: Look) -> None:
    """Make a view white, look from the picture's side, and keep it framed."""
    view.UseColorPaletteForBackground, view.Background = 0, [1, 1, 1]
    view.OrientationAxesVisibility, view.UseFXAA = 0, 0
    view.CameraFocalPoint, view.CameraPosition = [0, 0, 0], list(look.towards)
    view.CameraViewUp = [0, 1, 0]
    if not view.SMProxy.HasAnnotation(FRAME_NOTE):
        framing.keep_framed(view.SMProxy)
    framing.take_charge(view.SMProxy)


def set_lighting(shown: Any) -> None:
    """Flat shapes show their colours as they are, and balls and tubes get some shade."""
    shown.Ambient, shown.Diffuse = (0.4, 0.7) if choose_look(shown.Input).is_shaded else (1, 0)


def style_representation(shown: Any, is_data: bool) -> None:
    """Fit a representation for a white view."""
    set_lighting(shown)
    shown.DiffuseColor = shown.AmbientColor = INK
    colouring.manage_colours(shown)
    if shown.Input.GetXMLName() == "CEDTracks":
        _style_tracks(shown)
    if is_data:
        _add_axes(shown.DataAxesGrid)


def _style_tracks(shown: Any) -> None:
    """They are plain lines and points, and show through a field in three dimensions."""
    shown.LineWidth, shown.PointSize = 2, 8 if shown.Input.Port == 1 else 2
    bounds = shown.Input.GetDataInformation().GetBounds()
    if shown.Input.Port == 2 and all(bounds[k] < bounds[k + 1] for k in (0, 2, 4)):
        shown.Opacity = 0.3


def _add_axes(grid: Any) -> None:
    grid.GridAxesVisibility, grid.GridColor = 1, _GREY
    grid.XTitle, grid.YTitle, grid.ZTitle = "birth", "death", "time"
    grid.ZAxisUseCustomLabels = 1  # Depth is scaled time, so its numbers would mislead.
    for part in ("XTitle", "YTitle", "ZTitle", "XLabel", "YLabel", "ZLabel"):
        setattr(grid, f"{part}Color", INK)
        setattr(grid, f"{part}FontSize", _AXIS_FONT_SIZE)


def set_up_chart(shown: Any, view: Any) -> None:
    """Have a chart draw a table's main column over its time, and a lag on an axis of its own."""
    rows = shown.Input.GetDataInformation().GetRowDataInformation()
    columns = [rows.GetArrayInformation(k).GetName() for k in range(rows.GetNumberOfArrays())]
    across = next((name for name in ACROSS if name in columns), "")
    drawn = next((name for name in DRAWN if name in columns), "")
    if not drawn:
        return
    shown.UseIndexForXAxis, shown.SeriesVisibility = int(not across), [drawn]
    view.LeftAxisTitle, view.BottomAxisTitle = drawn, across
    if across:
        shown.XArrayName = across
    if "lag" in columns:
        shown.SeriesVisibility, shown.SeriesPlotCorner = [drawn, "lag"], [drawn, "0", "lag", "1"]
        view.RightAxisTitle = "lag"


def split_evenly(direction: str, parts: list[Tree]) -> Tree:
    """A row or a column of parts of one size."""
    first, *rest = parts
    return (direction, 1 / len(parts), first, split_evenly(direction, rest)) if rest else first


def fill_empty_cell() -> Any:
    """A new render view where the user has split a tab and chosen no view; else None."""
    for layout in simple.GetLayouts().values():
        cells = [0]
        for cell in cells:
            if layout.IsSplitCell(cell):
                cells += [2 * cell + 1, 2 * cell + 2]
            elif layout.GetView(cell) is None:
                view = simple.CreateView("RenderView")
                layout.AssignView(cell, view)
                return view
    return None


def _free_view() -> Any:
    """The active view, if it is a render view that shows nothing; else None."""
    view = simple.GetActiveView()
    is_render_view = view is not None and view.SMProxy.IsA("vtkSMRenderViewProxy")
    return view if is_render_view and not framing.list_visible_data(view) else None


def open_tab(tree: Tree, name: str) -> Any:
    """A layout with a view for each filter of `tree`. It takes the place of an empty tab."""
    simple._DisableFirstRenderCameraReset()
    spare = _free_view()
    layout = simple.GetLayout(spare) if spare is not None else None
    if layout is None or layout.IsSplitCell(0):
        layout, spare = simple.CreateLayout(name), None
    else:
        simple.RenameLayout(name, layout)
    placed: list[tuple[Any, Any]] = []

    def place(node: Tree, cell: int) -> None:
        if isinstance(node, tuple):
            direction, share, first, second = node
            (layout.SplitHorizontal if direction == "row" else layout.SplitVertical)(cell, share)
            place(first, 2 * cell + 1)
            place(second, 2 * cell + 2)
        elif spare is not None and not placed:  # A split has moved it to the first cell.
            placed.append((node, spare))
        else:
            placed.append((node, simple.CreateView("RenderView")))
            layout.AssignView(cell, placed[-1][1])

    place(tree, 0)
    for source, view in placed:
        show(source, view)
    simple.SetActiveView(placed[0][1])
    for _, view in placed:
        if view.GetInteractor():  # It is in a window.
            view.StillRender()
    return layout
