"""A TVPD stored as its samples, with what it takes to interpolate the same pieces again.

The matchings are stored too. Solving them again might break a tie otherwise, and give other pieces.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

import ced_core as ced
from ced_core.runtime import Ints
from ced_core.tvpd import Samples, samples_of

from . import arrays
from .arrays import Data, get_field_values

_LEAST_SAVING = 2  # A TVPD of fewer pieces for each sample is stored whole.


def worth_storing(data: ced.Series | ced.TVPD) -> Samples | None:
    """The samples of a TVPD, if they are known and far fewer than its pieces."""
    samples = samples_of(data) if isinstance(data, ced.TVPD) else None
    is_smaller = samples and _LEAST_SAVING * len(samples.diagrams) <= len(data.diagrams)
    return samples if is_smaller else None


def put(grid: Data, samples: Samples) -> None:
    """Add to a grid of the samples' pairs where each pair goes, and where each piece lies."""
    mates = [
        own if len(own) else np.full(len(x), -1)
        for x, own in zip(samples.diagrams, samples.mates, strict=True)
    ]
    arrays.put_arrays(grid.GetCellData(), {"NextPair": np.concatenate(mates).astype(np.int32)})
    fields = {
        "CEDSampleTimes": samples.times,
        "CEDPieceSamples": samples.before,
        "CEDPieceFractions": samples.fractions,
    }
    arrays.put_arrays(grid.GetFieldData(), fields)


def read(grid: Data, name: str, diagrams: Sequence[ced.Diagram], cells: Sequence[Ints]) -> Samples:
    """What `put` stored, given each sample's diagram and its cells.

    A pair whose partner a filter has taken away goes to the diagonal.
    """
    before = np.array(get_field_values(grid, "CEDPieceSamples"), np.int64)
    fractions = np.array(get_field_values(grid, "CEDPieceFractions"), np.float64)
    identifiers, following = (
        arrays.get_array(grid.GetCellData(), array) if grid.GetNumberOfCells() else np.empty(0, int)
        for array in ("PairIdentifier", "NextPair")
    )
    if identifiers is None or following is None:
        raise ced.CEDError(f"{name} has lost some of its cell arrays; keep or save all of them.")
    is_inside = (before >= 0) & (before < len(diagrams) - 1)
    if len(before) != len(fractions) or not np.all(is_inside & (fractions >= 0) & (fractions <= 1)):
        raise ced.CEDError(f"{name} has pieces outside its {len(diagrams)} samples; it is damaged.")
    mates = []
    for own, after in zip(cells, [*cells[1:], cells[0][:0]], strict=True):
        row_of = {pair: row for row, pair in enumerate(identifiers[after].tolist())}
        mates.append(np.array([row_of.pop(pair, -1) for pair in following[own].tolist()], np.int64))
    return Samples(
        diagrams, np.array(get_field_values(grid, "CEDSampleTimes")), mates, before, fractions
    )
