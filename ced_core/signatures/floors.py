"""The persistence below which pairs are noise.

Noise makes many pairs of like size, with a short tail, while the features of a flow come in all
sizes. Where the many are like that, the floor is where their tail ends. Otherwise only the pairs
that lie within two cells are known not to be resolved, and the floor is above most of those.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..runtime import Floats, Ints
from ..series import Series
from .signature import SPACING

_MOST_STEPS = 32  # of each run
_GOLDEN = (5**0.5 - 1) / 2
_MANY = 8  # pairs in a diagram
_SHORT_TAIL = 3.6  # the 90th percentile over the median; 3.3 for an exponential
_GAP, _WIDEST = 1.5, 50.0  # Smooth noise has a longer one, which must end within so many medians.
_CELLS, _OF_UNRESOLVED = 2.5, 0.95
_ROUNDING = 1e-6  # of the field's range


def spread_steps(count: int, most: int = _MOST_STEPS) -> Ints:
    """Some of a run's steps with both its ends, at uneven gaps so as to follow no cycle."""
    if count <= most:
        return np.arange(count)
    shares = np.append(np.arange(most - 1) * _GOLDEN % 1, 1)
    return np.unique(np.round(shares * (count - 1)).astype(np.int64))


def find_noise_floor(runs: Sequence[Series]) -> float:
    """One persistence for a whole ensemble, up to which pairs are taken for noise.

    It goes by up to 32 steps of each run. Where most pairs are small and of like size, it lies just
    above those. Otherwise it lies above 95% of the pairs whose two vertices are within 2.5 cells,
    which needs signatures. It is at least a millionth of the field's range.

    Parameters
    ----------
    runs : sequence of Series
        The members, with their diagrams unpruned.

    Returns
    -------
    float
        The floor, rounded up to two digits.

    Examples
    --------
    >>> import numpy as np, ced_core as ced
    >>> y, x = np.mgrid[:40, :40]
    >>> noise = np.random.default_rng(0).normal(0, 0.01, (5, 40, 40))
    >>> fields = np.exp(-((x - 20) ** 2 + (y - 20) ** 2) / 30) + noise
    >>> run = ced.Series(map(ced.persistence_diagram, fields), range(5))
    >>> ced.find_noise_floor([run])
    0.043
    """
    sizes, unresolved, ranges = [np.zeros(0)], [np.zeros(0)], [0.0]
    for run in runs:
        for k in spread_steps(len(run)).tolist():
            x = run.diagrams[k]
            cell = np.nan if run.signatures is None else run.signatures[k, SPACING]
            apart = np.linalg.norm(x.positions[:, 0] - x.positions[:, 1], axis=1)
            is_counted = x.finite & (x.persistence > _ROUNDING * x.persistence.max(initial=0))
            sizes.append(x.persistence[is_counted])
            unresolved.append(x.persistence[is_counted & (apart <= _CELLS * cell)])
            ranges.append(x.persistence.max(initial=0))
    every, small, steps = np.sort(np.concatenate(sizes)), np.concatenate(unresolved), len(sizes) - 1
    floor = _find_end_of_tail(every, steps) if len(every) >= _MANY * max(steps, 1) else np.inf
    if 2 * floor > max(ranges) and len(small) <= len(every) / 2:  # The many may be the features.
        floor = np.inf
    if np.isinf(floor):
        floor = (
            float(np.quantile(small, _OF_UNRESOLVED)) if len(small) >= max(steps, _MANY) else 0.0
        )
    return _round_up(max(floor, _ROUNDING * max(ranges)))


def _find_end_of_tail(sizes: Floats, steps: int) -> float:
    """A short tail ends between a normal's and an exponential's, and a longer at a gap, if any."""
    median, high = np.quantile(sizes, [0.5, 0.9]).tolist()
    if high > _SHORT_TAIL * median:
        is_edge = (sizes[1:] > _GAP * sizes[:-1]) & (sizes[:-1] > median)
        edge = sizes[:-1][is_edge].min(initial=np.inf)
        is_clear = edge < _WIDEST * median and np.count_nonzero(sizes > edge) >= steps / 2
        return float(1.2 * edge) if is_clear else np.inf
    further = np.log(len(sizes)) / np.log(5)
    end, most = np.sqrt(high**2 + (high**2 - median**2) * further), high + (high - median) * further
    for size in sizes[(sizes > end / 1.1) & (sizes < most)].tolist():
        end = max(end, 1.1 * size) if size <= 1.1 * end else end
    return float(end)


def _round_up(value: float) -> float:
    if not value:
        return 0.0
    exponent = int(np.floor(np.log10(value))) - 1
    return float(f"{int(value / 10.0**exponent) + 1}e{exponent}")
