"""The principal modes of an ensemble: PCA in the flat coordinates round its barycenter.

Shape and timing are decomposed apart, so that a mode is of one kind and says one thing. Moves are
scaled so that a W2 which stays the same over time is as long as its CED.

At the usual α, CED charges next to nothing for a shift in time, and a shift would be the last of
all modes. So a lag weighs what it would change without warping: the lag times the barycenter's
speed. That is capped at half the variance of shape, and is never less than CED does charge.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..alignment import AFFORDABLE, ALPHA, Cache, Metric, Reference, ced_pairwise, measure_pair
from ..barycenters import SHED, Energy, Solver, descend
from ..errors import CEDError
from ..runtime import Floats, Progress, Work, check_numeric, check_whole, summarise
from ..tvpd import TVPD, check_comparable
from .tangents import AT_ONCE, Tangents, compute_tangents, decode_tangent, measure_speeds

_TIMING_OVER_SHAPE = 0.5
_ROUNDING = 1e-12  # A mode with less than this share of the variance is none.
_NO_LAG = 1e-9  # of Δ
_MEASURED = 16  # So many members have their distances to all the others measured,
_MEASURED_OF_MANY = 4  # or so many, which is still hundreds of distances.


class _Frame(NamedTuple):
    """What turns members into scores and back. A vector is a member's moves, then its lags."""

    centre: TVPD
    metric: Metric
    speeds: Floats
    origin: Floats  # the mean vector
    scales: Floats  # of each coordinate
    axes: Floats  # (modes, coordinates), orthonormal once scaled

    def scores(self, found: Tangents) -> Floats:
        vectors = (
            np.append(moves, lags) for moves, lags in zip(found.moves, found.lags, strict=True)
        )
        return np.array([(own - self.origin) * self.scales @ self.axes.T for own in vectors])

    def at(self, scores: Floats) -> TVPD:
        vector = self.origin + scores @ self.axes[: len(scores)] / self.scales
        moves, lags = np.split(vector, [len(vector) - len(self.centre)])
        return decode_tangent(self.centre, moves, lags, self.speeds**2)


@summarise("of {scores} members", "explained", "kinds", "residual")
@dataclass(frozen=True, eq=False)
class Modes:
    """The result of `principal_modes`.

    Attributes
    ----------
    mean : TVPD
        The point at which every score is 0: the barycenter, moved by the members' mean
        displacement.
    scores : (members, modes) array
        Each member's coordinates, in the unit of CED. A positive one is later, or more persistent.
    explained : (modes,) array
        The share of the coordinates' variance along each mode, from the greatest.
    kinds : tuple of str
        For each mode, "shape" or "timing".
    correlation : float
        Of the members' CED with the distances between their scores; NaN if either is constant. With
        more than 17 members, it is over the pairs that have one of 16.
    residual : float
        Σ CED(member, its scores decoded)², over the barycenter's energy: what the modes leave out.

    Examples
    --------
    >>> import ced_core as ced
    >>> runs = [ced.TVPD([[[0, d]]], [0], delta=1) for d in (10, 11, 12)]
    >>> found = ced.principal_modes(runs, n_modes=1)
    >>> found.kinds, found.mean.diagrams[0].pairs.round(6).tolist()
    (('shape',), [[0.0, 11.0]])
    """

    mean: TVPD
    scores: Floats
    explained: Floats
    kinds: tuple[str, ...]
    correlation: float
    residual: float
    _frame: _Frame

    def transform(self, tvpds: Iterable[TVPD], *, threads: int | None = None) -> Floats:
        """The scores of any members, new ones too.

        Parameters
        ----------
        tvpds : sequence of TVPD
            With the Δ and η of the ensemble.
        threads : int, optional
            Every core by default. The result does not depend on it.

        Returns
        -------
        (members, modes) array
            Features and subdivisions that the barycenter lacks have no part in them.

        Examples
        --------
        >>> import ced_core as ced
        >>> runs = [ced.TVPD([[[0, d]]], [0], delta=1) for d in (10, 11, 12, 15)]
        >>> ced.principal_modes(runs[:3], 1, alpha=0).transform(runs[3:]).round(6).tolist()
        [[4.0]]
        """
        frame, members = self._frame, check_comparable(tvpds)
        check_comparable([frame.centre, members[0]], ["The ensemble", "the new member"])
        with Work(threads) as work:
            return frame.scores(compute_tangents(frame.centre, members, frame.metric, work))

    def at(self, scores: ArrayLike) -> TVPD:
        """Decode a point to a TVPD.

        Parameters
        ----------
        scores : array
            One for each of the first modes; the others are 0.

        Returns
        -------
        TVPD
            Without the points that fall under the diagonal. Its subdivisions may leave gaps.

        Examples
        --------
        >>> import ced_core as ced
        >>> runs = [ced.TVPD([[[0, d]]], [0], delta=1) for d in (10, 11, 12)]
        >>> ced.principal_modes(runs, 1, alpha=0).at([3]).diagrams[0].pairs.round(6).tolist()
        [[0.0, 14.0]]
        """
        given = np.atleast_1d(check_numeric("scores", scores)).astype(np.float64)
        if given.ndim != 1 or len(given) > len(self.kinds) or not np.isfinite(given).all():
            raise CEDError(
                f"scores is {given.tolist()}; give up to {len(self.kinds)} finite numbers."
            )
        return self._frame.at(given)


def principal_modes(
    tvpds: Iterable[TVPD],
    n_modes: int | None = 3,
    seed: int = 0,
    *,
    alpha: float = ALPHA,
    beta: float = 1.0,
    band: int | None = None,
    tolerance: float = 0.0,
    reference: Reference = None,
    threads: int | None = None,
    progress: Progress | None = None,
    executor: Executor | None = None,
    cache: Cache | None = None,
) -> Modes:
    """The few ways in which an ensemble varies most, in shape or in timing.

    Each member is aligned to the barycenter. Where the barycenter's points go, and how much later,
    are the member's coordinates, and the modes are their principal components. They approximate
    CED, and the result says how well.

    Parameters
    ----------
    tvpds : sequence of TVPD
        At least three members, all with the same Δ and η.
    n_modes : int or None
        How many to keep: fewer than the members. None keeps all that have any variance.
    seed : int
        Seeds the random choices: the same seed gives the same result.
    alpha : float in [0, 1)
        The weight of time against topology.
    beta : float in (0, 1]
        The price of a gap: of deleting or inserting a subdivision.
    band : int, optional
        Of n and m subdivisions, substitute i by j only where min(0, n-m) - band <= i - j <= max(0,
        n-m) + band. There is no limit by default.
    tolerance : float
        Accept an alignment that is proven to cost at most (1 + tolerance) times the exact CED.
    reference : sequence of Diagram, optional
        The set A. A gap pays the W2 to the nearest of these; by default, to the empty diagram.
    threads : int, optional
        Every core by default. The result does not depend on it.
    progress : callable, optional
        Called on the caller's thread with (stage, done, total); raise from it to cancel.
    executor : concurrent.futures.Executor, optional
        Computes the distances, each on one thread, in place of this process's threads.
    cache : mapping, optional
        Keeps what is measured between two members, and spares computing it again.

    Returns
    -------
    Modes
        The `scores` and the variance `explained`; `transform` projects, and `at` decodes.

    References
    ----------
    Wang, Slepčev, Basu, Ozolek and Rohde, A Linear Optimal Transportation Framework for Quantifying
    and Visualizing Variations in Sets of Images, International Journal of Computer Vision 101,
    2013.

    Pont, Vidal and Tierny, Principal Geodesic Analysis of Merge Trees (and Persistence Diagrams),
    IEEE TVCG 29(2), 2023.

    Examples
    --------
    >>> import ced_core as ced
    >>> runs = [ced.TVPD([[[0, d]]], [0], delta=1) for d in (10, 11, 12)]
    >>> found = ced.principal_modes(runs, n_modes=1, alpha=0)
    >>> found.scores[[0, 2], 0].round(6).tolist(), found.explained.round(6).tolist()
    ([-1.0, 1.0], [1.0])
    """
    metric, members = Metric.of(alpha, beta, band, tolerance, reference), check_comparable(tvpds)
    n, rng = len(members), np.random.default_rng(check_whole("seed", seed, 0))
    check_mode_count(n_modes, n)
    solver = Solver.of("alternating", None, SHED, metric, n)
    pairwise = ced_pairwise(members, metric, cache)
    expected = estimate_modes(n)
    with Work(threads, progress, executor) as pool, pool.count_stage("Modes", expected) as work:
        best = descend(Energy(pairwise, np.ones(n), metric, solver, work, cache), None, rng)
        if not len(best.tvpd):
            raise CEDError("The members' barycenter is empty, so it has no modes; raise beta.")
        if np.isnan(pairwise.known).any(axis=1).all():
            pairwise.rows(
                sorted(rng.permutation(n)[: _count_measured(n)].tolist()), work, "Distances"
            )
        found = compute_tangents(best.tvpd, members, metric, work)
        frame, explained, kinds = _decompose_tangents(best.tvpd, metric, found, n_modes, work)
        scores = frame.scores(found)
        errors = np.empty(n)
        for rows in np.array_split(np.arange(n), math.ceil(n / AT_ONCE)):
            decoded = [(frame.at(scores[m]), members[m]) for m in rows.tolist()]
            errors[rows] = work.distribute(partial(measure_pair, metric, None), decoded, "Decoding")
    return Modes(
        mean=frame.at(np.zeros(0)),
        scores=scores,
        explained=explained,
        kinds=kinds,
        correlation=correlate_distances(scores, pairwise.known),
        residual=float(errors @ errors) / best.energy if best.energy else 0.0,
        _frame=frame,
    )


def _count_measured(n: int) -> int:
    return _MEASURED if n <= AFFORDABLE else _MEASURED_OF_MANY


def estimate_modes(n: int) -> int:
    """About how many alignments the modes of `n` members take."""
    solver = Solver.of("alternating", None, SHED, Metric.of(), n)
    return solver.estimate_alignments(n) + n * (2 + min(n // 2, _count_measured(n)))


def check_mode_count(n_modes: int | None, n: int) -> None:
    """Refuse what `n` members cannot give."""
    if n < 3:
        raise CEDError(f"The members are too few: modes need at least 3, and there are {n}.")
    if n_modes is not None and check_whole("The number of modes", n_modes, 1) >= n:
        raise CEDError(f"{n_modes} modes were asked of {n} members; ask for at most {n - 1}.")


def _decompose_tangents(
    centre: TVPD, metric: Metric, found: Tangents, count: int | None, work: Work
) -> tuple[_Frame, Floats, tuple[str, ...]]:
    """The frame of the first `count` modes, the share of the variance along each, and its kind."""
    pace, span = measure_speeds(centre, work), len(centre) * centre.delta
    move_scale = (1 - metric.alpha) * math.sqrt(span * centre.eta)
    moves = found.moves - found.moves.mean(axis=0)
    moves *= move_scale
    lags = found.lags - found.lags.mean(axis=0)
    lags[np.abs(lags) <= _NO_LAG * centre.delta] = 0.0
    lag_scales = pace * math.sqrt(span * centre.delta)
    if unwarped := float(np.sum((lags * lag_scales) ** 2)):
        capped = min(unwarped, _TIMING_OVER_SHAPE * float(np.vdot(moves, moves)))
        charged = float(np.sum(found.timing_costs**2))
        lag_scales = lag_scales * math.sqrt((max(capped, charged) or unwarped) / unwarped)
    forward = np.tile([-1.0, 1.0], moves.shape[1] // 2)
    shape_variances, shapes = find_principal_axes(moves, forward, count)
    timing_variances, timings = find_principal_axes(lags * lag_scales, lag_scales, count)
    total = float(shape_variances.sum() + timing_variances.sum()) or 1.0
    variances = np.append(shape_variances[-len(shapes) :], timing_variances[-len(timings) :])
    real_modes = int(np.sum(variances > _ROUNDING * total))
    order = np.argsort(-variances, kind="stable")[: count or max(real_modes, 1)]
    axes = np.zeros((len(order), moves.shape[1] + len(centre)))
    for axis, k in zip(axes[:real_modes], order.tolist(), strict=False):
        if k < len(shapes):
            axis[: moves.shape[1]] = shapes[k]
        else:
            axis[moves.shape[1] :] = timings[k - len(shapes)]
    frame = _Frame(
        centre=centre,
        metric=metric,
        speeds=pace,
        origin=np.append(found.moves.mean(axis=0), found.lags.mean(axis=0)),
        scales=np.append(np.full(moves.shape[1], move_scale), lag_scales),
        axes=axes,
    )
    kinds = tuple("shape" if k < len(shapes) else "timing" for k in order)
    return frame, variances[order] / total, kinds


def find_principal_axes(
    rows: Floats, forward: Floats, count: int | None = None
) -> tuple[Floats, Floats]:
    """The sums of squares along the principal axes of centred rows, and those axes.

    An axis has no direction of its own, so it takes the one that goes `forward`. Both rise; with a
    `count`, only the last so many axes are given.
    """
    squares, mixes = np.linalg.eigh(rows @ rows.T)  # Members are far fewer than coordinates.
    axes = mixes.T[-(count or len(rows)) :] @ rows
    lengths = np.linalg.norm(axes, axis=1) * np.where(axes @ forward < 0, -1, 1)
    return np.maximum(squares, 0), axes / np.where(lengths != 0, lengths, 1)[:, None]


def correlate_distances(scores: Floats, known: Floats) -> float:
    i, j = np.nonzero(np.triu(~np.isnan(known), 1))
    flat, true = np.linalg.norm(scores[i] - scores[j], axis=1), known[i, j]
    return float(np.corrcoef(flat, true)[0, 1]) if np.ptp(flat) and np.ptp(true) else math.nan
