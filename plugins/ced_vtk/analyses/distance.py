"""How far apart are the members?"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

import ced_core as ced
from ced_core.alignment import BASELINES, PARAMETERS
from ced_core.runtime import Floats, Ints, check_choice
from ced_core.signatures import ASPECTS
from ced_core.tvpd import get_samples

from ..model import scales
from ..model.building import shift_samples_to_zero
from ..model.columns import take_first_columns
from ..model.ensemble import Ensemble
from ..model.matrices import Matrix
from ..model.options import declare_option
from ..pictures import embeddings, matrices
from ..pictures.charts import Axis, draw_chart, make_time_axis, w2_title
from ..pictures.colours import FAINT
from ..pictures.model import MOST_SEPARATE
from ..pictures.sizes import trace_size
from ..text.numbers import format_number
from ..text.words import make_printable
from .shared.choosing import CED, declare_aspect, describe_aspect_distance
from .shared.confounders import mention_lengths, mention_meshes
from .shared.outcome import TVPD_FILE, Figure, Figures, Outcome, Pairs
from .shared.question import (
    Measuring,
)

if TYPE_CHECKING:
    from ..inputs.catalog import Catalog
    from .shared.job import Job

METRICS = ("ced", *BASELINES)

_OF_CED = (*PARAMETERS, "penalty", "delta", "eta", "epsilon")
_FEWEST_POINTS, _MOST_POINTS = 10, 80  # of each member's curve, under the heat map


@dataclass(frozen=True, kw_only=True)
class Distance(Measuring):
    """Compute the matrix of CED; or of another aspect, or of a baseline, on the members' samples.

    Examples
    --------
    >>> runs.distance().result.shape
    (9, 9)
    """

    aspect: str = declare_aspect()
    metric: str = declare_option(
        "ced",
        "Metric",
        "the distance between members (default: %(default)s)",
        group="baselines",
        choices=METRICS,
    )
    penalty: float = declare_option(
        0.0,
        "Penalty",
        "the price of a deletion under --metric twed (default: %(default)g)",
        group="baselines",
        type=float,
        metavar="L",
    )

    def answer(self, job: Job) -> Outcome[Floats | Any]:
        found, is_topology = job.find(), check_choice("The aspect", self.aspect, ASPECTS) == CED
        job.expect(Distances=math.comb(len(found.runs), 2) * is_topology)
        is_ced = is_topology and self.metric == "ced"
        if is_topology:
            runs = self.read_members(job, found)
            matrix = self.measure(job, runs)
        else:
            self.refuse_baseline()
            job.mention_unused(f"with --aspect {self.aspect}", *_OF_CED)
            runs = _prepare_samples(job, job.read_diagrams(found))
            matrix = Matrix.of(runs, ced.aspect_matrix([m.data for m in runs], self.aspect))
            job.note(describe_aspect_distance(self.aspect))
            job.parameters |= dict.fromkeys(("metric", *PARAMETERS))  # None of them is used.
        if is_ced:
            mention_lengths(job, runs)
        mention_meshes(job, runs, self.aspect)
        scaled = scales.scale_matrix(matrix.values, runs.tvpds) if is_ced else {}
        others = {f"matrix_{name}": replace(matrix, values=own) for name, own in scaled.items()}
        return Outcome(
            title="Distances",
            result=matrix.values,
            sentences=_describe_extremes(matrix, runs if is_ced else None),
            data={
                "members": matrix.names,
                "matrix": matrix.values,
                "aspect": self.aspect,
                **scaled,
            },
            shown={"Distances": take_first_columns(matrix.columns(), 1 + len(matrix.names))},
            tables={name: own.columns() for name, own in {"matrix": matrix, **others}.items()},
            files={TVPD_FILE: runs} if isinstance(runs[0].data, ced.TVPD) else {},
            figures=list_matrix_figures(matrix, runs, is_ced) if len(runs) > 1 else {},
        )

    def read_members(self, job: Job, found: Catalog) -> Ensemble:
        """The members as the metric compares them. A baseline needs no TVPDs."""
        if check_choice("The metric", self.metric, METRICS) != "twed":
            job.mention_unused(f"with --metric {self.metric}", "penalty")
        if self.metric == "ced":
            return job.make_tvpds(found)
        if self.beta != 1 or self.band is not None or self.reference is not None:
            raise ced.CEDError(
                f"beta, the band and the reference belong to CED; leave them out for {self.metric}."
            )
        job.mention_unused("on a baseline, which is always exact", "tolerance")
        runs = job.read_diagrams(found)
        if self.alpha == "auto":
            job.note(f"{self.metric} compares the input samples; subdivisions only choose alpha.")
            job.subdivide(runs)
        else:
            reason = f"with --metric {self.metric}, which compares the input samples"
            job.mention_unused(reason, "delta", "eta", "epsilon")
        return _prepare_samples(job, runs)

    def refuse_baseline(self) -> None:
        """Another aspect has no choice of metric."""
        if self.metric != "ced":
            raise ced.CEDError(
                f"{self.metric} compares diagrams, and so only topology; leave out --metric or "
                "--aspect."
            )

    def measure(self, job: Job, runs: Ensemble) -> Matrix:
        """The distances between those members."""
        s = job.settings
        if self.metric == "ced":
            return Matrix.of(
                runs, ced.distance_matrix(runs.tvpds, **s.metric.arguments(), **s.shared)
            )
        series = [get_samples(member.data) for member in runs]
        values = ced.baseline_matrix(
            series, self.metric, s.metric.alpha, penalty=self.penalty, **s.shared
        )
        return Matrix.of(runs, values)


def _prepare_samples(job: Job, runs: Ensemble) -> Ensemble:
    """The members, with the options on time that would have gone into their TVPDs."""
    job.mention_missing_samples(runs)
    if job.recipe.subdividing.start_at_zero:
        runs = shift_samples_to_zero(runs)
    if job.recipe.subdividing.common_span:
        samples = (replace(member, data=get_samples(member.data)) for member in runs)
        return job.keep_common_span(Ensemble(tuple(samples)))
    return runs


def _describe_extremes(matrix: Matrix, ensemble: Ensemble | None) -> list[str]:
    """The nearest pair, and the farthest if there is more than one pair. A CED gets its scale."""

    names = matrix.names
    if len(names) == 1:
        return [f"{names[0]} is the only member; give two or more to compare."]
    rows, columns = np.triu_indices(len(names), 1)
    values = matrix.values[rows, columns]
    extremes = {"nearest": values.argmin()}
    if len(values) > 1:
        extremes["farthest"] = values.argmax()
    lines = []
    for word, k in extremes.items():
        i, j, size = rows[k], columns[k], format_number(values[k])
        if ensemble is not None:
            size = scales.describe_distance(values[k], ensemble.members[i], ensemble.members[j])
        lines.append(f"The {word} are {names[i]} and {names[j]}, at {size}.")
    return lines


def list_matrix_figures(
    matrix: Matrix, runs: Ensemble, is_ced: bool, linkage: str = "average"
) -> Figures:
    """The ensemble embedding, the heat map and the dendrogram."""

    def draw_embedding() -> Figure:
        caption = (
            "One point for each member, placed so that distances on the page come near the "
            "true ones."
        )
        picture = embeddings.draw_ensemble_map(matrix, matrix.embed())
        return Figure("Ensemble embedding", caption, picture)

    def draw_heat_map() -> Figure:
        picture = matrices.draw_heat_map(matrix)
        order = picture.layers[0].arrays["other"][: len(runs)]
        said = ["Like members are neighbours.", *matrices.describe_bins(matrix)]
        has_pairs = len(said) == 1 and not matrix.error
        pairs = _describe_pairs(matrix, order, runs, is_ced) if has_pairs else None
        return Figure("Distances", " ".join(said + matrix.describe_estimate()), picture, pairs)

    def draw_dendrogram() -> Figure:
        said = "Members join at the distance between their groups."
        caption = " ".join([said, *matrix.describe_estimate()])
        return Figure("Dendrogram", caption, matrices.draw_dendrogram(matrix, linkage))

    tree = {"heat-map": draw_heat_map, "dendrogram": draw_dendrogram} if len(runs) > 1 else {}
    return {"ensemble-embedding": draw_embedding, **tree}


def _describe_pairs(matrix: Matrix, order: Ints, runs: Ensemble, is_ced: bool) -> Pairs:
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
