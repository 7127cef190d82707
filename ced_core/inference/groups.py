"""Whether groups of runs differ, and from when.

If the groups do not differ, every way to deal their labels is as likely as the observed one. So a
statistic's rank among those ways is an exact p-value, whatever the distances are like. The pseudo-F
rises with the share of the squares that lies between groups, so it is that share which is ranked.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..alignment import ALPHA, Cache, Metric, Reference, ced_pairwise
from ..errors import CEDError, CEDWarning
from ..runtime import Floats, Ints, Progress, Work, check_real, check_whole, summarise
from ..tvpd import TVPD, check_comparable
from .equal_times import find_common_times, measure_at_equal_times
from .permutations import (
    Contrasts,
    find_threshold,
    least_p_value,
    measure_between_shares,
    permute_labels,
    rank_p_values,
)


@summarise("of {matrix} members in {groups} groups", "p_value", "effect", "first_difference")
@dataclass(frozen=True, eq=False)
class GroupTest:
    """The result of `compare_groups`.

    Attributes
    ----------
    p_value : float
        The chance of so large an effect if the labels were dealt at random.
    effect : float
        The share of the total sum of squared distances that lies between the groups.
    statistic : float
        The pseudo-F.
    times : array
        The starts of the subdivisions that all members have.
    effects : array
        The effect at each of those, from W2 without warping.
    p_values : array
        Their p-values, adjusted so that the level holds for the whole curve.
    threshold : float
        An effect above this is significant at any one time; NaN if the level cannot be reached.
    first_difference : float or None
        The first of `times` that is significant.
    level : float
        The rate of false alarms that was asked for.
    least_p_value : float
        No data could give less, with groups of these sizes.
    needed : int
        How many members each of so many equal groups needs to reach the level.
    groups : array
        The groups' names, sorted.
    spreads : array
        For each group, the root mean square distance of a member from its centre; NaN for one
        alone.
    spread_p_value : float
        The p-value for a difference in those.
    is_exact : bool
        Whether every labelling was tried.
    matrix : (n, n) array
        The distances.

    Examples
    --------
    >>> import ced_core as ced
    >>> runs = [ced.TVPD([[[0, d]]], [0], delta=1) for d in (10, 11, 12, 13, 20, 21, 22, 23)]
    >>> found = ced.compare_groups(runs, list("aaaabbbb"))
    >>> found.is_exact, round(found.least_p_value, 4), found.needed
    (True, 0.0286, 4)
    """

    p_value: float
    effect: float
    statistic: float
    times: Floats
    effects: Floats
    p_values: Floats
    threshold: float
    first_difference: float | None
    level: float
    least_p_value: float
    needed: int
    groups: NDArray[Any]
    spreads: Floats
    spread_p_value: float
    is_exact: bool
    matrix: Floats

    @property
    def caution(self) -> str:
        """The warning that goes with this result, or ""."""
        if self.least_p_value > self.level:
            return (
                f"The members are too few to reach the level {self.level:g}: no p-value can be "
                f"under {self.least_p_value:.3g}. It takes {self.needed} in each group, "
                f"{self.needed * len(self.groups)} in all."
            )
        if self.spread_p_value > self.level:
            return ""
        each = zip(self.groups.tolist(), self.spreads.tolist(), strict=True)
        spreads = ", ".join(f"{size:.3g} in {name}" for name, size in each if not math.isnan(size))
        return (
            f"The groups differ in spread (p = {self.spread_p_value:.2g}): {spreads}. "
            "That alone can make the test significant, above all if their sizes differ."
        )


def compare_groups(
    tvpds: Iterable[TVPD],
    groups: ArrayLike,
    permutations: int = 9999,
    seed: int = 0,
    level: float = 0.05,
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
) -> GroupTest:
    """Test whether groups of runs differ, by a permutational analysis of variance on their CED.

    The same statistic on the W2 at each common time says from when. Each time is compared with the
    permutations' greatest value over all times, so the level holds for the whole curve. It warns if
    the members are too few to reach the level, and if the groups differ in spread.

    Parameters
    ----------
    tvpds : sequence of TVPD
        The members, all with the same Δ and η.
    groups : (n,) array
        Each member's group, as numbers or names. Members must be independent runs.
    permutations : int
        How many random labellings to try. If there are no more than that, all are tried.
    seed : int
        Seeds the random choices: the same seed gives the same result.
    level : float in (0, 1)
        The rate of false alarms to allow.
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
    GroupTest
        The `p_value` and the `effect`; and over `times`, the `p_values` and the `first_difference`.

    References
    ----------
    Anderson, A New Method for Non-parametric Multivariate Analysis of Variance, Austral Ecology 26,
    2001.

    Anderson, Distance-Based Tests for Homogeneity of Multivariate Dispersions, Biometrics 62, 2006.

    Westfall and Young, Resampling-Based Multiple Testing, Wiley, 1993.

    Examples
    --------
    >>> import ced_core as ced
    >>> ends = 10, 11, 12, 13, 20, 21, 22, 23
    >>> runs = [ced.TVPD([[[0, 9]], [[0, d]]], [0, 1], delta=1) for d in ends]
    >>> found = ced.compare_groups(runs, list("aaaabbbb"))
    >>> round(found.p_value, 3), round(found.effect, 2), found.first_difference
    (0.029, 0.95, 1.0)
    """
    metric, members = Metric.of(alpha, beta, band, tolerance, reference), check_comparable(tvpds)
    n = len(members)
    plan = plan_labellings(groups, n, permutations, seed, level)
    times, rows = find_common_times(members)
    with (
        Work(threads, progress, executor) as pool,
        pool.count_stage("Comparing", n * (n - 1)) as work,
    ):
        matrix = ced_pairwise(members, metric, cache).matrix(work)
        w2 = measure_at_equal_times(members, rows, metric.tolerance, cache, work)
    found = rank_shares(plan, matrix, measure_shares(plan, matrix, w2), times)
    if found.caution:
        warnings.warn(found.caution, CEDWarning, stacklevel=2)
    return found


class Labellings(NamedTuple):
    """Those that a test tries."""

    names: NDArray[Any]  # of the groups
    deals: Ints  # The first is the observed one.
    is_exact: bool
    least_p_value: float
    level: float


def plan_labellings(
    groups: ArrayLike,
    n: int,
    permutations: int,
    seed: int,
    level: float,
    sources: ArrayLike | None = None,
) -> Labellings:
    """The ways to deal `n` members to the groups, in which those of one source stay together."""
    level, (names, codes) = check_real("level", level, "()", 0, 1), encode_groups(groups, n)
    if (check_whole("permutations", permutations, 1) + 1) * level < 1:
        raise CEDError(
            f"{permutations} permutations cannot reach the level {level:g}; "
            f"give at least {math.ceil(1 / level) - 1}."
        )
    if sources is not None and np.shape(sources) != (n,):
        raise CEDError(f"There are {np.size(sources)} sources for {n} members; give one for each.")
    given = np.arange(n) if sources is None else sources
    _, firsts, source_of = np.unique(given, return_index=True, return_inverse=True)
    if np.any(codes[firsts][source_of] != codes):  # No other labelling is known to be as likely.
        return Labellings(names, codes[None], True, 1.0, level)
    rng = np.random.default_rng(check_whole("seed", seed, 0))
    deals, is_exact = permute_labels(codes[firsts], permutations, rng)
    least = max(least_p_value(np.bincount(codes[firsts]).tolist()), 1 / len(deals))
    return Labellings(names, deals[:, source_of], is_exact, least, level)


def measure_shares(plan: Labellings, matrix: Floats, w2: Floats) -> Floats:
    """For each labelling, the share between the groups: over all the time, and then at each."""
    return np.hstack([measure_between_shares(own, plan.deals) for own in (matrix[None], w2)])


def rank_shares(plan: Labellings, matrix: Floats, shares: Floats, times: Floats) -> GroupTest:
    """The test of those `shares`."""
    names, deals, is_exact, least, level = plan
    overall, in_time = shares[:, 0], shares[:, 1:]
    effect, peaks = float(overall[0]), in_time.max(axis=1)
    p_values = rank_p_values(in_time[0], peaks)
    spreads, spread_p_value = _compare_spreads(matrix, deals[0], deals)
    within = (1 - effect) / (len(matrix) - len(names))
    return GroupTest(
        p_value=float(rank_p_values(overall[:1], overall)[0]),
        effect=effect,
        statistic=effect / (len(names) - 1) / within if within > 0 else math.inf,
        times=times,
        effects=in_time[0],
        p_values=p_values,
        threshold=find_threshold(peaks, level) if least <= level else np.nan,
        first_difference=next(iter(times[p_values <= level].tolist()), None),
        level=level,
        least_p_value=least,
        needed=next(m for m in count(2) if least_p_value([m] * len(names)) <= level),
        groups=names,
        spreads=spreads,
        spread_p_value=spread_p_value,
        is_exact=is_exact,
        matrix=matrix,
    )


def encode_groups(groups: ArrayLike, n: int) -> tuple[NDArray[Any], Ints]:
    """The names of at least two groups of `n` members, and each member's as a number."""
    given = np.asarray(groups)
    if given.shape != (n,):
        raise CEDError(f"There are {given.size} labels for {n} members; give one for each.")
    if any(label is None or label != label for label in given.tolist()):
        raise CEDError("Some members have no group; give each a label, or leave them out.")
    names, codes = np.unique(given, return_inverse=True)
    if len(names) < 2:
        raise CEDError(f"All the members are in one group, {names[0]}; give at least two groups.")
    if len(names) == n:
        raise CEDError(
            f"The members are too few: each of the {n} is a group of its own, so nothing shows how "
            "runs vary within a group. Give several runs of each; or, for two runs, align them."
        )
    return names, codes


def _compare_spreads(matrix: Floats, codes: Ints, deals: Ints) -> tuple[Floats, float]:
    """Each group's spread, and the p-value of the members' distances from their own centres."""
    sizes = np.bincount(codes)
    mean_squares = np.sum(matrix**2 * (codes == codes[:, None]), axis=1) / sizes[codes]
    radii = mean_squares - (np.bincount(codes, mean_squares) / sizes)[codes] / 2
    # A member draws its centre towards itself, the more so in a small group.
    radii = np.sqrt(np.maximum(radii, 0) * (sizes / np.maximum(sizes - 1, 1))[codes])
    spreads = np.where(sizes > 1, np.sqrt(np.bincount(codes, radii**2) / sizes), np.nan)
    has_peers = sizes[codes] > 1
    radii[~has_peers] = radii[has_peers].mean()
    if np.ptp(radii) <= 1e-9 * radii.max():
        return spreads, 1.0
    shares = Contrasts(deals).measure_shares(((radii - radii.mean()) / radii.std())[:, None])[:, 0]
    return spreads, float(rank_p_values(shares[:1], shares)[0])
