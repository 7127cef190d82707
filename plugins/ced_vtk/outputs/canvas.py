"""A picture as a Matplotlib figure. It needs neither pyplot nor a display."""

from __future__ import annotations

import io

from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from ..pictures.model import CENTRE, LEFT, RIGHT, Picture
from ..pictures.sheet import INK, Legend, Marks, flatten_picture

_DPI = 100  # A pixel of the sheet is one of the figure.
_POINTS = 72 / _DPI  # in a pixel
_ALIGNMENT = {LEFT: "left", CENTRE: "center", RIGHT: "right"}
_MOST_IN_A_ROW = 5  # of a legend's entries
# In pixels:
_PAD, _LEGENDS = 8, 75
_LEGEND_WIDTH, _RAMP_WIDTH, _RAMP_HEIGHT = 260, 200, 12


class _Shown(Figure):
    """A notebook shows it, even where pyplot has never been imported."""

    def _repr_png_(self) -> bytes:
        stream = io.BytesIO()
        self.savefig(stream, format="png")
        return stream.getvalue()


def paint_picture(picture: Picture) -> Figure:
    """The picture, with its legends in a row under it."""
    sheet = flatten_picture(picture)
    width = max(sheet.width, _LEGEND_WIDTH * len(sheet.legends)) + 2 * _PAD
    height = sheet.height + 2 * _PAD + (_LEGENDS if sheet.legends else 0)
    figure = _Shown(figsize=(width / _DPI, height / _DPI), dpi=_DPI)
    left = (sheet.width - width) / 2
    axes = figure.add_axes((0, 0, 1, 1), xlim=(left, left + width), ylim=(height - _PAD, -_PAD))
    axes.set_axis_off()
    for image in sheet.images:
        (x0, y0), (x1, y1) = image.top_left, image.bottom_right
        axes.imshow(image.colours, aspect="auto", extent=(x0, x1, y1, y0), zorder=-1)
    for marks in sheet.marks:
        _paint(axes, marks)
    order = 2 if sheet.guides_on_top else 0
    guides = LineCollection(list(sheet.guides), colors=INK, linewidths=0.6, zorder=order)
    axes.add_collection(guides, autolim=False)
    for label in sheet.labels:
        axes.text(
            *label.at[:2],
            label.text,
            color=INK,
            fontsize=label.size * _POINTS,
            ha=_ALIGNMENT[label.anchor],
            va="center",
            rotation=90 if label.upright else 0,
            rotation_mode="anchor",
            parse_math=False,
        )
    for k, legend in enumerate(sheet.legends):
        from_centre = _LEGEND_WIDTH * (k - (len(sheet.legends) - 1) / 2)
        _add_legend(figure, legend, 0.5 + from_centre / width, width, height)
    return figure


def _paint(axes: Axes, marks: Marks) -> None:
    shapes, colours, size = marks.shapes, marks.colours, marks.thickness * _POINTS
    if shapes.shape[1] == 1:
        axes.scatter(shapes[:, 0, 0], shapes[:, 0, 1], s=size**2, c=colours, linewidths=0, zorder=1)
    elif shapes.shape[1] == 2:
        lines = LineCollection(list(shapes), colors=colours, linewidths=max(size, 0.4), zorder=1)
        lines.set_capstyle("round")
        axes.add_collection(lines, autolim=False)
    else:
        faces = PolyCollection(list(shapes), color=colours, linewidths=0.3, zorder=1)
        axes.add_collection(faces, autolim=False)


def _add_legend(figure: Figure, legend: Legend, middle: float, width: float, height: float) -> None:
    """`middle` is a share of the figure's width, and its `width` and `height` are pixels."""
    colours = legend.colours
    if colours.categories:
        figure.legend(
            handles=[Patch(color=colours.by_category[v], label=t) for v, t in colours.categories],
            title=legend.title,
            loc="upper center",
            bbox_to_anchor=(middle, _LEGENDS / height),
            ncols=_MOST_IN_A_ROW,
            frameon=False,
            handlelength=0.9,
            handletextpad=0.3,
            columnspacing=0.8,
        )
        return
    across, up = _RAMP_WIDTH / width, _RAMP_HEIGHT / height
    bar = figure.add_axes((middle - across / 2, 0.45 * _LEGENDS / height, across, up))
    ramp = LinearSegmentedColormap.from_list("", colours.stops)
    scale = ScalarMappable(Normalize(*legend.limits), ramp)
    figure.colorbar(scale, bar, orientation="horizontal", ticks=MaxNLocator(3))
    bar.set_title(legend.title, fontsize="medium")
