"""The figures of each kind of result, with their captions."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import ced_core as ced
from ced_core.alignment import select_substitutions
from ced_core.runtime import Floats, Ints

from ...convert import writers
from ...model import analyses, scales, tables
from ...model.columns import Columns
from ...model.ensemble import Ensemble, Member
from ...model.matrices import Matrix
from ...model.settings import Settings
from ...outputs.svg import MOST_SEPARATE
from ...pictures import diagrams, embeddings, features, matrices
from ...pictures.charts import Axis, draw_chart, make_time_axis, w2_title
from ...pictures.colours import FAINT
from ...pictures.geometry import convert_layer
from ...pictures.sizes import trace_size
from ...pictures.strip import draw_strips
from ...text.words import make_printable
from .outcome import TVPD_FILE, Chart, Figure, Pairs

_MOST_STRIPS = 40
_MOST_VINEYARDS = 4
_FEWEST_POINTS, _MOST_POINTS = 10, 80  # of each member's curve, under the heat map
FEATURES = 5
LEAST_DRAWN = 0.02  # of the largest persistence, in a vineyard
VINES = "Each pair's path in time. Pairs under 2% of the largest persistence are not drawn."
_SHOWN = (
    "rank",
    "share",
    "dimension",
    "first_birth",
    "first_death",
    "second_birth",
    "second_death",
)


def of_matrix(
    matrix: Matrix, runs: Ensemble, metric: str, linkage: str = "average"
) -> list[Figure]:
    """The heat map, the ensemble embedding and the dendrogram of `runs` under a `metric`."""
    if len(matrix.names) < 2:
        return []
    heat_map = matrices.draw_heat_map(matrix)
    order = heat_map.layers[0].arrays["other"][: len(matrix.names)]
    pairs = _pairs(matrix, order, runs, is_ced=metric == "ced")
    return [
        Figure(
            "ensemble-embedding",
            "Ensemble embedding",
            "One point for each member, placed so that distances on the page come near the "
            "true ones.",
            embeddings.draw_ensemble_map(matrix, ced.embed(matrix.values)),
        ),
        Figure("heat-map", "Distances", "Like members are neighbours.", heat_map, pairs),
        Figure(
            "dendrogram",
            "Dendrogram",
            "Members join at the distance between their groups.",
            matrices.draw_dendrogram(matrix, linkage),
        ),
    ]


def _pairs(matrix: Matrix, order: Ints, runs: Ensemble, is_ced: bool) -> Pairs:
    """`order` is that of the heat map's rows."""
    like, n = runs.members[0], len(order)
    values: dict[str, Any] = {
        "names": [make_printable(name) for name in matrix.names],
        "order": order.tolist(),
        "values": [[float(f"{value:.5g}") for value in row] for row in matrix.values.tolist()],
    }
    if is_ced:
        durations, norms = zip(*map(scales.measure_sizes, runs.tvpds), strict=True)
        values |= {"durations": durations, "norms": norms, "unit": like.unit or "field units"}
    sizes, points = None, min(MOST_SEPARATE // n, _MOST_POINTS)
    if points >= _FEWEST_POINTS:
        curves = [trace_size(member, points) for member in runs.members]
        faint = [replace(curve, colour=FAINT, has_key=False) for curve in curves]
        sizes = draw_chart(faint, make_time_axis(runs.clock), Axis(w2_title(like, "norm")))
    return Pairs(values, sizes, TVPD_FILE if is_ced else "")


def of_sweep(sweep: Columns) -> Figure:
    """The chart of the silhouette over the number of clusters."""
    caption = "The mean silhouette for each k; higher is better."
    return Figure("sweep", "Number of clusters", caption, Chart(sweep, "k", "silhouette"))


def of_links(ensemble: Ensemble) -> list[Figure]:
    """The strips."""
    caption = (
        "Each connector joins two matched subdivisions, coloured by its cost. "
        "Marks are subdivisions left unmatched. Beside each CED is its share of the members' norm."
    )
    if len(ensemble.links) > _MOST_STRIPS:
        caption += f" These are the first {_MOST_STRIPS} of {len(ensemble.links)}."
        ensemble = Ensemble(ensemble.members, ensemble.links[:_MOST_STRIPS])
    title = "Alignments" if len(ensemble.links) > 1 else "Alignment"
    return [Figure("strip", title, caption, draw_strips(ensemble))] if ensemble.links else []


def of_pair(pair: Ensemble, why: features.Features | None, prefix: str = "") -> list[Figure]:
    """The strip, the curves and the costliest substitution of two aligned members."""
    (link,) = pair.links
    figures, curves = of_links(pair), tables.curves(link)
    if why is not None:
        caption = (
            f"The costliest substitution. Lines join the {FEATURES} features that cost most, "
            "with their shares."
        )
        figures += [
            Figure(
                "lag",
                "Time lag",
                f"How much later {link.second} does what {link.first} does.",
                Chart(curves, "time", "lag", pair.clock, pair.clock.unit),
            ),
            Figure(
                "cost",
                "Cost",
                f"The cost of each substitution, over the time of {link.first}.",
                Chart(curves, "time", "cost", pair.clock),
            ),
            Figure("features", "Why they differ", caption, features.draw_matching(why, FEATURES)),
        ]
    return [replace(figure, name=prefix + figure.name) for figure in figures]


def costliest(pair: Ensemble) -> features.Features | None:
    """The features of the costliest substitution, if there is a substitution."""
    (link,) = pair.links
    return (
        features.rank_substitution_features(pair, link)
        if len(select_substitutions(link.alignment.indices))
        else None
    )


def shown_features(found: features.Features) -> dict[str, Columns]:
    """The table of the costliest features, under its title."""
    title = f"The costliest features, at {' and '.join(dict.fromkeys(found.moments))}"
    return {title: {name: found.columns[name][: found.costly(FEATURES)] for name in _SHOWN}}


def critical_point_files(found: features.Features) -> Callable[[Path], None]:
    """What writes the costliest features' places in both domains into a folder."""

    def write(folder: Path) -> None:
        layers = features.draw_critical_points(found, FEATURES)
        for side, layer in zip(("first", "second"), layers, strict=True):
            writers.write_data(convert_layer(layer), folder / f"critical-points-{side}.vtp")

    return write


def of_centroids(ensemble: Ensemble, history: Floats, s: Settings) -> list[Figure]:
    """The trajectory embedding, the strips and the energy."""
    embedding = analyses.trajectories(ensemble, s)
    caption = (
        "Each member is a curve through time. Thin lines are its alignment with its centroid, "
        "which is the thick curve."
    )
    picture, _ = embeddings.draw_trajectories(ensemble, embedding, smoothing=2)
    energy = Chart(tables.energy(history), "iteration", "energy")
    return [
        Figure("trajectories", "Trajectory embedding", caption, picture),
        *of_links(ensemble),
        Figure("energy", "Energy", "The sum of squared distances to the centroids.", energy),
    ]


def vineyards(members: list[Member]) -> list[Figure]:
    """The vineyards of the first few members."""
    return [
        Figure(
            f"vineyard-{k}",
            f"Vineyard of {member.name}",
            VINES,
            diagrams.draw_vineyard(member, diagrams.trace_vines(member), LEAST_DRAWN),
        )
        for k, member in enumerate(members[:_MOST_VINEYARDS])
        if len(member.data.times) > 1
    ]
