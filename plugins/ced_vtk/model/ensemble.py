"""An ensemble as the filters and the command see it: named members, and results about them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

import ced_core as ced
from ced_core.runtime import Floats, Progress, Work
from ced_core.series import duration
from ced_core.tvpd import comparable, piece_count, subdivision_count


@dataclass(frozen=True, eq=False)
class Member:
    """One run, as a series of diagrams or a TVPD, with the index columns that describe it.

    Its `role` is "member", or "centroid" or "pattern" for what an analysis added to the ensemble.
    """

    name: str
    data: ced.Series | ced.TVPD
    metadata: dict[str, str] = field(default_factory=dict)
    role: str = "member"
    cluster: int = -1

    @property
    def tvpd(self) -> ced.TVPD:
        """The data, which must be a TVPD."""
        if isinstance(self.data, ced.TVPD):
            return self.data
        raise ced.CEDError(f"{self.name} holds diagrams, not a TVPD; apply CED Build TVPD first.")


@dataclass(frozen=True, eq=False)
class Link:
    """An alignment from the member named `first` to the one named `second`."""

    first: str
    second: str
    alignment: ced.Alignment


@dataclass(frozen=True, eq=False)
class Ensemble:
    """Members with distinct names. `notes` says what was chosen or left out on the way here."""

    members: tuple[Member, ...]
    links: tuple[Link, ...] = ()
    alpha: float | None = None  # with which the links were found
    notes: tuple[str, ...] = ()

    @property
    def names(self) -> list[str]:
        """The name of each member."""
        return [member.name for member in self.members]

    @property
    def tvpds(self) -> list[ced.TVPD]:
        """The members' TVPDs, checked to be comparable."""
        return comparable([member.tvpd for member in self.members], self.names)

    def named(self, name: str) -> Member:
        """The member called `name`."""
        return self.members[position(name, self.names)]

    def runs(self) -> Ensemble:
        """The members without what an analysis added, unless that is all there is."""
        runs = tuple(member for member in self.members if member.role == "member")
        return Ensemble(runs or self.members, notes=self.notes)

    def pair(self, first: str = "", second: str = "") -> tuple[Member, Member]:
        """Two members by name; an empty name takes the first that the other is not."""
        if len(self.members) < 2:
            raise ced.CEDError(f"Two members are needed, and {self.names[0]} is the only one.")
        first = first or next(name for name in self.names if name != second)
        second = second or next(name for name in self.names if name != first)
        pair = self.named(first), self.named(second)
        comparable([member.tvpd for member in pair], [first, second])
        return pair


def position(name: str, names: Sequence[str]) -> int:
    """Where the member called `name` is."""
    if name not in names:
        raise ced.CEDError(f"There is no member {name!r}; choose from {listing(names)}.")
    return names.index(name)


def listing(items: Iterable[Any], most: int = 12) -> str:
    """Items for a message."""
    texts = [str(item) for item in items]
    more = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more or "none"


def distinct(names: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """`names`, with a number after any that is repeated or `taken`."""
    used, out = set(taken), []
    for name in names:
        candidate, count = name, 1
        while candidate in used:
            count += 1
            candidate = f"{name} ({count})"
        used.add(candidate)
        out.append(candidate)
    return out


@contextmanager
def blaming(source: object, but: type | tuple[()] = ()) -> Iterator[None]:
    """Put `source` before the message of any error about the input, `but` one kind."""
    try:
        yield
    except ced.CEDError as error:
        if isinstance(error, but):
            raise
        raise type(error)(f"{source}: {error}") from None


def check_span(name: str, times: Floats, delta: float | None, eta: float | None) -> None:
    """Refuse a member that its times alone show to give no TVPD, or one far too large."""
    pieces = 1 if delta is None else piece_count(delta, eta)
    with blaming(f"Member {name}"):
        duration(times)
        if delta is not None:
            subdivision_count(times, delta, pieces)


def build_tvpds(
    ensemble: Ensemble,
    delta: float | None = None,
    eta: float | None = None,
    *,
    epsilon: float | None = None,
    start_at_zero: bool = False,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Ensemble:
    """Turn every series into a TVPD with one Δ and η. Members that are TVPDs stay as they are.

    Δ is that of those TVPDs, or else `default_delta`. An error budget `epsilon` sets η by
    `eta_for_error`, for any α, and Δ too unless it is given.
    """
    series = [m.data for m in ensemble.members if isinstance(m.data, ced.Series)]
    built = [m for m in ensemble.members if isinstance(m.data, ced.TVPD)]
    for member in ensemble.members:
        if isinstance(member.data, ced.Series):
            check_span(member.name, member.data.times, delta, eta)
    if built:
        if epsilon is not None:
            raise ced.CEDError(f"{built[0].name} is a TVPD already, so no error budget applies.")
        delta, eta = _as_saved(built[0], delta, eta)
    elif epsilon is not None:
        if eta is not None:
            raise ced.CEDError("An error budget chooses eta; give one of the two.")
        eta = ced.eta_for_error(series, epsilon, 0.0, delta, threads=threads)
        delta = eta if delta is None else delta
    elif delta is None:
        delta = ced.default_delta([one.times for one in series])

    def build(member: Member, work: Work) -> Member:
        data = member.data
        if isinstance(data, ced.TVPD):
            origin = data.starts[:1].sum() if start_at_zero else 0.0
            return replace(
                member, data=ced.TVPD(data.diagrams, data.starts - origin, data.delta, data.eta)
            )
        with blaming(f"Member {member.name}"):
            tvpd = ced.TVPD.from_series(
                data.diagrams,
                data.times,
                delta,
                eta,
                start_at_zero=start_at_zero,
                threads=work.threads,
            )
        return replace(member, data=tvpd)

    with Work(threads, progress) as work:
        result = Ensemble(tuple(work.map(build, ensemble.members, "TVPDs")))
    tails = np.array([tvpd.dropped_tail for tvpd in result.tvpds])
    notes = list(ensemble.notes)
    if tails.any():
        cut = listing(name for name, tail in zip(result.names, tails, strict=True) if tail)
        notes.append(
            f"Up to {tails.max():g} of time after the last whole subdivision is left out of {cut}."
        )
    return replace(result, notes=tuple(notes))


def _as_saved(member: Member, delta: float | None, eta: float | None) -> tuple[float, float]:
    saved = member.tvpd
    for name, asked, has in (("delta", delta, saved.delta), ("eta", eta, saved.eta)):
        if asked is not None and not np.isclose(asked, has, rtol=1e-9, atol=0):
            raise ced.CEDError(
                f"{member.name} is a TVPD with {name} = {has:g}, and {name} = {asked:g} was asked "
                f"for. Leave {name} automatic, or build it again from its diagrams."
            )
    return saved.delta, saved.eta
