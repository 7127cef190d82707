"""The figures and tables that several questions show, with their captions."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from ...model.columns import Columns
from ...model.ensemble import Ensemble, Member
from ...pictures import diagrams, features
from ...pictures.model import Layer
from ...pictures.strip import draw_strips
from .outcome import Figure, Figures

MOST_DRAWN = 40  # members, as strips or as trajectories
_MOST_VINEYARDS = 4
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


def take_sample(ensemble: Ensemble) -> Ensemble:
    """As many of its alignments as a picture can show, with their members."""
    if len(ensemble.links) <= MOST_DRAWN:
        return ensemble
    ordered = sorted(ensemble.links, key=lambda link: link.first)
    links = [ordered[k * len(ordered) // MOST_DRAWN] for k in range(MOST_DRAWN)]
    names = {name for link in links for name in (link.first, link.second)}
    members = tuple(member for member in ensemble.members if member.name in names)
    return Ensemble(members, tuple(links), ensemble.alpha)


def draw_alignments(ensemble: Ensemble) -> Figure | None:
    """The strips."""
    caption = (
        "Each connector joins two matched subdivisions, coloured by its cost. "
        "Marks are subdivisions left unmatched. Beside each CED is its share of the members' norm."
    )
    if len(ensemble.links) > MOST_DRAWN:
        caption += f" These are {MOST_DRAWN} of the {len(ensemble.links):,}, evenly spaced."
        ensemble = take_sample(ensemble)
    title = "Alignments" if len(ensemble.links) > 1 else "Alignment"
    return Figure(title, caption, draw_strips(ensemble)) if ensemble.links else None


def list_vineyards(members: Sequence[Member]) -> Figures:
    """The vineyards of the first few members."""
    return {
        f"vineyard-{k}": partial(_draw_vineyard, member)
        for k, member in enumerate(members[:_MOST_VINEYARDS])
        if len(member.data.times) > 1
    }


def _draw_vineyard(member: Member) -> Figure:
    picture = diagrams.draw_vineyard(member, diagrams.trace_vines(member), LEAST_DRAWN)
    return Figure(f"Vineyard of {member.name}", VINES, picture)


def tabulate_costliest(found: features.Features) -> dict[str, Columns]:
    """The table of the costliest features, under its title."""
    title = f"The costliest features, {found.when}"
    return {title: {name: found.columns[name][: found.count_costly(FEATURES)] for name in _SHOWN}}


def place_costliest(found: features.Features) -> dict[str, Layer]:
    """The files of the costliest features' places in both domains."""
    first, second = features.draw_critical_points(found, FEATURES)
    return {"critical-points-first.vtp": first, "critical-points-second.vtp": second}
