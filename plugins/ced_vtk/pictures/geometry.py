"""Pictures as vtkPolyData, labels included, so that Save Data keeps them whole."""

from __future__ import annotations

import unicodedata

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkPolyData
from vtkmodules.vtkFiltersCore import vtkAppendPolyData, vtkGlyph3D, vtkTubeFilter
from vtkmodules.vtkFiltersSources import vtkSphereSource
from vtkmodules.vtkRenderingFreeType import vtkVectorText

from ced_core.runtime import Floats

from ..convert import arrays
from ..convert.arrays import Data
from .model import Label, Layer, Paths, Picture, camera_axes

_BALL_MERIDIANS, _BALL_PARALLELS = 20, 12
_TUBE_SIDES = 10
_MIDDLE_OF_A_LETTER = 0.42  # above the baseline of VTK's vector font


def convert_picture(picture: Picture) -> list[Data]:
    """One data set for each layer, then the labels."""
    return [*map(convert_layer, picture.layers), convert_labels(picture)]


def convert_layer(layer: Layer) -> Data:
    """A layer, with its colour array active. Points hold their arrays as point data."""
    parts = [_make_shapes(part) for part in layer.split_by_thickness()]
    if len(parts) == 1:
        return parts[0]
    whole = vtkAppendPolyData()
    for part in parts:
        whole.AddInputData(part)
    whole.Update()
    return whole.GetOutput()


def convert_paths(paths: Paths) -> Data:
    """Polylines. A path of one point is a vertex, and VTK has those first."""
    data, ids = vtkPolyData(), np.arange(len(paths.points))
    data.SetPoints(arrays.make_points(paths.points))
    is_lone = paths.sizes == 1
    for put, own in ((data.SetVerts, is_lone), (data.SetLines, ~is_lone)):
        offsets = np.append(0, np.cumsum(paths.sizes[own]))
        put(arrays.make_cell_array(offsets, ids[np.repeat(own, paths.sizes)]))
    order = np.argsort(~is_lone, kind="stable")
    arrays.put_arrays(data.GetPointData(), paths.of_points)
    arrays.put_arrays(data.GetCellData(), {k: own[order] for k, own in paths.of_paths.items()})
    return data


def _make_shapes(layer: Layer) -> Data:
    count, corners, _ = layer.shapes.shape
    data = vtkPolyData()
    data.SetPoints(arrays.make_points(layer.shapes))
    cells = arrays.make_cells(np.arange(count * corners).reshape(count, corners))
    if corners == 1:
        data.SetVerts(cells)
    elif corners == 2:
        data.SetLines(cells)
    else:
        data.SetPolys(cells)
    numbers = {name: values for name, values in layer.arrays.items() if values.dtype.kind != "U"}
    arrays.put_arrays(_get_attributes(data, corners), numbers)
    if layer.radius and count and corners < 3:
        data = _make_balls(data, layer.radius) if corners == 1 else _make_tubes(data, layer.radius)
    if layer.colour in layer.arrays:
        _get_attributes(data, corners).SetActiveScalars(layer.colour)
    return data


def _get_attributes(data: Data, corners: int) -> Data:
    return data.GetPointData() if corners == 1 else data.GetCellData()


def _make_balls(points: Data, radius: float) -> Data:
    ball, glyphs = vtkSphereSource(), vtkGlyph3D()
    ball.SetRadius(radius)
    ball.SetThetaResolution(_BALL_MERIDIANS)
    ball.SetPhiResolution(_BALL_PARALLELS)
    glyphs.SetSourceConnection(ball.GetOutputPort())
    glyphs.ScalingOff()
    glyphs.OrientOff()
    return _run(glyphs, points)


def _make_tubes(lines: Data, radius: float) -> Data:
    tubes = vtkTubeFilter()
    tubes.SetRadius(radius)
    tubes.SetNumberOfSides(_TUBE_SIDES)
    return _run(tubes, lines)


def _run(algorithm: Data, data: Data) -> Data:
    algorithm.SetInputData(data)
    algorithm.Update()
    return algorithm.GetOutput()


def convert_labels(picture: Picture) -> Data:
    """The labels as triangles that face the viewer, and the guides as lines.

    Letters are outlined too, as a stroke thinner than a pixel would otherwise vanish.
    """
    plane = camera_axes(picture.towards)[:2]
    letters = [_make_lettering(label, plane) for label in picture.labels]
    lines = np.concatenate([picture.guides, *(outline for _, outline in letters)])
    triangles = np.concatenate([np.empty((0, 3, 3)), *(filled for filled, _ in letters)])
    ends, data = 2 * len(lines), vtkPolyData()
    data.SetPoints(arrays.make_points(np.append(lines, triangles)))
    data.SetLines(arrays.make_cells(np.arange(ends).reshape(-1, 2)))
    data.SetPolys(arrays.make_cells(ends + np.arange(3 * len(triangles)).reshape(-1, 3)))
    return data


def _make_lettering(label: Label, plane: Floats) -> tuple[Floats, Floats]:
    """VTK's vector font has ASCII alone: accents are dropped, and other letters become "?"."""
    plain = (c for c in unicodedata.normalize("NFKD", label.text) if not unicodedata.combining(c))
    source = vtkVectorText()
    source.SetText("".join(plain).encode("ascii", "replace").decode())
    source.Update()
    triangles = arrays.get_connectivity(source.GetOutput().GetPolys())[1].reshape(-1, 3)
    if not len(triangles):
        return np.empty((0, 3, 3)), np.empty((0, 2, 3))
    x, y, _ = arrays.get_points(source.GetOutput()).T.astype(np.float64)
    x, y = x - x.min() - label.anchor * np.ptp(x), y - _MIDDLE_OF_A_LETTER
    points = label.at + label.size * np.column_stack((-y, x) if label.upright else (x, y)) @ plane
    edges = np.sort(triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), axis=1)
    edges, uses = np.unique(edges, axis=0, return_counts=True)
    outline = edges[uses == 1]  # An inner edge belongs to two triangles.
    return points[triangles], points[outline]
