"""From each member's series of diagrams to TVPDs that share one Δ and η."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

import ced_core as ced
from ced_core.inference import cut_to_common_span
from ced_core.runtime import Floats, Progress, Work, check_choice
from ced_core.series import (
    default_eta,
    find_sampling_step,
    find_shared_times,
    measure_duration,
    retime_series,
    round_down,
    take_samples,
)
from ced_core.tvpd import count_pieces, count_subdivisions, get_samples, retime_tvpd

from ..text.words import format_count, format_list
from .clock import Clock, choose_shared_clock
from .ensemble import Ensemble, Member, blame_errors_on, first_time
from .options import STEP
from .rescaling import unify_units

_MOSTLY = 2.01  # pieces for each sample


def check_span(name: str, times: Floats, delta: float | str | None, eta: float | None) -> None:
    """Refuse a member that its times alone show to give no TVPD, or one far too large."""
    delta = None if isinstance(delta, str) else delta
    pieces = 1 if delta is None else count_pieces(delta, eta)
    with blame_errors_on(f"Member {name}"):
        measure_duration(times)
        if delta is not None:
            count_subdivisions(times, delta, pieces)


def choose_sizes(
    times: list[Floats], delta: float | str | None, eta: float | None
) -> tuple[float, float]:
    """Δ and η for members sampled at `times`. With a Δ of our choosing, every sample counts."""
    if isinstance(delta, str):
        delta = choose_step(times)
    if delta is not None:
        return delta, eta or delta
    delta = ced.default_delta(times, eta=eta)
    return delta, eta or default_eta(times, delta)


def choose_step(times: list[Floats]) -> float:
    """The usual time between samples: the median, which for even ones is their step."""
    gaps = np.concatenate([np.diff(own) for own in times])
    usual, least = float(np.median(gaps)), find_sampling_step(times)
    usual = round_down(usual) if least is None else float(f"{least * round(usual / least):.12g}")
    return min(usual, *map(measure_duration, times))


def suggest_step(times: list[Floats], eta: float) -> list[str]:
    """A note if a default Δ makes pieces of length `eta` that mostly lie between samples."""
    step = choose_step(times)
    if len(times) < 2 or step <= _MOSTLY * eta:
        return []
    return [
        f"By default {1 - eta / step:.0%} of the diagrams that are compared are interpolated. "
        f"A delta of {step:.10g} (--delta step) compares the samples, at least {step / eta:.0f} "
        "times as fast, but sees no shift shorter than a step."
    ]


def suggests_step(note: str) -> bool:
    """Whether a note is that of `suggest_step`."""
    return "--delta step" in note


def build_tvpds(
    ensemble: Ensemble,
    delta: float | str | None = None,
    eta: float | None = None,
    *,
    epsilon: float | None = None,
    start_at_zero: bool = False,
    common_span: bool = False,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Ensemble:
    """Turn every member's series of diagrams into a TVPD, with one Δ and η for them all.

    Parameters
    ----------
    ensemble : Ensemble
        As `read_ensemble` gives it. Members that are TVPDs stay as they are, and set Δ and η.
        Members on different clocks are put on the first one's.
    delta : float or "step", optional
        Δ, the length of a subdivision, in the ensemble's unit of time. By default a member gets
        about 100. "step" is the time between samples, or its median if they are uneven.
    eta : float, optional
        η, the length of a subdivision's constant pieces; it divides Δ. By default it is a Δ that
        is given, and with a chosen Δ it is small enough for every sample to count.
    epsilon : float, optional
        An error budget, in place of `eta`: distances are then within 2ε of those between the
        continuous TVPDs, for any α. It sets Δ too, unless that is given.
    start_at_zero : bool
        Shift each member's times so that it starts at 0.
    common_span : bool
        Keep only the subdivisions within the time that all the members share.
    threads : int, optional
        By default, one for each core.
    progress : callable, optional
        Called with (stage, done, total). Raise from it to cancel.

    Returns
    -------
    Ensemble
        The members as TVPDs. Its `notes` say which samples play no part in them.

    Examples
    --------
    >>> series = ced.Series([[[0, 1]], [[0, 3]], [[0, 2]]], times=[0, 1, 2])
    >>> build_tvpds(Ensemble((Member("a", series),)), delta=0.5).tvpds[0].starts.tolist()
    [0.0, 0.5, 1.0, 1.5]
    """
    notes = list(ensemble.notes)
    clock = choose_shared_clock([member.clock for member in ensemble.members], notes)
    members = unify_units([convert_clock(member, clock) for member in ensemble.members], notes)
    is_default = (delta, eta, epsilon) == (None, None, None)
    delta, eta = _settle_sizes(members, delta, eta, epsilon, threads)
    if is_default and all(isinstance(member.data, ced.Series) for member in members):
        notes += suggest_step([member.data.times for member in members], eta)

    def build(member: Member, work: Work) -> Member:
        data = member.data
        if isinstance(data, ced.TVPD):
            tvpd = data
            if start_at_zero and (start := first_time(data)):
                tvpd = retime_tvpd(data, lambda times: times - start, data.delta, data.eta)
        else:
            with blame_errors_on(f"Member {member.name}"):
                tvpd = ced.TVPD.from_series(
                    data.diagrams,
                    data.times,
                    delta,
                    eta,
                    signatures=data.signatures,
                    start_at_zero=start_at_zero,
                    threads=max(work.threads // len(members), 1),
                )
        return replace(member, data=tvpd, clock=clock.elapsed() if start_at_zero else clock)

    with Work(threads, progress) as work:
        built = work.map(build, members, "TVPDs")
    notes += _describe_unseen_samples(members, Ensemble(tuple(built)).tvpds)
    whole = Ensemble(tuple(built), notes=tuple(dict.fromkeys(notes)))
    return keep_common_span(whole) if common_span else whole


def keep_common_span(ensemble: Ensemble) -> Ensemble:
    """The members within the time that they all share, with a note of what that is."""
    cut: Sequence[ced.Series | ced.TVPD]
    if all(isinstance(member.data, ced.TVPD) for member in ensemble):
        cut = cut_to_common_span(ensemble.tvpds)
    else:
        samples = [get_samples(member.data) for member in ensemble]
        start, end = find_shared_times(samples)[[0, -1]]
        cut = [take_samples(own, start, end) for own in samples]
    start_and_end = " to ".join(map(ensemble.clock.label, get_samples(cut[0]).times[[0, -1]]))
    note = f"Only the time that all members share is taken, from {start_and_end}."
    members = (replace(member, data=cut[k]) for k, member in enumerate(ensemble))
    return Ensemble(tuple(members), notes=(*ensemble.notes, note))


def shift_samples_to_zero(ensemble: Ensemble) -> Ensemble:
    """Each member's samples, with its time counted from its first."""
    members = []
    for member in ensemble:
        samples = get_samples(member.data)
        shifted = retime_series(samples, samples.times - samples.times[:1])
        members.append(replace(member, data=shifted, clock=member.clock.elapsed()))
    return Ensemble(tuple(members))


def convert_clock(member: Member, clock: Clock) -> Member:
    """A member with its times on another clock."""
    if member.clock == clock:
        return member
    old = member.data
    with blame_errors_on(f"Member {member.name}"):
        if isinstance(old, ced.Series):
            series = retime_series(old, member.clock.convert(old.times, clock))
            return replace(member, data=series, clock=clock)
        delta, eta = member.clock.elapsed().convert([old.delta, old.eta], clock.elapsed()).tolist()
        tvpd = retime_tvpd(old, lambda times: member.clock.convert(times, clock), delta, eta)
    return replace(member, data=tvpd, clock=clock)


def _settle_sizes(
    members: list[Member],
    delta: float | str | None,
    eta: float | None,
    epsilon: float | None,
    threads: int | None,
) -> tuple[float, float]:
    series = {m.name: m.data for m in members if isinstance(m.data, ced.Series)}
    for name, one in series.items():
        check_span(name, one.times, delta, eta)
    if isinstance(delta, str):
        check_choice("delta", delta, [STEP])
        delta = choose_step([get_samples(member.data).times for member in members])
    if saved := next((m for m in members if isinstance(m.data, ced.TVPD)), None):
        if epsilon is not None:
            raise ced.CEDError(f"{saved.name} is a TVPD already, so no error budget applies.")
        return _take_saved_sizes(saved, delta, eta)
    if epsilon is None:
        return choose_sizes([one.times for one in series.values()], delta, eta)
    if eta is not None:
        raise ced.CEDError("An error budget chooses eta; give one of the two.")
    eta = ced.eta_for_error(list(series.values()), epsilon, 0.0, delta, threads=threads)
    return delta or eta, eta


def _take_saved_sizes(
    member: Member, delta: float | None, eta: float | None
) -> tuple[float, float]:
    saved = member.tvpd
    for name, asked, has in (("delta", delta, saved.delta), ("eta", eta, saved.eta)):
        if asked is not None and not np.isclose(asked, has, rtol=1e-9, atol=0):
            raise ced.CEDError(
                f"{member.name} is a TVPD with {name} = {has:g}, and {name} = {asked:g} was asked "
                f"for. Leave {name} automatic, or build it again from its diagrams."
            )
    return saved.delta, saved.eta


def _describe_unseen_samples(members: list[Member], tvpds: list[ced.TVPD]) -> list[str]:
    """Which samples have no part in the TVPDs: between pieces, in the tail, and at the very end."""
    notes, total, skipped, at_the_end, cut = [], 0, 0, 0, {}
    for member, tvpd in zip(members, tvpds, strict=True):
        if isinstance(member.data, ced.TVPD):
            continue
        times = member.data.times - member.data.times[0]
        last_piece = len(tvpd) * tvpd.delta - tvpd.eta
        total, skipped = total + len(times), skipped + tvpd.skipped_samples
        # A sample has no weight at all if the one before it is not before the last piece.
        at_the_end += int(np.sum(times[:-1] >= last_piece - 1e-6 * tvpd.eta))
        if tvpd.dropped_tail:
            cut[member.name] = tvpd.dropped_tail
    if skipped:
        notes.append(
            f"With eta = {tvpds[0].eta:g}, {skipped} of the {total} samples fall between pieces, "
            "and CED misses what happens at them alone. A smaller eta takes them in."
        )
    if cut:
        notes.append(
            f"Up to {max(cut.values()):g} {members[0].clock.unit or 'of time'} after the last "
            f"whole subdivision is left out of {format_list(cut)}."
        )
    if at_the_end:
        built = [member.name for member in members if not isinstance(member.data, ced.TVPD)]
        where = f"end of {built[0]}" if len(built) == 1 else "ends of the members"
        notes.append(
            f"Pieces take their values at their starts, so CED gives no weight to "
            f"{format_count(at_the_end, 'sample')} at the {where}."
        )
    return notes
