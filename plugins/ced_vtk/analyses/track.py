"""Where do a run's features go, and how long do they last?"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

import ced_core as ced
from ced_core.runtime import check_choice
from ced_core.tracking import EVENTS, EXTREMA

from ..model.clock import Clock
from ..model.columns import Columns, add_metadata, join_columns, to_records
from ..model.options import declare_option
from ..model.tracks import Tracked
from ..pictures.tracks import draw_counts, draw_lifetimes, lay_paths
from ..text.numbers import format_number
from ..text.words import format_count, format_list, format_series
from .shared.outcome import Figure, Outcome
from .shared.question import Question

if TYPE_CHECKING:
    from .shared.job import Job

_MOST_MAPS, _MOST_SHOWN = 4, 10
_LASTING = 5  # points. Fewer give no fair speed, since a move is a whole number of cells.
_ONE_WAY = 0.5  # Tracks have a direction if their net moves add up to this share of their lengths.
_UNUSED = (
    "pairs",
    "max_pairs",
    "normalise",
    "delta",
    "eta",
    "epsilon",
    "start_at_zero",
    "common_span",
)


@dataclass(frozen=True, kw_only=True)
class Track(Question):
    """Follow the minima and the maxima. By default, those above the noise floor are followed.

    Examples
    --------
    >>> tracks = runs[["merge-1"]].track("maxima").tables["tracks"]
    >>> list(tracks)[:5]
    ['member', 'track', 'kind', 'step', 'time']
    """

    positional = ("extrema",)

    extrema: str = declare_option(
        "both", "Extrema", "which to follow (default: both)", group="tracks", choices=tuple(EXTREMA)
    )

    def answer(self, job: Job) -> Outcome[list[ced.Tracks]]:
        from ..fields.summary import IMMORTALS
        from ..inputs.following import thin_runs

        check_choice("The extrema to follow", self.extrema, EXTREMA)
        job.mention_unused("on tracks", *_UNUSED)
        job.change_recipe(pairs=ced.diagrams.PAIR_KINDS, max_pairs=None, normalise=False)
        if not {"min_persistence", "min_relative_persistence"} & set(job.given):
            job.change_recipe(min_persistence="auto")
        found = job.find()
        members = job.read_diagrams(thin_runs(found))
        job.notes = [note for note in job.notes if IMMORTALS not in note]  # They are no tracks.
        runs = job.follow_extrema(found, members[0], self.extrema)
        outcome = report_tracks(runs, found.metadata)
        snapshots = job.open_snapshots(found)
        maps = {
            "map" + f"-{k + 1}" * (k > 0): partial(
                snapshots.draw_tracks, members.named(run.name), run
            )
            for k, run in enumerate(runs[:_MOST_MAPS])
        }
        outcome.figures = maps | outcome.figures
        for run, whole in zip(runs, found.runs, strict=True):
            if lost := len(whole.steps) - len(run.steps):
                job.note(f"{run.name} lacks its field at {format_count(lost, 'step')}.")
        return outcome


def report_tracks(
    runs: Sequence[Tracked], metadata: Sequence[dict[str, str]]
) -> Outcome[list[ced.Tracks]]:
    """Refuse runs without any feature."""
    if not any(len(run.found.signs) for run in runs):
        raise ced.CEDError(
            "There is no feature to follow: the field is constant, or none of its extrema has the "
            "persistence of --min-persistence. Give a lower one, or another --array."
        )
    members = join_columns([_summarise_run(run) for run in runs])
    lifetimes = join_columns([run.tabulate_tracks() for run in runs])
    longest = np.argsort(-lifetimes["lifetime"], kind="stable")[:_MOST_SHOWN]
    shown = {name: column[longest] for name, column in lifetimes.items()}
    shown["start"] = np.array([runs[0].clock.label(time) for time in shown["start"]])
    counted = "How many are followed at each time."
    lasting = "Those that begin or end with the run may have lasted longer."
    return Outcome(
        title="Tracks",
        result=[run.found for run in runs],
        sentences=_describe_run(runs[0])
        if len(runs) == 1
        else _describe_ensemble(members, runs[0]),
        data={"members": members["member"], "tracks": to_records(members)},
        shown={
            "The tracks that last longest": shown,
            "Members (the median lifetime and speed)": members,
        },
        tables={
            "tracks": lambda: join_columns([run.tabulate_points() for run in runs]),
            "events": join_columns([run.tabulate_events() for run in runs]),
            "lifetimes": lifetimes,
            "counts": join_columns([run.tabulate_counts() for run in runs]),
            "members": add_metadata(members, metadata),
        },
        files={"tracks.vtp": lay_paths(runs)},
        figures={
            "lifetimes": lambda: Figure("Lifetimes", lasting, draw_lifetimes(runs)),
            "counts": lambda: Figure("Features over time", counted, draw_counts(runs)),
        },
    )


def _list_lasting(run: Tracked) -> np.ndarray:
    """The tracks that a speed is taken from."""
    return np.flatnonzero(run.counts >= max(min(_LASTING, run.counts.max(initial=0)), 2))


def _summarise_run(run: Tracked) -> Columns:
    found, lasting = run.found, _list_lasting(run)
    row = {
        "member": run.name,
        "tracks": len(found.signs),
        "count": len(found.tracks) / len(run.steps),
        "lifetime": np.median(found.lifetimes) if len(found.signs) else np.nan,
        "speed": np.median(found.speeds[lasting]) if len(lasting) else np.nan,
    }
    row |= {f"{event}s": np.count_nonzero(found.events == event) for event in EVENTS}
    return {name: np.array([value]) for name, value in row.items()}


def _describe_run(run: Tracked) -> list[str]:
    found, (row,), span = run.found, to_records(_summarise_run(run)), run.clock.label_duration
    kinds = [
        f"{count:,} of {name}"
        for name, sign in (("minima", -1), ("maxima", 1))
        if (count := np.count_nonzero(found.signs == sign))
    ]
    sentences = [
        f"{run.name} has {format_count(len(found.signs), 'track')}: {format_series(kinds)}. "
        f"A step has {format_number(row['count'])} on average.",
        f"The median lifetime is {span(row['lifetime'])}, and the longest is "
        f"{span(found.lifetimes.max())}; the run lasts {span(np.ptp(run.times))}.",
    ]
    if len(lasting := _list_lasting(run)):
        sentences.append(
            f"The median speed of the {format_count(len(lasting), 'track')} of "
            f"{run.counts[lasting].min()} points or more is {_format_speed(row['speed'], run)}"
            f"{_describe_direction(run)}."
        )
    events = [format_count(int(row[f"{event}s"]), event) for event in EVENTS]
    return [*sentences, f"Between its first step and its last, it has {format_series(events)}."]


def _describe_ensemble(members: Columns, like: Tracked) -> list[str]:
    sentences = [
        f"{len(members['member'])} members have {members['tracks'].sum():,} tracks in all."
    ]
    for name, what, spell in (
        ("count", "mean count of features", format_number),
        ("lifetime", "median lifetime", like.clock.label_duration),
        ("speed", "median speed", partial(_format_speed, run=like)),
    ):
        if np.isfinite(values := members[name]).any():
            low, high = np.nanargmin(values), np.nanargmax(values)
            ends = (f"{spell(values[k])} in {members['member'][k]}" for k in (low, high))
            course = f"runs from {' to '.join(ends)}" if low != high else f"is {spell(values[low])}"
            sentences.append(f"The {what} {course}.")
    if len(empty := members["member"][members["tracks"] == 0]):
        sentences.append(f"These have no feature to follow: {format_list(empty)}.")
    return sentences


def _format_speed(speed: float, run: Tracked) -> str:
    if run.on_sphere and run.clock.is_physical:
        return (
            f"{format_number(speed * Clock('days').convert([1], run.clock.elapsed())[0])} km a day"
        )
    per = f"per {run.clock.unit.removesuffix('s') or 'unit of time'}"
    return f"{format_number(speed)} {'km' if run.on_sphere else 'units of length'} {per}"


def _describe_direction(run: Tracked) -> str:
    order, is_first = run.order_points()
    moves = np.diff(run.found.positions[order], axis=0)[~is_first[1:]]
    if run.on_sphere:
        moves = np.column_stack([(moves[:, 0] + 180) % 360 - 180, moves[:, 1]])
    net = moves.sum(axis=0)
    axis = int(np.argmax(np.abs(net)))
    if abs(net[axis]) <= _ONE_WAY * np.linalg.norm(moves, axis=1).sum():
        return ""
    names = ("the west", "the east", "the south", "the north")
    way = (
        names[2 * axis + int(net[axis] > 0)]
        if run.on_sphere
        else "-+"[int(net[axis] > 0)] + "xyz"[axis]
    )
    return f", mostly towards {way}"
