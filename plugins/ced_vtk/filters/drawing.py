"""Filters that draw. Their layout properties never compute a distance again."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

import ced_core as ced
from ced_core.alignment import AFFORDABLE, ALPHA, Metric
from ced_core.runtime import check_choice, check_real, check_whole

from ..analyses.align import align_members
from ..analyses.shared.centroids import embed_subdivisions
from ..analyses.shared.figures import take_sample
from ..convert import arrays, storage, ttk
from ..convert.arrays import Data
from ..model.columns import Columns, add_metadata
from ..model.ensemble import Ensemble, Link, Member, first_time, is_interpolated
from ..model.matrices import Matrix
from ..model.settings import Settings
from ..pictures import diagrams, embeddings, features, matrices
from ..pictures.geometry import convert_layer, read_cursors
from ..pictures.model import Layer
from ..pictures.strip import draw_strips
from ..text.names import shorten_names
from ..text.numbers import format_percent
from ..text.words import format_count, format_list
from .base import GRID, POLY, TABLE, Filter
from .properties import UNSET, describe_unused

_EVER = 1e300
_IN_FRONT = 0.01  # of a picture's diagonal


class _OfEnsemble(Filter):
    def _member(self, name: str) -> Member:
        """The member called `name`; by default, or if it is the only one, the first."""
        ensemble = self._ensemble()
        if name and len(ensemble.members) > 1:
            return ensemble.named(name)
        return ensemble.members[0]

    def _take_sample(self, ensemble: Ensemble) -> Ensemble:
        """The input; or if it has very many alignments, some of them with their members."""
        if len(ensemble.links) <= AFFORDABLE:
            return ensemble
        shown = self._keep("sample", ensemble, lambda: take_sample(ensemble))
        self._say(f"{len(shown.links)} of the {len(ensemble.links):,} members are drawn.")
        return shown

    def _link_members(self) -> Ensemble:
        """The input with its alignments; without any, its first two members aligned."""
        ensemble = self._ensemble()
        if ensemble.links or ensemble.members[0].role == "pattern":
            return ensemble
        first, second = ensemble.pair()
        self._say(f"{first.name} and {second.name} are aligned with the default parameters.")
        self._say("To choose members or parameters, put CED Matching before this filter.")
        return self._keep(
            "links",
            ensemble,
            lambda: align_members(first, second, Settings(progress=self._progress)),
        )


class _Drawing(_OfEnsemble):
    thickness: float

    def _thickness(self) -> float:
        return check_real("Thickness", self.thickness, "[)", 0)


class CEDAlignmentStrip(_OfEnsemble):
    """Draws the alignments of its input as strips."""

    outputs = (POLY,) * 4

    shared_time_axis: int
    height: float

    def _execute(self) -> Sequence[Data]:
        ensemble = self._link_members()
        self._say(f"{format_count(len(ensemble.links), 'alignment')}.")
        ensemble = self._take_sample(ensemble)
        height = check_real("Height", self.height, "()", 0)
        return self._draw(draw_strips(ensemble, bool(self.shared_time_axis), height))


class CEDEmbedding(_Drawing):
    """MDS of the subdivisions of all members, or of the members themselves."""

    outputs = (POLY,) * 4 + (TABLE,)

    mode: str
    alpha: float
    landmarks: int
    smoothing: int
    dimensions: int
    threads: int

    def _execute(self) -> Sequence[Data]:
        mode = check_choice("Mode", self.mode, ("trajectories", "ensemble"))
        source = self._input(_read_matrix_or_ensemble)
        self._mention_unused(source, mode)
        if isinstance(source, Matrix) or mode == "ensemble":
            matrix = source if isinstance(source, Matrix) else self._matrix(source)
            dimensions = min(check_whole("Dimensions", self.dimensions, 2), 3)
            embedding = self._keep(
                "embedding", (matrix, dimensions), lambda: matrix.embed(dimensions)
            )
            self._say(*matrix.describe_estimate())
            picture = embeddings.draw_ensemble_map(matrix, embedding, self._thickness())
            names, columns = matrix.names, _tabulate_coordinates(matrix, embedding)
        else:
            source = self._take_sample(source)
            embedding, names = self._trajectories(source), source.names
            smoothing = check_whole("Smoothing", self.smoothing, 0)
            picture, columns = embeddings.draw_trajectories(
                source, embedding, smoothing, self._thickness()
            )
        self._say(picture.labels[-1].text + ".")
        results = _attach_member_names([*self._draw(picture), arrays.make_table(columns)], names)
        for result in results:
            arrays.put_arrays(result.GetFieldData(), {"stress": [embedding.stress]})
        return results

    def _mention_unused(self, source: Matrix | Ensemble, mode: str) -> None:
        if isinstance(source, Matrix):
            notes = describe_unused(self, "on a distance matrix", "alpha", "landmarks", "smoothing")
        elif mode == "ensemble":
            notes = describe_unused(self, "in the mode ensemble", "landmarks", "smoothing")
        else:
            notes = describe_unused(self, "in the mode trajectories", "dimensions")
        self._say(*notes)

    def _alpha(self, ensemble: Ensemble) -> float:
        alpha = self.alpha
        if alpha < 0:  # It is inherited.
            alpha = ALPHA if ensemble.alpha is None else ensemble.alpha
        self._say(f"Alpha = {alpha:g}.")
        return alpha

    def _matrix(self, ensemble: Ensemble) -> Matrix:
        alpha, runs = self._alpha(ensemble), ensemble.runs()
        self._say("Beta = 1, with no band. For other parameters, connect a distance matrix.")

        def measure() -> Matrix:
            threads = self.threads or None
            values = ced.distance_matrix(
                runs.tvpds, alpha, threads=threads, progress=self._progress
            )
            return Matrix.of(runs, values)

        return self._keep("matrix", (ensemble, alpha), measure)

    def _trajectories(self, ensemble: Ensemble) -> ced.Embedding:
        alpha, landmarks = self._alpha(ensemble), self.landmarks or None
        s = Settings(Metric.of(alpha), threads=self.threads or None, progress=self._progress)
        return self._keep(
            "embedding",
            (ensemble, alpha, landmarks),
            lambda: embed_subdivisions(ensemble, s, landmarks),
        )


def _tabulate_coordinates(matrix: Matrix, embedding: ced.Embedding) -> Columns:
    """Where each member lies in the ensemble embedding."""
    columns: Columns = {
        "member": np.array(matrix.names),
        **dict(zip("xyz", embedding.points.T, strict=False)),
    }
    if matrix.clusters is not None:
        columns["cluster"] = matrix.clusters
    return add_metadata(columns, matrix.metadata)


def _read_matrix_or_ensemble(data: Data) -> Matrix | Ensemble:
    return storage.read_matrix(data) if data.IsA("vtkTable") else storage.from_data(data)


class CEDHeatMap(Filter):
    """Draws a distance matrix, ordered by cluster."""

    outputs = (POLY,) * 3

    def _execute(self) -> Sequence[Data]:
        matrix = self._input(storage.read_matrix)
        self._say(f"{format_count(len(matrix.names), 'member')}, by cluster and then by likeness.")
        self._say(*matrices.describe_bins(matrix), *matrix.describe_estimate())
        return self._draw(matrices.draw_heat_map(matrix))


class CEDDendrogram(Filter):
    """Draws the hierarchical clustering of a distance matrix."""

    outputs = (POLY,) * 2

    linkage: str

    def _execute(self) -> Sequence[Data]:
        matrix = self._input(storage.read_matrix)
        self._say(f"{format_count(len(matrix.names), 'member')}, joined by {self.linkage} linkage.")
        self._say(*matrix.describe_estimate())
        return self._draw(matrices.draw_dendrogram(matrix, self.linkage))


class CEDVineyard(_Drawing):
    """Draws one member's pairs as paths through birth, death and time."""

    outputs = (POLY,) * 2

    member: str
    minimum_relative_persistence: float

    def _execute(self) -> Sequence[Data]:
        member = self._member(self.member)
        least = check_real(
            "Minimum Relative Persistence", self.minimum_relative_persistence, "[]", 0, 1
        )
        vines = self._keep("vines", member, lambda: diagrams.trace_vines(member))
        self._say(
            f"{member.name}: pairs under {least:.3g} of the largest persistence are not drawn."
        )
        return self._draw(diagrams.draw_vineyard(member, vines, least, self._thickness()))


class _Following(_Drawing):
    """A picture that offers the times of its input's diagrams to the time slider."""

    def RequestInformation(self, request: Data, inputs: Data, outputs: Data) -> int:
        # The times are in the input's data, so that must be computed before its turn.
        producer = self.GetInputConnection(0, 0)
        producer.GetProducer().Update(producer.GetIndex())
        try:
            times = self._own_times()
        except ced.CEDError:  # RequestData meets it again, and reports it.
            times = []
        self._offer_times(outputs, times)
        return 1

    def _own_times(self) -> list[float]:
        raise NotImplementedError


class CEDDiagramAtTime(_Following):
    """One member's diagram at the current time."""

    outputs = (POLY, POLY, POLY, GRID)

    member: str
    time_offset: float

    def _own_times(self) -> list[float]:
        return list(self._member(self.member).data.times - self.time_offset)

    def _execute(self) -> Sequence[Data]:
        ensemble, member = self._ensemble(), self._member(self.member)
        asked = first_time(member.data) if self._time is None else self._time + self.time_offset
        x, time = diagrams.find_diagram_at(member, asked)
        limits = diagrams.measure_value_range([one for m in ensemble for one in m.data.diagrams])
        name = shorten_names(ensemble.names, 20)[ensemble.names.index(member.name)]
        title = f"{name} at {ensemble.clock.label(time)}"
        title += ", interpolated" * is_interpolated(member, time)
        self._say(f"{title}: {format_count(len(x), 'pair')}.")
        return [
            *self._draw(diagrams.draw_diagram(x, limits, title, self._thickness(), member.unit)),
            ttk.to_grid(x),
        ]


class CEDFeatureMatching(_Following):
    """Ranks the matched features of one substitution, and places them in the domain."""

    outputs = (POLY,) * 5 + (TABLE,)

    member: str
    follow_time: int
    number_of_features: int

    def GetMemberChoices(self) -> list[str]:
        """For the drop-down. Two members leave no choice."""
        return names if len(names := self.GetMemberNames()) > 2 else [UNSET]

    def _own_times(self) -> list[float]:
        if not self.follow_time:
            return []
        ensemble, link = self._link()
        return list(ensemble.named(link.first).data.times)

    def _link(self) -> tuple[Ensemble, Link]:
        ensemble = self._link_members()
        links = [link for link in ensemble.links if self.member in ("", link.first, link.second)]
        if len(ensemble.links) == 1:  # The drop-down may still name a member of an earlier one.
            return ensemble, ensemble.links[0]
        if not links:
            aligned = format_list(link.second for link in ensemble.links)
            raise ced.CEDError(
                f"The input has no alignment of {self.member!r}; choose from {aligned}."
            )
        return ensemble, links[0]

    def _execute(self) -> Sequence[Data]:
        (ensemble, link), time = self._link(), self._time if self.follow_time else None
        found = features.rank_substitution_features(ensemble, link, time)
        count = found.count_costly(
            check_whole("The number of features", self.number_of_features, 1)
        )
        own, other = found.moments
        if self.member not in ("", link.first, link.second):
            self._say(f"{self.member} is not in the only alignment, so Member has no effect.")
        self._say(f"{link.first} {own} against {link.second} {other}.")
        self._say(
            *(
                f"{row + 1}. {format_percent(found.columns['share'][row])} of the squared W2: "
                f"{found.describe_feature(row)}."
                for row in range(count)
            )
        )
        if not count:
            self._say("Their diagrams are equal then, so no feature costs anything.")
        starts = [first_time(member.data) for member in found.members]
        fields = {"times": found.times, "first_times": starts, "drawn": [count]}
        fields["cursor_time"] = found.times[:1]
        results = [
            *map(convert_layer, features.draw_critical_points(found, count, self._thickness())),
            *self._draw(features.draw_matching(found, count, self._thickness())),
            arrays.make_table(found.columns, fields),
        ]
        return _attach_member_names(results, [link.first, link.second])


class CEDTimeCursor(Filter):
    """Marks the current time on a picture, which need not be drawn again for that."""

    outputs = (POLY,)

    def RequestInformation(self, request: Data, inputs: Data, outputs: Data) -> int:
        self._offer_times(outputs, [])
        # With a range and no steps, it runs at every time and adds none to the animation.
        outputs.GetInformationObject(0).Set(Pipeline.TIME_RANGE(), [-_EVER, _EVER], 2)
        return 1

    def _entry(self) -> None:
        return None

    def _execute(self) -> Sequence[Data]:
        if not self._data().IsA(POLY):
            raise ced.CEDError("The input is no picture; connect the Labels of a strip or a chart.")
        paths = [
            [
                [np.interp(self._time, one.times, axis) for axis in at.T]
                for at in one.paths.swapaxes(0, 1)
            ]
            for one in self._input(read_cursors)
            if self._time is not None and one.times[0] <= self._time <= one.times[-1]
        ]
        points = np.reshape(paths, (-1, 4, 3))
        points[..., 2] = self._data().GetLength() * _IN_FRONT
        lines = np.stack([points[:, :-1], points[:, 1:]], axis=2).reshape(-1, 2, 3)
        return [convert_layer(Layer("Cursor", lines, {}))]


def _attach_member_names(results: list[Data], names: list[str]) -> list[Data]:
    """`results`, with the names that the numbers in the array `member` stand for."""
    for result in results:
        arrays.put_arrays(result.GetFieldData(), {"member_names": names})
    return results
