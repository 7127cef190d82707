"""The outputs of CED Fields: the picture of some steps, and what a view needs to colour it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkImageData

from ced_core.runtime import check_choice

from ..convert import arrays
from ..convert.arrays import Data
from ..fields.arithmetic import measure_values
from ..model.options import parse_option_number
from ..pictures.axes import name_quantity
from ..pictures.colours import Scale
from ..pictures.gallery import STYLES, Styling, draw_gallery
from ..pictures.model import Picture
from ..pictures.panels import Panel, locate_marks
from ..pictures.rasters import PROJECTED, VOXELS
from ..pictures.solids import fill_volume
from ..pictures.steps import Step
from ..text.numbers import format_number
from ..text.words import format_list
from .blocks import PICTURE
from .galleries import Plan


class Look(NamedTuple):
    """What holds for all members and times."""

    array: str
    unit: str
    scale: Scale


def parse_styling(style: str, contour_values: str, slice_position: Sequence[float]) -> Styling:
    """From the properties of those names."""
    check_choice("Style", style, STYLES)
    texts = contour_values.replace(",", " ").split()
    levels = [parse_option_number("Contour Values", text, "nothing") for text in texts]
    return Styling(style, levels, None if min(slice_position) < 0 else slice_position, 0.0)


def draw_fields(
    steps: list[Step],
    panels: list[Panel],
    plan: Plan,
    look: Look,
    how: Styling,
    convert: Callable[[Picture], list[Data]],
    notes: list[str],
) -> list[Data]:
    """The fields, marks, clusters, labels, difference and volume of the `steps`' `panels`."""
    remarks = _mark_features(panels, plan)
    clusters = [plan.clusters.get(step.name, -1) for step in steps] if plan.clusters else []
    picture, boxes = draw_gallery(panels, look.array, clusters, remarks, how)
    notes += _describe_style(panels, how)
    *layers, difference, labels = convert(picture)
    volume = vtkImageData()
    if boxes and how.style == "volume":
        volume = fill_volume(boxes[: len(steps)], look.array, look.scale.usual)
    limits = np.array([look.scale.limits, *(measure_values(step.field) for step in steps)])
    facts = {
        "colour_range": [np.nanmin(limits), np.nanmax(limits)],
        "colour_title": [name_quantity(look.array, look.unit)],
        "usual_value": [look.scale.usual],
        "style": [how.style if boxes else STYLES[0]],
    }
    for result in (layers[0], volume):
        arrays.put_arrays(result.GetFieldData(), facts)
    reach = {"colour_range": [-how.reach, how.reach], "style": facts["style"]}
    arrays.put_arrays(difference.GetFieldData(), reach)
    results = [*layers, labels, difference, volume]
    for result in results:
        arrays.put_arrays(result.GetFieldData(), {PICTURE: [1]})
    return results


def _mark_features(panels: list[Panel], plan: Plan) -> list[str]:
    """Put the plan's features on the first two panels, and return a remark on them."""
    if not plan.features:
        return []
    for side in range(2):
        panels[side] = replace(panels[side], marks=locate_marks(plan.features, side, plan.marked))
    return [
        "Feature 1 is born at 1b and dies at 1d." if plan.marked else "Their diagrams are equal."
    ]


def _describe_style(panels: list[Panel], how: Styling) -> list[str]:
    if panels[0].raster.values.ndim < 3:
        return [PROJECTED] * any(panel.raster.is_projected for panel in panels)
    lines = [f"A field is drawn on up to {VOXELS} voxels a side, which keep its extremes."]
    if how.style == "contours":
        lines.append(f"The contours are at {format_list(format_number(v, 4) for v in how.levels)}.")
    return lines
