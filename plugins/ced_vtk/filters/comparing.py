"""Filters that compare members: alignment, distances, the geodesic and pattern search."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

import ced_core as ced
from ced_core.alignment import ALPHA
from ced_core.errors import whole

from ..convert import arrays, storage, ttk
from ..convert.arrays import Data
from ..execution.cache import DiskCache
from ..fields.steps import copy_step
from ..model import analyses, tables
from ..model.analyses import Settings
from ..model.ensemble import Ensemble, Member
from ..model.options import Extraction
from .base import BLOCKS, GRID, TABLE, Filter, Property, ranks


class _Referring(Filter):
    """A filter with some of the parameters of CED. Its second input is the reference set."""

    inputs = 2

    threads = Property(0)

    def _settings(self) -> Settings:
        world, given = ranks(), self.settings
        return Settings(
            given.get("alpha", ALPHA),
            given.get("beta", 1.0),
            None if given.get("band", -1) < 0 else given["band"],
            given.get("tolerance", 0.0),
            self._input(_reference, 1) if self.GetNumberOfInputConnections(1) else None,
            self.threads or (None if world is None else 1),
            self._progress,
            world,
            DiskCache(given["cache_folder"]) if given.get("cache_folder") else None,
        )


class Measuring(_Referring):
    """A filter with all of the parameters of CED."""

    alpha = Property(ALPHA)
    beta = Property(1.0)
    band = Property(-1)
    tolerance = Property(0.0)

    def _check_alpha(self, ensemble: Ensemble) -> None:
        self._notify(analyses.time_notice(ensemble, self.alpha, self.threads or None), warning=True)


def _reference(data: Data) -> tuple[ced.Diagram, ...]:
    diagrams: list[ced.Diagram] = []
    for _, part in arrays.leaves(data):
        if storage.is_stored(part):
            diagrams += storage.member_of(part).data.diagrams
        elif ttk.is_diagram(part):
            diagrams.append(copy_step(part, Extraction()).finish().diagram)
        else:
            raise ced.CEDError("The reference holds fields; apply CED Persistence Diagrams to it.")
    return tuple(diagrams)


class CEDMatching(Measuring):
    """Aligns two members."""

    outputs = (BLOCKS, TABLE, TABLE)

    first_member = Property("")
    second_member = Property("")

    def _execute(self) -> Sequence[Data]:
        pair = analyses.matched(
            *self._ensemble().pair(self.first_member, self.second_member), self._settings()
        )
        (link,) = pair.links
        found = link.alignment
        self._say(f"CED({link.first}, {link.second}) = {found.distance:.10g}.")
        if self.tolerance:
            self._say(f"The exact distance is at least {found.lower_bound:.10g}.")
        self._check_alpha(pair)
        fields = {"distance": [found.distance], "lower_bound": [found.lower_bound]}
        steps = arrays.make_table(tables.alignment(link), fields)
        return [storage.to_blocks(pair), steps, arrays.make_table(tables.curves(link))]


class CEDDistanceMatrix(Measuring):
    """The distances between all members, by CED or by a baseline."""

    outputs = (TABLE,)

    metric = Property("ced")
    penalty = Property(0.0)
    cache_folder = Property("")

    def _execute(self) -> Sequence[Data]:
        runs = self._ensemble().runs()
        matrix = analyses.distances(runs, self._settings(), self.metric, self.penalty)
        self._say(
            f"{len(runs.members)} members; the largest distance is {matrix.values.max():.6g}."
        )
        if self.metric == "ced":
            self._say(f"Suggested alpha: {ced.suggest_alpha(runs.tvpds):g}.")
            self._check_alpha(runs)
        elif isinstance(runs.members[0].data, ced.TVPD):
            self._notify(
                ["The samples are the TVPDs' pieces. For the input samples, connect the diagrams."]
            )
        return [arrays.make_table(matrix.columns())]


class CEDGeodesic(_Referring):
    """The TVPD at a fraction of the way between two members, or played over times 0 to 1."""

    outputs = (GRID,)

    first_member = Property("")
    second_member = Property("")
    alpha = Property(ALPHA)
    fraction = Property(0.5)
    animate = Property(0)
    number_of_frames = Property(21)

    def RequestInformation(self, request: Data, inputs: Data, outputs: Data) -> int:
        frames = max(self.number_of_frames, 2) if self.animate else 0
        self._offer_times(outputs, list(np.linspace(0, 1, frames)))
        return 1

    def _execute(self) -> Sequence[Data]:
        whole("The number of frames", self.number_of_frames, 2)
        first, second = self._ensemble().pair(self.first_member, self.second_member)
        s = self._settings()
        path = self._keep(
            "geodesic",
            (first, second, s.alpha, s.reference),
            lambda: ced.geodesic(
                first.tvpd,
                second.tvpd,
                s.alpha,
                reference=s.reference,
                threads=s.threads,
                progress=s.progress,
            ),
        )
        fraction = float(np.clip(self._time or 0, 0, 1)) if self.animate else self.fraction
        name = f"{first.name} to {second.name} at {fraction:.3g}"
        self._say(f"{name}; the distance is {path.distance:.10g}.")
        self._say(
            "Deletion, substitution and insertion take {:.4g}, {:.4g} and {:.4g}.".format(
                *path.phases
            )
        )
        return [storage.to_grid(Member(name, path.at(fraction)))]


class CEDPatternSearch(_Referring):
    """Finds the best occurrences of a member, or of a window of one, in the ensemble."""

    outputs = (BLOCKS, TABLE)

    pattern = Property("")
    window = Property((0.0, 0.0))
    number_of_occurrences = Property(3)
    beta = Property(1.0)
    tolerance = Property(0.0)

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
        self._say(f"{len(found.links)} occurrences found.")
        for row in zip(*table.values(), strict=True):
            self._say("{}. {} from {:.7g} to {:.7g}: {:.4g}".format(*row))
        return [storage.to_blocks(found), arrays.make_table(table)]
