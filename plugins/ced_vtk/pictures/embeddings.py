"""The trajectory embedding and the ensemble embedding."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

import ced_core as ced
from ced_core.alignment import substitutions
from ced_core.runtime import Floats

from ..convert.arrays import Columns
from ..model.ensemble import Ensemble, first_time
from ..model.matrices import Matrix
from .callouts import callouts
from .model import Label, Layer, Part, Picture, stacked


def trajectories(
    ensemble: Ensemble, embedding: ced.Embedding, smoothing: int = 0, thickness: float = 1.0
) -> tuple[Picture, Columns]:
    """Each TVPD as a curve, joined to its centroid by its alignment; and the unsmoothed points."""
    members, sizes = ensemble.members, [len(p) for p in ensemble.tvpds]
    curves = [
        _smoothed(curve, smoothing) for curve in np.split(embedding.points, np.cumsum(sizes)[:-1])
    ]
    extent = _extent(embedding.points)
    colour = "cluster" if all(member.cluster >= 0 for member in members) else "member"
    parts: dict[bool, list[Part]] = {False: [], True: []}
    for index, (member, curve) in enumerate(zip(members, curves, strict=True)):
        starts = member.tvpd.starts
        values: dict[str, Any] = {
            "time": starts[:-1],
            "elapsed": starts[:-1] - first_time(member.data),
        }
        segments = np.stack([curve[:-1], curve[1:]], axis=1)
        parts[member.role == "centroid"].append(
            (segments, {"member": index, "cluster": member.cluster, **values})
        )
    joins = []
    for link in ensemble.links:
        a, b, found = (
            ensemble.names.index(link.first),
            ensemble.names.index(link.second),
            link.alignment,
        )
        (i, j), both = substitutions(found.indices).T, (found.indices >= 0).all(axis=1)
        values = {"time": found.times[both, 1], "operation": 0, "cost": found.costs[both]}
        shapes = np.stack([curves[a][i], curves[b][j]], axis=1)
        joins.append((shapes, {"member": b, "cluster": members[b].cluster, **values}))
    radius = 0.004 * extent * thickness
    layers = [
        stacked("Members", parts[False], "elapsed" if parts[True] else colour, radius),
        stacked("Centroids", parts[True], colour, 1.8 * radius),
        stacked("Alignments", joins, "cost", 0.2 * radius),
    ]
    centre = embedding.points[:, :2].mean(axis=0)
    named = {  # A name points at its curve's outermost place, where there is most room.
        member.name: curve[np.argmax(np.linalg.norm(curve[:, :2] - centre, axis=1))]
        for member, curve in zip(members, curves, strict=True)
        if len(curve)
    }
    drawn = np.concatenate([layer.shapes for layer in layers])
    crowd = np.concatenate([embedding.points, *np.linspace(drawn[:, 0], drawn[:, 1], 5)])
    labels, guides = callouts(list(named), np.array([*named.values()]), crowd, extent)
    columns = {
        "member": np.repeat(ensemble.names, sizes),
        "cluster": np.repeat([member.cluster for member in members], sizes),
        "time": np.concatenate([p.starts for p in ensemble.tvpds]),
        **dict(zip("xyz", embedding.points.T, strict=True)),
    }
    return Picture(layers, [*labels, _stress(embedding, labels, extent)], guides), columns


def ensemble_map(matrix: Matrix, embedding: ced.Embedding, thickness: float = 1.0) -> Picture:
    """One point for each member, coloured by cluster. Its other two layers are empty."""
    n = len(matrix.names)
    points = np.column_stack([embedding.points, np.zeros(n)])[:, :3]
    extent = _extent(points)
    clusters = np.full(n, -1) if matrix.clusters is None else matrix.clusters
    colour = "member" if matrix.clusters is None else "cluster"
    radius = extent * thickness * min(0.018, 0.1 / np.sqrt(n))
    layer = Layer(
        "Members", points[:, None], {"member": np.arange(n), "cluster": clusters}, colour, radius
    )
    labels, guides = callouts(matrix.names, points, points, extent)
    layers = [layer, stacked("Centroids", [], ""), stacked("Alignments", [], "")]
    return Picture(layers, [*labels, _stress(embedding, labels, extent)], guides)


def _extent(points: Floats) -> float:
    return float(np.ptp(points, axis=0).max()) or 1.0


def _smoothed(curve: Floats, passes: int) -> Floats:
    """Average each point with its neighbours `passes` times; the ends stay."""
    curve = curve.copy()
    for _ in range(passes):
        curve[1:-1] = (curve[:-2] + 2 * curve[1:-1] + curve[2:]) / 4
    return curve


def _stress(embedding: ced.Embedding, labels: Sequence[Label], extent: float) -> Label:
    text = f"MDS stress {embedding.stress:.3f}"
    if embedding.landmarks < len(embedding.points):
        text += f" (estimated; {embedding.landmarks} landmarks)"
    x, y = embedding.points[:, 0], [*embedding.points[:, 1], *(label.at[1] for label in labels)]
    return Label(text, ((x.min() + x.max()) / 2, min(y) - 0.08 * extent, 0), 0.026 * extent, 0.5)
