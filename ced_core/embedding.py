"""Multidimensional scaling of a distance matrix, and of the subdivisions of TVPDs."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .alignment import ALPHA, Alignment, Metric
from .clustering import Sketch, draw_sample, embed_classically
from .errors import CEDError
from .matchings import Stack, bound_w2, concatenate_packs, stack_diagrams
from .runtime import Floats, Ints, Progress, Work, check_whole, kernel, summarise
from .runtime import check_distance_matrix as square
from .tvpd import TVPD, check_comparable

# Tuning choices, which trade time for the quality of a picture.
_STRESS_SAMPLE = 400  # Couples of points from which a stress is estimated.
_FEWEST_LANDMARKS, _MOST_LANDMARKS = 48, 1500  # The most take about a million matchings.
_PLACING = 1e-3  # The tolerance of costs that only place points, among landmarks.
_REPORTS = 50  # of progress
_MOST_SWEEPS = 300  # Of stress majorisation,
_LEAST_GAIN = 1e-5  # which also ends when a sweep gains less than this share.


@summarise("of {points} points", "stress", "landmarks")
@dataclass(frozen=True, eq=False)
class Embedding:
    """Points whose Euclidean distances d approach given distances δ.

    Attributes
    ----------
    points : (n, dimensions) array
        The coordinates, in the unit of the distances.
    stress : float
        The root of Σ (d - δ)² / Σ δ². With fewer landmarks than points, it is estimated from the
        exact δ of 400 random pairs.
    landmarks : int
        How many points had all their mutual distances computed.

    Examples
    --------
    >>> import ced_core as ced
    >>> ced.embed([[0, 3, 4], [3, 0, 5], [4, 5, 0]]).points.shape
    (3, 2)
    """

    points: Floats
    stress: float
    landmarks: int


def embed(matrix: ArrayLike, dimensions: int = 2) -> Embedding:
    """One point for each row of a distance matrix: classical MDS, then stress majorisation.

    Parameters
    ----------
    matrix : (n, n) array
        Distances: finite, non-negative and symmetric, with a zero diagonal.
    dimensions : int
        How many coordinates each point gets.

    Returns
    -------
    Embedding
        The `points`, and the `stress` that says how far their distances are from those given.

    References
    ----------
    Torgerson, Multidimensional Scaling: I. Theory and Method, Psychometrika 17, 1952.

    Gansner, Koren and North, Graph Drawing by Stress Majorization, Graph Drawing 2004.

    Examples
    --------
    >>> import ced_core as ced
    >>> round(ced.embed([[0, 3, 4], [3, 0, 5], [4, 5, 0]]).stress, 9)
    0.0
    """
    d = square(matrix)
    points = embed_classically(d, check_whole("dimensions", dimensions, 1))
    _relax_points(points, points, d)
    i, j = np.triu_indices(len(d), 1)
    return Embedding(points, _measure_stress(points[i] - points[j], d[i, j]), len(d))


def embed_sketch(sketch: Sketch, dimensions: int = 2) -> Embedding:
    """`embed` of estimated distances. The stress is that of the landmarks' exact ones."""
    d, marks = sketch.matrix, sketch.landmarks
    rows = np.union1d(draw_sample(np.zeros(len(d), np.int64), np.random.default_rng(0)), marks)
    frame, to_frame = (
        embed(d[np.ix_(rows, rows)], dimensions).points,
        np.ascontiguousarray(d[:, rows]),
    )
    points = frame[to_frame.argmin(axis=1)]
    _relax_points(points, frame, to_frame)
    points[rows] = frame
    apart = (points[marks, None] - points).reshape(-1, dimensions)
    return Embedding(points, _measure_stress(apart, sketch.rows.ravel()), len(marks))


def embed_trajectories(
    tvpds: Iterable[TVPD],
    alpha: float = ALPHA,
    *,
    landmarks: int | None = None,
    tolerance: float = 0.0,
    alignments: Mapping[tuple[int, int], Alignment] | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Embedding:
    """One point in 3D for each subdivision of each TVPD, under the cost of substitution.

    Landmarks, evenly spaced in each TVPD and including its ends, are embedded from all their mutual
    costs. Every other subdivision is measured against the landmarks before and after it, which
    gives an estimate of its cost to the rest. Costs that only place points are then taken within
    0.1%; those from which the stress is measured are exact, or within the `tolerance`.

    Parameters
    ----------
    tvpds : sequence of TVPD
        The members, all with the same Δ and η.
    alpha : float in [0, 1)
        The weight of time against topology.
    landmarks : int, optional
        About how many. By default the work is about that of the distance matrix; as many as there
        are subdivisions give the full MDS.
    tolerance : float
        Accept costs that are at most (1 + tolerance) times the exact ones.
    alignments : dict, optional
        Alignments under the same α, each by the places of its two TVPDs in `tvpds`. The costs of
        their substitutions are not computed again.
    threads : int, optional
        Every core by default. The result does not depend on it.
    progress : callable, optional
        Called on the caller's thread with (stage, done, total); raise from it to cancel.

    Returns
    -------
    Embedding
        The `points` of the first TVPD in time order, then of the next; and their `stress`.

    References
    ----------
    Tchitchek, Kissi and Tierny, Continuous Edit Distance, Geodesics and Barycenters of Time-varying
    Persistence Diagrams.

    Torgerson, Multidimensional Scaling: I. Theory and Method, Psychometrika 17, 1952.

    Gansner, Koren and North, Graph Drawing by Stress Majorization, Graph Drawing 2004.

    Examples
    --------
    >>> import ced_core as ced
    >>> p = ced.TVPD([[[0, d]] for d in (4, 5, 7)], starts=range(3), delta=1)
    >>> ced.embed_trajectories([p, p[1:]]).points.shape
    (5, 3)
    """
    members = check_comparable(tvpds)
    sizes = np.array([len(member) for member in members])
    n = int(sizes.sum())
    if not n:
        raise CEDError(
            "The TVPDs have no subdivision to embed; give at least one that is not empty."
        )
    if landmarks is None:
        # So many have about as many couples as the paths of a distance matrix have entries.
        landmarks = math.isqrt((len(members) - 1) * n)
        landmarks = min(max(landmarks, _FEWEST_LANDMARKS), _MOST_LANDMARKS)
    marks = _choose_landmarks(sizes, check_whole("landmarks", landmarks, 1) / n)
    pack = concatenate_packs([stack_diagrams(member).pack for member in members])
    stack = Stack([x for member in members for x in member.diagrams], members[0].pieces, pack)
    starts = np.concatenate([member.starts for member in members])
    metric = Metric.of(alpha, tolerance=tolerance)
    per_w2, per_time = metric.weights(members[0])

    known = _index_known_costs(alignments or {}, sizes)
    placing = metric.tolerance if len(marks) == n else max(metric.tolerance, _PLACING)
    done, total = 0, math.comb(len(marks), 2) + 2 * (n - len(marks))
    total += _STRESS_SAMPLE if len(marks) < n else 0

    def costs(a: Ints, b: Ints, within: float) -> Floats:
        nonlocal done
        couples = zip(np.minimum(a, b).tolist(), np.maximum(a, b).tolist(), strict=True)
        found = np.array([known.get(couple, np.nan) for couple in couples])
        missing = np.flatnonzero(np.isnan(found))
        done += len(a) - len(missing)
        for rows in np.array_split(missing, 1 + _REPORTS * len(missing) // max(total, _REPORTS**2)):
            entries = np.column_stack([a[rows], b[rows]])
            w2 = bound_w2(stack, stack, entries, work, tolerance=within)[0][:, :, 1].sum(axis=1)
            found[rows] = per_w2 * w2 + per_time * abs(starts[a[rows]] - starts[b[rows]])
            done += len(rows)
            work.report("Trajectories", done, total)
        return found

    with Work(threads, progress) as work:
        d = np.zeros((len(marks), len(marks)))
        i, j = np.triu_indices(len(marks), 1)
        d[i, j] = d[j, i] = costs(marks[i], marks[j], placing)
        frame = embed(d, 3)
        if len(marks) == n:
            return frame
        rest = np.setdiff1d(np.arange(n), marks)
        after = np.searchsorted(marks, rest)
        flanks = costs(np.tile(rest, 2), marks[np.append(after - 1, after)], placing)
        points = np.empty((n, 3))
        points[marks], points[rest] = (
            frame.points,
            _place_between_landmarks(frame.points, d, after, flanks),
        )
        rng = np.random.default_rng(0)
        a = rng.integers(n, size=_STRESS_SAMPLE)
        b = (a + rng.integers(1, n, size=_STRESS_SAMPLE)) % n  # Any point but a.
        stress = _measure_stress(points[a] - points[b], costs(a, b, metric.tolerance))
        return Embedding(points, stress, len(marks))


def _index_known_costs(
    alignments: Mapping[tuple[int, int], Alignment], sizes: Ints
) -> dict[tuple[int, int], float]:
    """The cost of each substitution, by its two subdivisions as numbered over all the TVPDs."""
    firsts = np.cumsum(sizes) - sizes
    known: dict[tuple[int, int], float] = {}
    for places, alignment in alignments.items():
        sides = list(places)
        if not 0 <= min(sides) <= max(sides) < len(sizes) or np.any(
            alignment.indices >= sizes[sides]
        ):
            raise CEDError(f"The alignment given for the TVPDs {places} is not of those two.")
        matched = (alignment.indices >= 0).all(axis=1)
        couples = np.sort(alignment.indices[matched] + firsts[sides]).tolist()
        known.update(zip(map(tuple, couples), alignment.costs[matched].tolist(), strict=True))
    return known


def _choose_landmarks(sizes: Ints, density: float) -> Ints:
    """Evenly spaced subdivisions of each TVPD, with both its ends, numbered over all the TVPDs."""
    firsts = np.cumsum(sizes) - sizes
    spread = [
        first + np.linspace(0, size - 1, min(max(2, round(size * density)), size)).round()
        for first, size in zip(firsts.tolist(), sizes.tolist(), strict=True)
    ]
    return np.concatenate(spread).astype(np.int64)


def _place_between_landmarks(frame: Floats, d: Floats, after: Ints, flanks: Floats) -> Floats:
    """Place points that lie between the landmarks after - 1 and after, at the distances `flanks`.

    Such a point is taken to be on the chord's line, plus an offset at right angles to everything.
    """
    to_before, to_after = flanks.reshape(2, -1, 1) ** 2
    chord = d[after - 1, after][:, None] ** 2
    # The point's foot on the line, in chords from the landmark before; at most one beyond an end.
    t = np.clip((to_before - to_after + chord) / np.where(chord > 0, 2 * chord, np.inf), -1, 2)
    offset = np.maximum((1 - t) * to_before + t * to_after - t * (1 - t) * chord, 0)
    squares = (1 - t) * d[after - 1] ** 2 + t * d[after] ** 2 - t * (1 - t) * chord + offset
    points: Floats = (1 - t) * frame[after - 1] + t * frame[after]
    _relax_points(points, frame, np.sqrt(np.maximum(squares, 0)))
    return points


def _measure_stress(differences: Floats, wanted: Floats) -> float:
    misfit = np.linalg.norm(differences, axis=1) - wanted
    scale = float(wanted @ wanted)
    return math.sqrt(float(misfit @ misfit) / (scale if scale > 0 else 1.0))


@kernel
def _relax_points(points: Floats, frame: Floats, d: Floats) -> None:
    """Move each point in turn to where the frame's points want it. No move raises the stress.

    `frame` may be `points` itself.
    """
    dims, last = points.shape[1], np.inf
    target = np.empty(dims)
    for _ in range(_MOST_SWEEPS):
        stress = 0.0
        for i in range(len(points)):
            target.fill(0.0)
            for j in range(len(frame)):
                length = 0.0
                for c in range(dims):
                    length += (points[i, c] - frame[j, c]) ** 2
                length = np.sqrt(length)
                stress += (length - d[i, j]) ** 2
                stretch = d[i, j] / length if length > 0 else 0.0
                for c in range(dims):
                    target[c] += frame[j, c] + stretch * (points[i, c] - frame[j, c])
            for c in range(dims):
                points[i, c] = target[c] / len(frame)
        if stress >= last * (1 - _LEAST_GAIN):
            break
        last = stress
