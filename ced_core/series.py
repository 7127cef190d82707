"""A run's diagrams at its sampled times, and the choice of Δ and η for an ensemble of them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from .diagrams import Diagram, as_diagrams
from .errors import CEDError
from .matchings import Stackable
from .runtime import Floats, Ints, check_numeric, check_real, summarise

MAX_PIECES = 100_000  # In one TVPD. It catches a Δ or η in the wrong unit before memory runs out.
SIGNATURE_SIZE = 111

_SUBDIVISIONS = 100  # For the median member at the default Δ, so a shift of 1% can show.
_PIECES_FOR_A_SAMPLE = 4  # the most, on average, that a chosen η gives
_SNAP = 1e-6  # Times this close, as a fraction of the step, are the same time.
_ROUNDINGS = 4  # So are times this many doubles apart, as dates far from their epoch can be.


@summarise()
class Series(Stackable):
    """Diagrams at increasing times: the samples of one run, before they become a TVPD.

    Parameters
    ----------
    diagrams : sequence of Diagram or of (n, 2) arrays
        The diagram of each sample.
    times : array
        One distinct time for each diagram, in any order.
    signatures : (n, 111) array, optional
        What `compute_signature` gives for each sample's field.

    Attributes
    ----------
    diagrams : tuple of Diagram
        In time order.
    times : array
        Ascending.
    signatures : (n, 111) array or None
        In time order.

    Examples
    --------
    >>> import ced_core as ced
    >>> series = ced.Series([[[0, 4]], [[0, 2]]], times=[1, 0])
    >>> series.times.tolist(), series.diagrams[0].pairs.tolist()
    ([0.0, 1.0], [[0.0, 2.0]])
    """

    signatures: Floats | None = None  # This also serves a series that was pickled without them.

    def __init__(
        self,
        diagrams: Iterable[Diagram | ArrayLike],
        times: ArrayLike,
        *,
        signatures: ArrayLike | None = None,
    ) -> None:
        super().__init__()
        given = as_diagrams(diagrams)
        when = as_times(times)
        if len(given) != len(when):
            raise CEDError(
                f"There are {len(given)} diagrams and {len(when)} times; give one time for each."
            )
        order = np.argsort(when, kind="stable")
        self.diagrams = tuple(given[i] for i in order)
        self.times: Floats = when[order]
        self.times.flags.writeable = False
        repeated = self.times[1:][np.diff(self.times) == 0]
        if len(repeated):
            raise CEDError(f"The time {repeated[0]:g} occurs twice; give each step its own time.")
        if signatures is not None:
            rows = check_numeric("signatures", signatures)
            if rows.shape != (len(given), SIGNATURE_SIZE):
                raise CEDError(
                    f"signatures has shape {rows.shape}; give what compute_signature returns for "
                    f"each of the {len(given)} steps."
                )
            self.signatures = rows[order].astype(np.float64)
            self.signatures.flags.writeable = False

    def __len__(self) -> int:
        return len(self.times)

    def __repr__(self) -> str:
        return f"<Series of {len(self)} diagrams>"


def retime_series(series: Series, times: Floats, rows: Ints | None = None) -> Series:
    """The samples of `series`, or some `rows` of them, at other times."""
    rows = np.arange(len(series)) if rows is None else rows
    signatures = None if series.signatures is None else series.signatures[rows]
    return Series([series.diagrams[k] for k in rows.tolist()], times, signatures=signatures)


def take_samples(series: Series, start: float, end: float) -> Series:
    """Those from `start` to `end`, both included."""
    slack = time_slack(series.times, (end - start) / max(len(series), 1))
    rows = np.flatnonzero((series.times >= start - slack) & (series.times <= end + slack))
    return retime_series(series, series.times[rows], rows)


def as_times(times: ArrayLike) -> Floats:
    """`times` as finite doubles. A float32 0.1 becomes the double 0.1, as its writer meant."""
    given = check_numeric("times", times)
    array = (given.astype(str) if given.dtype == np.float32 else given).astype(np.float64)
    if array.ndim != 1 or not np.isfinite(array).all():
        raise CEDError("times must be a flat list of finite numbers.")
    return array


def time_slack(times: Floats, step: float) -> float:
    """How far apart two of `times` may be and still count as equal, on a grid of `step`."""
    last_digit = float(np.spacing(np.abs(times).max(initial=0)))
    return _SNAP * step + _ROUNDINGS * last_digit


def find_shared_times(runs: Sequence[Series]) -> Floats:
    """The samples within the time that all `runs` cover, of the run that has the fewest there."""
    if not all(map(len, runs)):
        raise CEDError("The members have no time in common. One of them is empty.")
    start, end = max(run.times[0] for run in runs), min(run.times[-1] for run in runs)
    slack = time_slack(np.array([start, end]), abs(end - start) / max(map(len, runs)))
    within = [run.times[(run.times >= start - slack) & (run.times <= end + slack)] for run in runs]
    if not any(map(len, within)):
        raise CEDError(
            f"The members have no time in common. The first to end does so at {end:g}, and the "
            f"last begins at {start:g}. If they were recorded at different dates, start each at "
            "zero."
        )
    return min(filter(len, within), key=lambda own: (len(own), own.tolist()))


def measure_duration(times: Floats) -> float:
    """The time from the first sample to the last, of which there must be two."""
    if len(times) < 2:
        steps = "a single time step" if len(times) else "no time step"
        raise CEDError(f"There is {steps}; a TVPD needs at least two.")
    return float(times.max() - times.min())


def default_delta(times: Sequence[ArrayLike], *, eta: float | None = None) -> float:
    """One Δ for an ensemble, given each member's times.

    It gives the median member about 100 subdivisions and every member at least one. If all gaps
    between samples are multiples of one step, Δ is a multiple or a divisor of that step.

    Parameters
    ----------
    times : sequence of arrays
        The times of each member's samples.
    eta : float, optional
        An η that is already chosen. Δ is then the nearest multiple of it.

    Returns
    -------
    float
        Δ, the length of a subdivision, in the unit of `times`.

    Examples
    --------
    >>> import numpy as np
    >>> import ced_core as ced
    >>> ced.default_delta([np.arange(121) * 0.25])
    0.25
    """
    members = _sort_member_times(times)
    durations = [measure_duration(member) for member in members]
    target = min(float(np.median(durations)) / _SUBDIVISIONS, min(durations))
    step = find_sampling_step(members) if eta is None else check_real("eta", eta, "()", 0)
    if step is None:
        return round_down(target)
    if target < step:
        return _nearest_divisor(step, target) if eta is None else step
    fitting = math.floor(min(durations) / step + _SNAP)
    return _trim_rounding_noise(step * min(round(target / step), fitting))


def default_eta(times: Sequence[ArrayLike], delta: float) -> float:
    """The largest Δ/k at which no member skips a sample, given each member's times.

    Where Δ is a multiple of an even sampling step, it is that step: each sample is then a piece.
    A step far shorter than the rest would need too many pieces. Then k stops at a few pieces for
    each sample, and `count_skipped_samples` counts what is left.
    """
    members, delta = _sort_member_times(times), check_real("delta", delta, "()", 0)
    densest = max(len(member) * delta / measure_duration(member) for member in members)
    longest = max(measure_duration(member) for member in members)
    most = min(math.ceil(_PIECES_FOR_A_SAMPLE * densest), int(MAX_PIECES * delta / longest))
    if (step := find_sampling_step(members)) is not None:
        steps = round(delta / step)
        is_even = any(
            round(measure_duration(member) / step) == len(member) - 1 for member in members
        )
        if is_even and steps <= most and math.isclose(steps * step, delta):
            return delta / steps
    for pieces in range(1, most + 1):
        if not any(_count_skipped(member, delta, delta / pieces) for member in members):
            return delta / pieces
    return delta / max(most, 1)


def count_skipped_samples(times: ArrayLike, delta: float, eta: float) -> int:
    """How many samples within the whole subdivisions no piece is at least half made of.

    A piece is that if its left end is as near to the sample as to both neighbouring samples.
    """
    return _count_skipped(np.unique(as_times(times)), delta, eta)


def _count_skipped(times: Floats, delta: float, eta: float) -> int:
    subdivisions = math.floor((measure_duration(times) + time_slack(times, delta)) / delta)
    samples, margin = times - times[0], time_slack(times, min(eta, np.diff(times).min()))
    middles = (samples[:-1] + samples[1:]) / 2
    begins, ends = middles[:-1], middles[1:]  # where each inner sample is the nearest one
    first_piece = np.ceil((begins - margin) / eta)
    exists = first_piece < subdivisions * round(delta / eta)
    seen = exists & (first_piece * eta <= ends + margin)
    covered = samples[1:-1] < subdivisions * delta - margin
    return int(np.sum(covered & ~seen))


def _sort_member_times(times: Sequence[ArrayLike]) -> list[Floats]:
    members = [np.unique(as_times(member)) for member in times]
    if not members:
        raise CEDError("There is no member to choose delta for; give at least one.")
    return members


def _nearest_divisor(step: float, target: float) -> float:
    """A divisor of `step` near `target`. Twos and fives keep a decimal step easy to type."""
    scale = 10 ** max(math.floor(math.log10(step / target)) - 1, 0)
    counts = [scale * d for d in (1, 2, 4, 5, 8, 10, 16, 20, 25, 32, 40, 50, 64, 80, 100)]
    return _trim_rounding_noise(step / min(counts, key=lambda count: abs(count - step / target)))


def _trim_rounding_noise(value: float) -> float:
    """`value` without the noise of rounding in its last digits: 0.3 for 3 * 0.1."""
    return float(f"{value:.12g}")


def find_sampling_step(times: Sequence[Floats]) -> float | None:
    """The least gap between samples, if every gap is a multiple of it."""
    gaps = np.concatenate([np.diff(member) for member in times])
    multiples = np.round(gaps / gaps.min())
    step = float(gaps.sum() / multiples.sum())
    even = np.abs(gaps - multiples * step).max() <= time_slack(np.concatenate(times), step)
    return _trim_rounding_noise(step) if even else None


def round_down(value: float) -> float:
    """`value` cut to two significant digits."""
    exponent = math.floor(math.log10(value)) - 1
    digits = math.floor(value / 10.0**exponent * (1 + 1e-12))  # 0.29 / 0.01 falls short of 29.
    return float(f"{digits}e{exponent}")
