"""Time-varying persistence diagrams: a series joined by geodesics, and cut into subdivisions.

References
----------
Tchitchek, Kissi and Tierny, Continuous Edit Distance, Geodesics and Barycenters of Time-varying
Persistence Diagrams.
"""

from __future__ import annotations

import math
import sys
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .diagrams import Diagram, as_diagrams
from .errors import CEDError
from .matchings import Matching, Stackable, get_mates, matching
from .runtime import Floats, Ints, Progress, Work, check_real, summarise
from .series import (
    MAX_PIECES,
    Series,
    as_times,
    count_skipped_samples,
    default_delta,
    default_eta,
    measure_duration,
    retime_series,
    take_samples,
    time_slack,
)

MAX_PAIRS = 100_000_000  # In one TVPD; their births and deaths alone take 1.6 GB.

_SAME_LENGTH = 1e-9  # The relative difference up to which two TVPDs share a Δ or an η.
_WHOLE_RATIO = 1e-6  # How near Δ/η must be to a whole number; a typed 0.3333333 will do for 1/3.


@summarise()
class TVPD(Stackable):
    """A time-varying persistence diagram: subdivisions that are cut into constant pieces.

    Most TVPDs come from `TVPD.from_series`. Subdivisions may leave gaps but never overlap. A TVPD
    never changes; `len` counts its subdivisions, and a slice gives some of them, at their own
    times.

    Parameters
    ----------
    diagrams : sequence of Diagram
        The value of each piece in time order: Δ/η for each subdivision.
    starts : array
        The start time of each subdivision.
    delta : float
        Δ, the length of a subdivision.
    eta : float, optional
        η, the length of a piece. It divides Δ, and equals it by default.
    samples : Series, optional
        The diagrams that the pieces were made from, at their own times. Questions about single
        times, such as when two runs part, are answered from these where they are known.

    Attributes
    ----------
    pieces : int
        Δ/η.
    dropped_tail : float
        How much time `from_series` left over after the last whole subdivision.
    skipped_samples : int
        How many samples fell between pieces in `from_series`, so that none is half made of them.

    References
    ----------
    Tchitchek, Kissi and Tierny, Continuous Edit Distance, Geodesics and Barycenters of Time-varying
    Persistence Diagrams.

    Examples
    --------
    >>> import ced_core as ced
    >>> p = ced.TVPD([[[0, 1]], [[0, 2]], [[0, 3]]], starts=[0, 1, 5], delta=1)
    >>> len(p), p[1:].starts.tolist()
    (3, [1.0, 5.0])
    """

    # These also serve a TVPD that was pickled without them.
    skipped_samples: int = 0
    samples: Series | None = None
    _interpolation: Interpolation | None = None  # It makes a file smaller, and changes no result.

    def __init__(
        self,
        diagrams: Iterable[Diagram | ArrayLike],
        starts: ArrayLike,
        delta: float,
        eta: float | None = None,
        *,
        samples: Series | None = None,
    ) -> None:
        super().__init__()
        self.delta: float = check_real("delta", delta, "()", 0)
        self.pieces = count_pieces(self.delta, eta)
        self.eta: float = self.delta / self.pieces
        self.diagrams = as_diagrams(diagrams)
        self.starts: Floats = as_times(starts)
        self.starts.flags.writeable = False
        self.samples = samples
        self.dropped_tail: float = 0.0
        if samples is not None and not isinstance(samples, Series):
            raise CEDError(f"samples is a {type(samples).__name__}; give a Series, or None.")
        if len(self.diagrams) != len(self.starts) * self.pieces:
            raise CEDError(
                f"There are {len(self.diagrams)} diagrams for {len(self.starts)} subdivisions; "
                f"give delta/eta = {self.pieces} for each."
            )
        close = np.flatnonzero(
            np.diff(self.starts) < self.delta - time_slack(self.starts, self.delta)
        )
        if len(close):
            raise CEDError(
                f"The subdivisions at {self.starts[close[0]]:g} and {self.starts[close[0] + 1]:g} "
                f"overlap or are out of order; starts must rise by at least delta = {self.delta:g}."
            )

    @classmethod
    def from_series(
        cls,
        diagrams: Iterable[Diagram | ArrayLike],
        times: ArrayLike,
        delta: float | None = None,
        eta: float | None = None,
        *,
        signatures: ArrayLike | None = None,
        start_at_zero: bool = False,
        threads: int | None = None,
        progress: Progress | None = None,
    ) -> TVPD:
        """Join diagrams by W2 geodesics and cut the path into subdivisions from its first time.

        Each piece takes the value at its left end.

        Parameters
        ----------
        diagrams : sequence of Diagram or of (n, 2) arrays
            The diagram of each sample.
        times : array
            One distinct time for each diagram, in any order.
        delta : float, optional
            Δ, the length of a subdivision. By default there are about 100 in this one series;
            members to be compared need one value, which `default_delta` gives.
        eta : float, optional
            η, the length of a piece, which divides Δ. By default it is a given Δ; if Δ is chosen
            too, it is the largest that skips no sample.
        signatures : (n, 111) array, optional
            What `compute_signature` gives for each sample's field. The samples keep them.
        start_at_zero : bool
            Shift the times so that the first is 0.
        threads : int, optional
            Every core by default. The result does not depend on it.
        progress : callable, optional
            Called on the caller's thread with (stage, done, total); raise from it to cancel.

        Returns
        -------
        TVPD
            The whole subdivisions. Its `dropped_tail` and `skipped_samples` say what is left out,
            and its `samples` are the whole series.

        References
        ----------
        Tchitchek, Kissi and Tierny, Continuous Edit Distance, Geodesics and Barycenters of
        Time-varying Persistence Diagrams.

        Examples
        --------
        >>> import ced_core as ced
        >>> p = ced.TVPD.from_series([[[0, 2]], [[0, 4]]], times=[0, 1], delta=0.5)
        >>> p.starts.tolist(), p.diagrams[1].pairs.tolist()
        ([0.0, 0.5], [[0.0, 3.0]])
        """
        series = Series(diagrams, times, signatures=signatures)
        span = measure_duration(series.times)
        if delta is None:
            delta = default_delta([series.times], eta=eta)
            eta = eta or default_eta([series.times], delta)
        pieces = count_pieces(delta, eta)
        size = float(np.mean([len(x) for x in series.diagrams]))
        count = count_subdivisions(series.times, delta, pieces, size)
        samples = series
        if start_at_zero:
            samples = retime_series(series, series.times - series.times[0])
        starts = samples.times[0] + delta * np.arange(count)
        with Work(threads, progress) as work:
            plan = _plan_interpolation(series, delta / pieces, count * pieces, work)
            tvpd = cls(plan.make_pieces(samples, work), starts, delta, eta, samples=samples)
        tvpd._interpolation = plan
        tvpd.skipped_samples = count_skipped_samples(series.times, delta, tvpd.eta)
        if span - count * delta > time_slack(series.times, delta):
            tvpd.dropped_tail = span - count * delta
        return tvpd

    def __getstate__(self) -> dict[str, Any]:
        return {**super().__getstate__(), "_interpolation": None}

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, window: slice) -> TVPD:
        """The TVPD of a slice of the subdivisions, at their own times."""
        if not isinstance(window, slice):
            raise TypeError("A TVPD takes a slice; for one subdivision, call subdivision(i).")
        rows = range(len(self))[window]
        return rebuild_tvpd(self, [self.subdivision(i) for i in rows], self.starts[window])

    def __repr__(self) -> str:
        return f"<TVPD of {len(self)} subdivisions, delta={self.delta:g}, eta={self.eta:g}>"

    def subdivision(self, index: int) -> tuple[Diagram, ...]:
        """The diagrams of one subdivision's pieces.

        Parameters
        ----------
        index : int
            Which subdivision; a negative one counts from the end.

        Returns
        -------
        tuple of Diagram
            Δ/η diagrams, in time order.

        Examples
        --------
        >>> import ced_core as ced
        >>> p = ced.TVPD([[[0, d]] for d in (1, 2, 3, 4)], starts=[0, 1], delta=1, eta=0.5)
        >>> [x.pairs.tolist() for x in p.subdivision(1)]
        [[[0.0, 3.0]], [[0.0, 4.0]]]
        """
        first = range(len(self))[index] * self.pieces
        return self.diagrams[first : first + self.pieces]

    @property
    def times(self) -> Floats:
        """The start time of each of `diagrams`."""
        return (self.starts[:, None] + self.eta * np.arange(self.pieces)).ravel()


def rebuild_tvpd(like: TVPD, subdivisions: Iterable[Sequence[Diagram]], starts: ArrayLike) -> TVPD:
    """A TVPD with the Δ and η of `like`."""
    return TVPD([x for pieces in subdivisions for x in pieces], starts, like.delta, like.eta)


def check_comparable(
    tvpds: TVPD | Iterable[TVPD], names: Sequence[str] | None = None
) -> list[TVPD]:
    """`tvpds` as a list of at least one, checked to share Δ and η."""
    members = [tvpds] if isinstance(tvpds, TVPD) else list(tvpds)
    if not members:
        raise CEDError("There is no TVPD; give at least one.")
    names = names or [f"TVPD {i}" for i in range(len(members))]
    for name, member in zip(names, members, strict=True):
        if not isinstance(member, TVPD):
            raise CEDError(f"{name} is a {type(member).__name__}; build it with TVPD.from_series.")
        for size in ("delta", "eta"):
            first, other = getattr(members[0], size), getattr(member, size)
            if not math.isclose(first, other, rel_tol=_SAME_LENGTH):
                raise CEDError(
                    f"{names[0]} has {size} = {first:.10g} and {name} has {size} = {other:.10g}, "
                    f"so they cannot be compared. Build every member with the same {size}."
                )
    return members


def count_pieces(delta: float, eta: float | None) -> int:
    """Δ/η, which must be whole."""
    check_real("delta", delta, "()", 0)
    if eta is None:
        return 1
    ratio = delta / check_real("eta", eta, "()", 0)
    pieces = max(1, round(min(ratio, sys.maxsize)))  # The ratio can overflow to infinity.
    if not math.isclose(ratio, pieces, rel_tol=_WHOLE_RATIO):
        raise CEDError(
            f"eta = {eta:g} does not divide delta = {delta:g}; "
            f"use delta over a whole number, such as {delta / pieces:.10g}."
        )
    return pieces


def count_subdivisions(times: Floats, delta: float, pieces: int, size: float = 0) -> int:
    """How many subdivisions fit into `times`, within the limits for diagrams of a mean `size`."""
    span = measure_duration(times)
    count = (span + time_slack(times, delta)) / delta
    if count < 1:
        raise CEDError(
            f"The series lasts {span:g}, which is less than delta = {delta:g}; "
            f"use a delta of at most {span:g}."
        )
    pairs = count * pieces * size
    holding = f" with about {pairs:.3g} pairs" if size else ""
    if count * pieces > MAX_PIECES + 1 or pairs > MAX_PAIRS:
        raise CEDError(
            f"delta = {delta:g} and eta = {delta / pieces:g} cut a duration of {span:g} into "
            f"{count * pieces:.3g} pieces{holding}; the limits are {MAX_PIECES:,} pieces and "
            f"{MAX_PAIRS:,} pairs. Use a larger delta or eta, or prune the diagrams."
        )
    return math.floor(count)


@dataclass(frozen=True, eq=False)
class Interpolation:
    """How samples give the pieces of a TVPD. With many pieces, the two are far smaller."""

    mates: Sequence[Ints]  # each pair's row in the next sample, or -1; no rows where none is needed
    before: Ints  # for each piece, the sample at or before it
    fractions: Floats  # and how far it lies from there to the next

    def make_pieces(self, samples: Series, work: Work) -> list[Diagram]:
        """The value of each piece."""

        def fill(sample: int, _: Work) -> list[Diagram]:
            first, second = samples.diagrams[sample : sample + 2]
            path = Matching(first, second, math.nan, math.nan, self.mates[sample])
            return [path.at(fraction) for fraction in self.fractions[rows[sample]].tolist()]

        values = [samples.diagrams[sample] for sample in self.before]
        rows: dict[int, list[int]] = defaultdict(list)
        for row in np.flatnonzero(self.fractions).tolist():
            rows[int(self.before[row])].append(row)
        for own, filled in zip(rows.values(), work.map(fill, list(rows)), strict=True):
            for row, diagram in zip(own, filled, strict=True):
                values[row] = diagram
        return values


def interpolate_tvpd(
    samples: Series, plan: Interpolation, starts: ArrayLike, delta: float, eta: float | None
) -> TVPD:
    """The TVPD that `plan` makes of `samples`, with no matching solved again."""
    tvpd = TVPD(plan.make_pieces(samples, Work()), starts, delta, eta, samples=samples)
    tvpd._interpolation = plan
    return tvpd


def get_interpolation(tvpd: TVPD) -> Interpolation | None:
    """How a TVPD's pieces follow from its samples, if that is known."""
    return tvpd._interpolation


def retime_tvpd(old: TVPD, convert: Callable[[Floats], Floats], delta: float, eta: float) -> TVPD:
    """The same pieces and samples at converted times."""
    samples = old.samples and retime_series(old.samples, convert(old.samples.times))
    new = TVPD(old.diagrams, convert(old.starts), delta, eta, samples=samples)
    new._interpolation = old._interpolation
    return new


def take_subdivisions(old: TVPD, start: int, stop: int) -> TVPD:
    """A slice of the subdivisions, with the samples from their start to their end."""
    starts, samples = old.starts[start:stop], old.samples
    if samples is not None:
        samples = take_samples(samples, starts[0], starts[-1] + old.delta)
        samples = samples if len(samples) > 1 else None
    diagrams = old.diagrams[start * old.pieces : stop * old.pieces]
    return TVPD(diagrams, starts, old.delta, old.eta, samples=samples)


def get_samples(run: Series | TVPD) -> Series:
    """A run's diagrams at single times. The pieces of a TVPD stand in for unknown samples."""
    if isinstance(run, Series):
        return run
    return run.samples or Series(run.diagrams, run.times)


def _plan_interpolation(series: Series, eta: float, count: int, work: Work) -> Interpolation:
    """The geodesic path through `series`, to be taken every `eta` from its start."""
    times = series.times - series.times[0]
    wanted = eta * np.arange(count)
    margin = time_slack(series.times, min(eta, np.diff(times).min()))
    before = np.minimum(np.searchsorted(times, wanted + margin, "right") - 1, len(times) - 2)
    past = wanted - times[before]
    fractions = np.where(past > margin, np.minimum(past / np.diff(times)[before], 1), 0.0)

    def match(sample: int, _: Work) -> Ints:
        return get_mates(matching(series.diagrams[sample], series.diagrams[sample + 1]))

    needed = np.unique(before[fractions > 0]).tolist()
    found = dict(zip(needed, work.map(match, needed, "Interpolating"), strict=True))
    mates = [found.get(sample, np.empty(0, np.int64)) for sample in range(len(times))]
    return Interpolation(mates, before, fractions)
