"""Filters that compare members: alignment, distances, the geodesic and pattern search."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

import ced_core as ced
from ced_core.alignment import PARAMETERS, Metric
from ced_core.runtime import check_whole

from ..analyses import align
from ..analyses.shared import advice
from ..convert import arrays, storage, ttk
from ..convert.arrays import Data
from ..fields.steps import copy_step
from ..model import analyses, scales, tables
from ..model.ensemble import Ensemble
from ..model.options import Extraction
from ..model.routes import route
from ..model.settings import Settings
from ..pictures.geometry import convert_picture
from ..text.words import format_count
from .base import BLOCKS, GRID, POLY, TABLE, Filter, find_ranks
from .unused import without_effect


class Referring(Filter):
    """A filter with some of the parameters of CED. Its second input is the reference set."""

    inputs = 2

    threads: int

    def _settings(self) -> Settings:
        """From those properties that this filter has. Under MPI, a rank has one thread."""
        given = {name: getattr(self, name) for name in PARAMETERS if hasattr(self, name)}
        if given.get("band", 0) < 0:
            del given["band"]
        if self.GetNumberOfInputConnections(1):
            given["reference"] = self._input(_reference, 1)
        world = find_ranks()
        return Settings(
            metric=Metric.of(**given),
            threads=self.threads or (None if world is None else 1),
            progress=self._progress,
            executor=world,
            cache=self._cache(),
        )


class Measuring(Referring):
    """A filter with all of the parameters of CED."""

    alpha: float
    tolerance: float

    def _check_alpha(self, ensemble: Ensemble) -> None:
        self._notify(advice.advise_on_alpha(ensemble, self._settings()), warning=True)


def _reference(data: Data) -> tuple[ced.Diagram, ...]:
    diagrams: list[ced.Diagram] = []
    for _, part in arrays.walk_leaves(data):
        if storage.is_stored(part):
            diagrams += storage.read_member(part).data.diagrams
        elif ttk.is_diagram(part):
            diagrams.append(copy_step(part, Extraction()).finish().diagram)
        else:
            raise ced.CEDError("The reference holds fields; apply CED Persistence Diagrams to it.")
    return tuple(diagrams)


class CEDMatching(Measuring):
    """Aligns two members."""

    outputs = (BLOCKS, TABLE, TABLE) + (POLY,) * 3

    first_member: str
    second_member: str

    def _execute(self) -> Sequence[Data]:
        members = self._ensemble().pair(self.first_member, self.second_member)
        self._check_alpha(Ensemble(members))
        pair = analyses.matched(*members, self._settings())
        (link,) = pair.links
        found = link.alignment
        self._say(f"CED({link.first}, {link.second}) = {found.distance:.10g}.")
        if self.tolerance:
            self._say(f"The exact distance is at least {found.lower_bound:.10g}.")
        parting = align.parted(pair, self._settings())
        self._say(*align.findings(pair, parting))
        fields = {"distance": [found.distance], "lower_bound": [found.lower_bound]}
        fields |= {name: [value] for name, value in scales.scale_link(pair, link)._asdict().items()}
        first = parting.first_difference
        fields["first_difference"] = [np.nan if first is None else first]
        steps = arrays.make_table(tables.alignment(link), fields)
        curves, picture = arrays.make_table(tables.curves(link)), align.difference(pair, parting)
        return [storage.to_blocks(pair), steps, curves, *convert_picture(picture)]


class CEDDistanceMatrix(Measuring):
    """The distances between all members, by CED or by a baseline."""

    outputs = (TABLE,)

    metric: str
    penalty: float

    def _execute(self) -> Sequence[Data]:
        runs = self._ensemble().runs()
        if self.metric == "ced":
            self._check_alpha(runs)
        matrix = analyses.distances(runs, self._settings(), self.metric, self.penalty)
        members = format_count(len(runs.members), "member")
        self._say(f"{members}; the largest distance is {matrix.values.max():.6g}.")
        if self.metric != "twed":
            self._notify(without_effect(self, f"with the metric {self.metric}", "penalty"))
        if self.metric != "ced":
            self._notify(without_effect(self, "on a baseline, which is always exact", "tolerance"))
        if self.metric == "ced":
            i, j = np.unravel_index(np.argmax(matrix.values), matrix.values.shape)
            farthest = scales.describe_distance(
                matrix.values[i, j], runs.members[i], runs.members[j]
            )
            self._say(f"That is {farthest}.")
            self._say(f"Suggested alpha: {ced.suggest_alpha(runs.tvpds):g}.")
        elif isinstance(runs.members[0].data, ced.TVPD):
            self._notify(
                ["The samples are the TVPDs' pieces. For the input samples, connect the diagrams."]
            )
        return [arrays.make_table(matrix.columns())]


class CEDGeodesic(Referring):
    """The TVPD at a fraction of the way between two members, or played over times 0 to 1."""

    outputs = (GRID,)

    first_member: str
    second_member: str
    fraction: float
    animate: int
    number_of_frames: int

    def RequestInformation(self, request: Data, inputs: Data, outputs: Data) -> int:
        frames = max(self.number_of_frames, 2) if self.animate else 0
        self._offer_times(outputs, list(np.linspace(0, 1, frames)))
        return 1

    def _execute(self) -> Sequence[Data]:
        check_whole("The number of frames", self.number_of_frames, 2)
        first, second = self._ensemble().pair(self.first_member, self.second_member)
        s = self._settings()
        key = first, second, s.metric.alpha, s.metric.reference
        found = self._keep("route", key, lambda: route(first, second, s))
        if self.animate:
            fraction = float(np.clip(self._time or 0, 0, 1))
            self._say(*without_effect(self, "while Animate is on", "fraction"))
        else:
            fraction = self.fraction
            self._say(*without_effect(self, "while Animate is off", "number_of_frames"))
        point, (deleting, moving, inserting) = found.at(fraction), found.geodesic.phases
        self._say(
            f"{point.name}; the distance is {found.geodesic.distance:.10g}.",
            f"Deletion, substitution and insertion take {deleting:.4g}, {moving:.4g} "
            f"and {inserting:.4g}.",
        )
        return [storage.to_grid(point)]


class CEDPatternSearch(Referring):
    """Finds the best occurrences of a member, or of a window of one, in the ensemble."""

    outputs = (BLOCKS, TABLE)

    pattern: str
    window: tuple[float, float]
    number_of_occurrences: int

    def _execute(self) -> Sequence[Data]:
        window = None if self.window == (0, 0) else self.window
        found = analyses.searched(
            self._ensemble().runs(),
            self.pattern,
            window,
            self.number_of_occurrences,
            self._settings(),
        )
        table = tables.occurrences(found)
        self._say(f"{format_count(len(found.links), 'occurrence')} found.")
        for rank, member, start, end, cost, *_ in zip(*table.values(), strict=True):
            span = f"from {found.clock.label(start)} to {found.clock.label(end)}"
            self._say(f"{rank}. {member} {span}: {cost:.4g}")
        return [storage.to_blocks(found), arrays.make_table(table)]
