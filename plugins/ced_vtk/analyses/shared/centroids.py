"""What barycenters and clusters share: the solver's options, and centroids among the members."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

import ced_core as ced
from ced_core.barycenters import METHODS, SHED, Solver, check_weights, estimate_barycenter
from ced_core.runtime import Floats, check_whole

from ...model import scales
from ...model.columns import Columns, add_metadata, get_metadata_column
from ...model.ensemble import Ensemble, Member
from ...model.options import declare_option
from ...model.settings import Settings
from ...pictures.embeddings import draw_trajectories
from ...text.numbers import parse_number
from .figures import MOST_DRAWN, draw_alignments, take_sample
from .outcome import Chart, Figure, Figures
from .question import Measuring, declare_seed

if TYPE_CHECKING:
    from ...inputs.catalog import Catalog
    from .job import Job


@dataclass(frozen=True, kw_only=True)
class Averaging(Measuring):
    """A question that finds barycenters."""

    method: str = declare_option(
        "alternating",
        "Method",
        "the solver that lowers the energy (default: %(default)s)",
        group="solver",
        choices=METHODS,
    )
    seed: int = declare_seed(group="solver")
    weights: str | Sequence[float] = declare_option(
        "",
        "Weights",
        "a weight for each member, with commas, or the index column that holds them",
        group="solver",
        metavar="W",
    )
    iterations: int | None = declare_option(
        None,
        "Iterations",
        "stop the solver after so many iterations (default: 100 for stochastic, else 50)",
        group="solver",
        type=int,
        metavar="N",
    )
    shed: float = declare_option(
        SHED,
        "Shed",
        "the share of its norm that a diagram may shed in a step (default: %(default)s)",
        group="solver",
        type=float,
        metavar="S",
    )

    def count_alignments(self, solver: Solver, members: int) -> int:
        """About how many the averaging takes."""
        return estimate_barycenter(solver, members, self.tolerance)

    def plan_solver(self, job: Job, found: Catalog, stage: str) -> dict[str, Any]:
        """The core's arguments, checked before the long work, which is announced as `stage`."""
        solver = Solver.of(
            self.method, self.iterations, self.shed, job.settings.metric, len(found.runs)
        )
        weights = _parse_weights(self.weights, found.metadata)
        job.parameters |= {"iterations": solver.iterations, "weights": weights}
        job.expect(**{stage: self.count_alignments(solver, len(found.runs))})
        job.expect(Trajectories=math.comb(min(len(found.runs), MOST_DRAWN), 2) * job.will_draw)
        return {
            "method": solver.method,
            "seed": check_whole("seed", self.seed, 0),
            "weights": weights,
            "iterations": solver.iterations,
            "shed": solver.shed,
        }


def _parse_weights(
    text: str | Sequence[float], metadata: Sequence[dict[str, str]]
) -> list[float] | None:
    """The members' weights: numbers, perhaps with commas; the name of an index column; or none."""
    if not isinstance(text, str):
        return list(check_weights(text, len(metadata)).tolist())
    if not text.strip():
        return None
    given = [parse_number(word.strip(), ".") for word in text.split(",")]
    if given == [None]:
        column = get_metadata_column(metadata, text)
        given = [parse_number(word.replace(",", "."), ".") for word in column]
    numbers = [weight for weight in given if weight is not None]
    if len(numbers) < len(given):
        raise ced.CEDError(f"The weights {text!r} are not all numbers; give one for each member.")
    return list(check_weights(numbers, len(metadata)).tolist())


def make_centroid(runs: Ensemble, name: str, tvpd: ced.TVPD, cluster: int = -1) -> Member:
    """A member that stands for some of the `runs`."""
    unit = runs.members[0].unit
    return Member(name, tvpd, role="centroid", cluster=cluster, clock=runs.clock, unit=unit)


def take_centroids(ensemble: Ensemble) -> Ensemble:
    """The centroids as an ensemble of their own."""
    return Ensemble(tuple(replace(m, role="member") for m in ensemble if m.role == "centroid"))


def tabulate_members(ensemble: Ensemble) -> Columns:
    """Each member's cluster, if it has one, and its distance to its centroid."""
    members = [ensemble.named(link.second) for link in ensemble.links]
    columns: Columns = {"member": np.array([member.name for member in members])}
    if members[0].cluster >= 0:
        columns["cluster"] = np.array([member.cluster for member in members])
    columns["distance"] = np.array([link.alignment.distance for link in ensemble.links])
    columns |= scales.scale_links(ensemble)
    return add_metadata(columns, [member.metadata for member in members])


def embed_subdivisions(
    ensemble: Ensemble, s: Settings, landmarks: int | None = None
) -> ced.Embedding:
    """The embedding of all subdivisions, with the costs that the ensemble's alignments hold."""
    index = ensemble.names.index
    links = ensemble.links if ensemble.alpha == s.metric.alpha else ()
    return ced.embed_trajectories(
        ensemble.tvpds,
        s.metric.alpha,
        landmarks=landmarks,
        tolerance=s.metric.tolerance,
        alignments={(index(link.first), index(link.second)): link.alignment for link in links},
        **s.in_process,
    )


def list_centroid_figures(ensemble: Ensemble, history: Floats, s: Settings) -> Figures:
    """The trajectory embedding, the strips and the energy."""
    energy = Chart({"energy": history}, "iteration", "energy")
    return {
        "trajectories": partial(_draw_trajectories, ensemble, s),
        "strip": partial(draw_alignments, ensemble),
        "energy": lambda: Figure(
            "Energy", "The sum of squared distances to the centroids.", energy
        ),
    }


def _draw_trajectories(ensemble: Ensemble, s: Settings) -> Figure:
    caption = (
        "Each member is a curve through time. Thin lines are its alignment with its centroid, "
        "which is the thick curve."
    )
    shown = take_sample(ensemble)
    if len(shown.links) < len(ensemble.links):
        caption += f" These are {len(shown.links)} of the {len(ensemble.links):,} members."
    picture, _ = draw_trajectories(shown, embed_subdivisions(shown, s), smoothing=2)
    return Figure("Trajectory embedding", caption, picture)
