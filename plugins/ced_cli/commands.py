"""The commands that make diagrams and compare members."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

import ced_core as ced
from ced_core.errors import real, whole
from ced_vtk.convert import writers
from ced_vtk.convert.arrays import Columns
from ced_vtk.inputs.catalog import Catalog
from ced_vtk.model import analyses, tables
from ced_vtk.model.ensemble import Ensemble, Member, distinct, listing
from ced_vtk.model.matrices import Matrix
from ced_vtk.pictures import features
from ced_vtk.pictures.geometry import layer_data

from . import figures
from .job import Job
from .outcome import Outcome, records


def diagrams(job: Job) -> Outcome:
    """Diagrams in TTK's layout and as a table; TVPDs too if their size is given."""
    ensemble, args = job.read(job.find()), job.args
    overview = {
        "member": np.array(ensemble.names),
        "steps": np.array([len(m.data.times) for m in ensemble.members]),
        "first_time": np.array([m.data.times[:1].sum() for m in ensemble.members]),
        "last_time": np.array([m.data.times[-1:].sum() for m in ensemble.members]),
        "pairs": np.array([sum(map(len, m.data.diagrams)) for m in ensemble.members]),
    }

    def more_files(folder: Path) -> None:
        writers.write_cinema(ensemble, folder / "diagrams.cdb")
        writers.write_csv(tables.pairs(ensemble), folder / "diagrams.csv")

    return Outcome(
        "Persistence diagrams",
        {"members": ensemble.names, "diagrams": records(overview)},
        [f"{overview['steps'].sum()} diagrams, with {overview['pairs'].sum()} pairs in all."],
        shown={"Members": overview},
        ensembles={"tvpds.vtm": job.built(ensemble)}
        if args.delta or args.eta or args.epsilon
        else {},
        figures=lambda: figures.vineyards(list(ensemble.members)),
        more_files=more_files,
    )


def comparing(job: Job, found: Catalog) -> tuple[Ensemble, Callable[[], Matrix]]:
    """The members as the metric compares them, and how to get their matrix."""
    args = job.args
    if args.metric == "ced":
        ensemble = job.tvpds(found)
    else:
        if args.alpha == "auto" or args.reference or args.delta or args.eta or args.epsilon:
            job.note(f"{args.metric} compares the input samples; subdivisions play no part in it.")
        ensemble = job.read(found)
        if args.alpha == "auto" or args.reference:
            job.built(ensemble)
        if args.start_at_zero:
            series = [
                ced.Series(m.data.diagrams, m.data.times - m.data.times[0])
                for m in ensemble.members
            ]
            ensemble = Ensemble(
                tuple(replace(m, data=s) for m, s in zip(ensemble.members, series, strict=True))
            )
    return ensemble, lambda: analyses.distances(ensemble, job.settings, args.metric, args.penalty)


def saved(ensemble: Ensemble) -> dict[str, Ensemble]:
    """The file of the TVPDs, unless a baseline made none."""
    return {"tvpds.vtm": ensemble} if isinstance(ensemble.members[0].data, ced.TVPD) else {}


def leading(columns: Columns, count: int) -> Columns:
    """The first few columns."""
    return dict(list(columns.items())[:count])


def distance(job: Job) -> Outcome:
    """The distance matrix."""
    ensemble, compute = comparing(job, job.find())
    matrix, names = compute(), ensemble.names
    findings = [f"{names[0]} is the only member; give two or more to compare."]
    if len(names) > 1:
        i, j = np.triu_indices(len(names), 1)
        ends = (
            ("nearest", np.argmin(matrix.values[i, j])),
            ("farthest", np.argmax(matrix.values[i, j])),
        )
        findings = [
            f"The {word} are {names[i[k]]} and {names[j[k]]}, at {matrix.values[i[k], j[k]]:.6g}."
            for word, k in ends[: len(names) - 1]
        ]
    return Outcome(
        "Distances",
        {"members": names, "matrix": matrix.values},
        findings,
        shown={"Distances": leading(matrix.columns(), 1 + len(names))},
        tables={"matrix": matrix.columns()},
        ensembles=saved(ensemble),
        figures=lambda: figures.of_matrix(matrix),
    )


def _pair(job: Job) -> tuple[Member, Member]:
    found = job.find()
    names = [run.name for run in found.runs]
    if len(names) > 2:
        job.note(f"Of {listing(names)}, the first two are taken. Choose others with --only.")
    return job.tvpds(replace(found, runs=found.runs[:2])).pair()


def align(job: Job) -> Outcome:
    """The alignment of two members, and why they differ."""
    pair = analyses.matched(*_pair(job), job.settings)
    (link,), why = pair.links, figures.costliest(pair)
    found, steps = link.alignment, tables.alignment(link)
    kinds = np.array(["substitute", "delete", "insert"])
    totals = {
        "operation": kinds,
        "count": np.array([np.sum(found.operations == kind) for kind in kinds]),
        "cost": np.array([found.costs[found.operations == kind].sum() for kind in kinds]),
    }
    outcome = Outcome(
        f"Alignment of {link.first} and {link.second}",
        {
            "members": pair.names,
            "distance": found.distance,
            "lower_bound": found.lower_bound,
            "alignment": records(steps),
        },
        [f"CED({link.first}, {link.second}) = {found.distance:.6g}."],
        shown={"Edits": totals},
        tables={"alignment": steps},
        ensembles=saved(pair),
        figures=lambda: figures.of_pair(pair, why),
    )
    if job.settings.tolerance:
        outcome.findings.append(f"The exact distance is at least {found.lower_bound:.6g}.")
    if why is not None:
        lag = outcome.result["median_lag"] = float(np.nanmedian(steps["lag"]))
        shift = (
            f"{abs(lag):.6g} {'earlier' if lag < 0 else 'later'} than" if lag else "in step with"
        )
        outcome.findings.append(f"At the median, {link.second} is {shift} {link.first}.")
        values = (
            "rank",
            "share",
            "dimension",
            "first_birth",
            "first_death",
            "second_birth",
            "second_death",
        )
        title = f"The costliest features, at times {why.times[0]:.7g} and {why.times[1]:.7g}"
        outcome.shown[title] = {name: why.columns[name][: figures.FEATURES] for name in values}
        outcome.tables["features"] = why.columns

        def more_files(folder: Path) -> None:
            for layer, side in zip(
                features.critical_points(why, figures.FEATURES), ("first", "second"), strict=True
            ):
                writers.write_data(layer_data(layer), folder / f"critical-points-{side}.vtp")

        outcome.more_files = more_files
    return outcome


def geodesic(job: Job) -> Outcome:
    """A point of the geodesic between two members."""
    fraction = real("The fraction", job.args.fraction, "[]", 0, 1)
    (first, second), s = _pair(job), job.settings
    path = ced.geodesic(
        first.tvpd,
        second.tvpd,
        s.alpha,
        reference=s.reference,
        threads=s.threads,
        progress=s.progress,
    )
    point = Member(f"{first.name} to {second.name} at {fraction:.3g}", path.at(fraction))
    pair = analyses.paired(first, second, path.alignment, s.alpha)
    phases = dict(zip(("deletion", "substitution", "insertion"), path.phases, strict=True))
    return Outcome(
        f"Geodesic from {first.name} to {second.name}",
        {
            "members": pair.names,
            "distance": path.distance,
            "phases": phases,
            "subdivisions": len(point.data),
        },
        [
            f"At {fraction:g} of the way there are {len(point.data)} subdivisions, "
            f"{fraction * path.distance:.6g} "
            f"from {first.name} and {(1 - fraction) * path.distance:.6g} from {second.name}."
        ],
        shown={"Phases": {"phase": np.array(list(phases)), "length": np.array(path.phases)}},
        tables={"alignment": tables.alignment(pair.links[0])},
        ensembles={**saved(pair), "geodesic.vtu": Ensemble((point,))},
        figures=lambda: figures.of_links(pair) + figures.vineyards([point, first, second]),
    )


def search(job: Job) -> Outcome:
    """The occurrences of a pattern."""
    args, found = job.args, job.find()
    whole("The number of occurrences", args.k, 1)
    name, names = args.pattern, [run.name for run in found.runs]
    if name and name not in names and Path(name).exists():
        apart = job.find([name]).runs
        if len(apart) > 1:
            raise ced.CEDError(
                f"The pattern {name} holds {len(apart)} members; give it as an input, and name one."
            )
        name = distinct([apart[0].name], names)[0]
        found = replace(found, runs=[replace(apart[0], name=name), *found.runs])
    ensemble = analyses.searched(job.tvpds(found), name, args.window, args.k, job.settings)
    job.parameters["pattern"] = name or names[0]
    table = tables.occurrences(ensemble)
    best = [
        f"The best is in {row['member']}, from {row['start']:.7g} to {row['end']:.7g}."
        for row in records(table)
    ]
    return Outcome(
        "Pattern search",
        {"members": ensemble.names[1:], "occurrences": records(table)},
        best[:1] or ["No window is nearer to the pattern than deleting it; try a higher --beta."],
        shown={"Occurrences": table},
        tables={"occurrences": table},
        ensembles=saved(ensemble),
        figures=lambda: figures.of_links(ensemble),
    )
