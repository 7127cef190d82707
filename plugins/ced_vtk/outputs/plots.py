"""Which picture shows each kind of result."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

import ced_core as ced
from ced_core.runtime import check_distance_matrix

from ..analyses import check, compare, forecast
from ..analyses.shared.figures import FEATURES, LEAST_DRAWN
from ..analyses.shared.variation import Variation
from ..model.clock import Clock
from ..model.ensemble import Ensemble, Member, link_pair
from ..model.matrices import Matrix
from ..model.tracks import Tracked
from ..pictures import diagrams, embeddings, features, matrices
from ..pictures.charts import Axis, Curve, draw_chart, make_time_axis, stack_charts, w2_title
from ..pictures.model import Picture
from ..pictures.monitors import draw_monitor
from ..pictures.recurrence import draw_recurrence
from ..pictures.sizes import trace_size
from ..pictures.strip import draw_strips
from ..pictures.tracks import draw_lifetimes
from ..text.words import format_count
from .canvas import paint_picture

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_KEYS = 12  # More curves than this go unnamed.
_ALONG_A_GEODESIC = 0, 0.25, 0.5, 0.75, 1


def plot(result: Any, runs: Ensemble | None = None) -> Figure:
    """Draw a result as a Matplotlib figure, which a notebook shows and `savefig` saves.

    Parameters
    ----------
    result : object
        A diagram, a series, a TVPD, a member, an ensemble, a distance matrix, a monitor, or what
        any analysis of `ced_core` returned. docs/python.md lists the picture of each.
    runs : Ensemble, optional
        The members that the result was computed from, in the same order. They give the picture its
        names, dates and units.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import ced_core as ced
    >>> import ced_vtk
    >>> figure = ced_vtk.plot(ced.Diagram([[0, 3], [1, 2]]))
    >>> "birth" in [text.get_text() for text in figure.axes[0].texts]
    True
    """
    if runs is not None and not isinstance(runs, Ensemble):
        raise ced.CEDError(f"runs is a {type(runs).__name__}; give an Ensemble, or leave it out.")
    for kind, picture_of in _PICTURES.items():
        if isinstance(result, kind):
            return paint_picture(picture_of(result, _Runs(runs)))
    raise ced.CEDError(
        f"There is no picture of a {type(result).__name__}; give a diagram, a TVPD, an ensemble, "
        "a distance matrix or the result of an analysis."
    )


class _Runs:
    """The names, the clock and the unit that the caller gave, or else stand-ins."""

    def __init__(self, ensemble: Ensemble | None) -> None:
        self.ensemble = ensemble
        self.clock = ensemble.clock if ensemble else Clock()

    def names(self, count: int) -> list[str]:
        if self.ensemble is None:
            return [str(k) for k in range(count)]
        if len(self.ensemble.members) != count:
            raise ced.CEDError(
                f"The result is of {format_count(count, 'member')}, and runs has "
                f"{len(self.ensemble.members)}; give the ones that it was computed from."
            )
        return self.ensemble.names

    def member(self, name: str, data: ced.Series | ced.TVPD) -> Member:
        unit = self.ensemble.members[0].unit if self.ensemble else ""
        return Member(name, data, clock=self.clock, unit=unit)


def _draw_diagram(x: ced.Diagram, _: _Runs) -> Picture:
    return diagrams.draw_diagram(x, diagrams.measure_value_range([x]), format_count(len(x), "pair"))


def _draw_matching(found: ced.Matching, runs: _Runs) -> Picture:
    first = runs.member("first", ced.Series([found.first], [0]))
    second = runs.member("second", ced.Series([found.second], [0]))
    matched = features.rank_features((first, second), (0.0, 0.0), found)
    return features.draw_matching(matched, FEATURES, title=f"W2 = {found.distance:.3g}")


def _draw_vineyard(member: Member, _: _Runs) -> Picture:
    return diagrams.draw_vineyard(member, diagrams.trace_vines(member), LEAST_DRAWN)


def _draw_ensemble(ensemble: Ensemble, _: _Runs) -> Picture:
    return draw_strips(ensemble) if ensemble.links else _draw_sizes(ensemble.members)


def _draw_sizes(members: Sequence[Member]) -> Picture:
    curves = [replace(trace_size(m), has_key=len(members) <= _MOST_KEYS) for m in members]
    return draw_chart(curves, make_time_axis(members[0].clock), Axis(w2_title(members[0], "norm")))


def _draw_alignment(found: ced.Alignment, runs: _Runs) -> Picture:
    if runs.ensemble is not None:
        runs.names(2)
        first, second = runs.ensemble.members
        _check_indices(found, first, second)
        return draw_strips(link_pair(first, second, found, 0.0))
    times, later = found.times[found.operations == "substitute"].T
    costs = found.costs[found.operations == "substitute"]
    across = Axis("time of the first")
    lag = draw_chart(
        [Curve(times, later - times)], across, Axis("lag of the second", has_zero=True)
    )
    return stack_charts(
        [lag, draw_chart([Curve(times, costs)], across, Axis("cost", has_zero=True))]
    )


def _check_indices(found: ced.Alignment, *members: Member) -> None:
    if (found.indices.max(axis=0, initial=-1) + 1).tolist() != [len(m.tvpd) for m in members]:
        raise ced.CEDError("The alignment is not of these two runs; give the ones that it is of.")


def _draw_geodesic(path: ced.Geodesic, runs: _Runs) -> Picture:
    return _draw_sizes(
        [runs.member(f"at {share:g}", path.at(share)) for share in _ALONG_A_GEODESIC]
    )


def _draw_array(values: Any, runs: _Runs) -> Picture:
    """A distance matrix; or the occurrences of a search, which come as a list."""
    if not (values.size if isinstance(values, np.ndarray) else values):
        raise ced.CEDError("The result is empty, so there is nothing to draw.")
    if isinstance(values, list | tuple) and isinstance(values[0], ced.Occurrence):
        return _draw_occurrences(values, runs)
    matrix = check_distance_matrix(values)
    return matrices.draw_heat_map(Matrix(runs.names(len(matrix)), matrix, None, []))


def _draw_occurrences(found: Sequence[ced.Occurrence], runs: _Runs) -> Picture:
    given = len(runs.ensemble.members) if runs.ensemble else 0
    names = runs.names(max(given, *(one.member + 1 for one in found)))
    starts, costs = np.array([(one.start, one.cost) for one in found]).T
    points = Curve(starts, costs, labels=[names[one.member] for one in found])
    return draw_chart(
        [points], make_time_axis(runs.clock), Axis("cost of the occurrence", has_zero=True)
    )


def _draw_by_member(values: Any, title: str, runs: _Runs, clusters: Any = None) -> Picture:
    """A point for each member, coloured by cluster."""
    names, rows = np.array(runs.names(len(values))), np.arange(len(values))
    clusters = np.zeros(len(values), np.int64) if clusters is None else clusters
    points = [
        Curve(rows[own], np.asarray(values)[own], f"cluster {k}", labels=names[own].tolist())
        for k in np.unique(clusters)
        for own in [clusters == k]
    ]
    return draw_chart(points, Axis("member"), Axis(title, has_zero=True))


def _draw_clustering(found: ced.Clustering, runs: _Runs) -> Picture:
    distances = [alignment.distance for alignment in found.alignments]
    return _draw_by_member(distances, "CED to its centroid", runs, found.labels)


def _draw_embedding(found: ced.Embedding, runs: _Runs) -> Picture:
    count, ensemble = len(found.points), runs.ensemble
    if ensemble and len(ensemble.members) != count == sum(map(len, ensemble.tvpds)):
        return embeddings.draw_trajectories(ensemble, found)[0]
    return embeddings.draw_ensemble_map(
        Matrix(runs.names(count), np.empty((0, 0)), None, []), found
    )


def _draw_aspect_clusters(found: ced.AspectClusters, runs: _Runs) -> Picture:
    matrix = Matrix(runs.names(len(found.labels)), found.matrix, found.labels, [])
    return embeddings.draw_ensemble_map(matrix, ced.embed(found.matrix))


def _draw_modes(found: ced.Modes | ced.AspectModes, runs: _Runs) -> Picture:
    members = (runs.member(name, ced.Series([], [])) for name in runs.names(len(found.scores)))
    return Variation(Ensemble(tuple(members)), found).draw_scores()


def _draw_forecast(found: ced.Forecast, runs: _Runs) -> Picture:
    futures = [runs.member("", future) for future in found.futures]
    return forecast.draw_futures(None, [runs.member("forecast", found.tvpd), *futures])


def _draw_backtest(found: ced.Backtest, _: _Runs) -> Picture:
    errors = {"forecast": found.forecast, "last diagram": found.hold, "mean": found.mean}
    curves = [Curve(found.members, values, name) for name, values in errors.items()]
    return draw_chart(curves, Axis("member left out"), Axis("error", has_zero=True))


def _draw_monitor_state(monitor: ced.Monitor, runs: _Runs) -> Picture:
    if monitor.level is None or not len(monitor.ratios):
        return _draw_by_member(monitor.distances, "CED to its nearest prefix", runs)
    return draw_monitor(monitor, runs.clock)


def _draw_tracks(found: ced.Tracks, runs: _Runs) -> Picture:
    when = np.unique(found.steps), np.unique(found.times)
    tracked = Tracked("", found, found.positions, np.full(3, np.inf), *when, runs.clock, False)
    return draw_lifetimes([tracked])


_PICTURES: dict[Any, Callable[[Any, _Runs], Picture]] = {
    ced.Diagram: _draw_diagram,
    ced.Matching: _draw_matching,
    (ced.Series, ced.TVPD): lambda data, runs: _draw_vineyard(runs.member("", data), runs),
    Member: _draw_vineyard,
    Ensemble: _draw_ensemble,
    ced.Alignment: _draw_alignment,
    ced.Geodesic: _draw_geodesic,
    (np.ndarray, list, tuple): _draw_array,
    ced.Occurrence: lambda found, runs: _draw_occurrences([found], runs),
    ced.Barycenter: lambda found, runs: _draw_vineyard(runs.member("barycenter", found.tvpd), runs),
    ced.Clustering: _draw_clustering,
    ced.Stability: lambda found, runs: _draw_by_member(found.members, "stability", runs),
    ced.Sweep: lambda found, _: draw_chart(
        [Curve(found.k, found.silhouette)], Axis("k"), Axis("mean silhouette")
    ),
    ced.Embedding: _draw_embedding,
    ced.GroupTest: lambda found, runs: compare.draw_effect(found, runs.clock),
    ced.Check: lambda found, runs: check.draw_ratios(found, "candidate", runs.clock),
    (ced.Modes, ced.AspectModes): _draw_modes,
    ced.AspectClusters: _draw_aspect_clusters,
    ced.Forecast: _draw_forecast,
    ced.Backtest: _draw_backtest,
    ced.Tracks: _draw_tracks,
    ced.Timeline: lambda found, runs: draw_recurrence(found, runs.clock),
    ced.Monitor: _draw_monitor_state,
}
