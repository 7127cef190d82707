"""A TVPD's samples in its grid: beside its pieces, or in their place.

Beside the pieces they are field data, which a filter such as Threshold leaves as it is. So they
carry a hash of the pieces, and count only for as long as that holds.

In place of the pieces they are the cells. The matchings between them are stored too, since solving
those again might break a tie otherwise, and give other pieces.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

import ced_core as ced
from ced_core.diagrams import EMPTY, join_diagrams, take_pairs
from ced_core.matchings import hash_diagrams, hash_once
from ced_core.runtime import Floats, Ints
from ced_core.tvpd import Interpolation, get_interpolation

from . import arrays
from .arrays import Data, get_field_value, get_field_values

_LEAST_SAVING = 2  # A TVPD of fewer pieces for each sample is stored whole.
# The field array of each column of the samples' pairs, and the shape of one pair's entry.
_COLUMNS = {
    "pairs": ("CEDSamplePairs", (2,)),
    "dims": ("CEDSamplePairTypes", ()),
    "finite": ("CEDSampleIsFinite", ()),
    "vertices": ("CEDSampleVertices", (2,)),
    "positions": ("CEDSampleCoordinates", (2, 3)),
}


def put_beside_pieces(grid: Data, tvpd: ced.TVPD, samples: ced.Series) -> None:
    """A sample that is a piece is stored as that piece's number, and any other as its pairs."""
    number_of = {id(x): number for number, x in enumerate(tvpd.diagrams)}
    others = [EMPTY if id(x) in number_of else x for x in samples.diagrams]
    fields: dict[str, Any] = {
        "CEDSampledAt": samples.times,
        "CEDSamplePieces": [number_of.get(id(x), -1) for x in samples.diagrams],
        "CEDSampleSizes": [len(x) for x in others],
        "CEDPiecesHash": [hash_once(tvpd)],
    }
    pairs = join_diagrams(others)
    for column, (name, _) in _COLUMNS.items():
        if not np.isnan(values := getattr(pairs, column)).all():  # VTK cannot read such an array.
            fields[name] = values.ravel()
    arrays.put_arrays(grid.GetFieldData(), fields)


def read_beside_pieces(
    grid: Data, name: str, pieces: Sequence[ced.Diagram], signatures: Floats | None
) -> ced.Series | None:
    """What `put_beside_pieces` stored, unless the `pieces` have been changed since."""
    stored_hash = get_field_value(grid, "CEDPiecesHash")
    if stored_hash is None or stored_hash != hash_diagrams(pieces):
        return None
    numbers = get_field_values(grid, "CEDSamplePieces")
    edges = np.cumsum([0, *get_field_values(grid, "CEDSampleSizes")])
    columns: dict[str, Any] = {"domain_dim": get_field_value(grid, "CEDDomainDimension")}
    try:
        for column, (array, shape) in _COLUMNS.items():
            if (values := arrays.get_array(grid.GetFieldData(), array)) is not None:
                columns[column] = values.reshape(edges[-1], *shape)
        pairs = ced.Diagram(**columns)
        diagrams = [
            take_pairs(pairs, np.arange(*ends)) if number < 0 else pieces[number]
            for number, ends in zip(numbers, pairwise(edges), strict=True)
        ]
        return ced.Series(diagrams, get_field_values(grid, "CEDSampledAt"), signatures=signatures)
    except (ValueError, IndexError):
        raise ced.CEDError(f"The arrays of {name}'s samples do not agree; it is damaged.") from None


def can_replace_pieces(tvpd: ced.TVPD, samples: ced.Series) -> bool:
    """Whether the pieces follow from the samples, and are far more."""
    is_smaller = _LEAST_SAVING * len(samples) <= len(tvpd.diagrams)
    return is_smaller and get_interpolation(tvpd) is not None


def put_interpolation(grid: Data, tvpd: ced.TVPD, samples: ced.Series) -> None:
    """Add to a grid of the samples' pairs where each pair goes, and where each piece lies."""
    plan = get_interpolation(tvpd)
    assert plan is not None
    mates = [
        own if len(own) else np.full(len(x), -1)
        for x, own in zip(samples.diagrams, plan.mates, strict=True)
    ]
    arrays.put_arrays(grid.GetCellData(), {"NextPair": np.concatenate(mates).astype(np.int32)})
    fields = {
        "CEDSampleTimes": samples.times - samples.times[0],
        "CEDSampledAt": samples.times,
        "CEDPieceSamples": plan.before,
        "CEDPieceFractions": plan.fractions,
    }
    arrays.put_arrays(grid.GetFieldData(), fields)


def read_interpolation(grid: Data, name: str, cells: Sequence[Ints]) -> Interpolation:
    """What `put_interpolation` stored, given the cells of each sample.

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
    is_inside = (before >= 0) & (before < len(cells) - 1)
    if len(before) != len(fractions) or not np.all(is_inside & (fractions >= 0) & (fractions <= 1)):
        raise ced.CEDError(f"{name} has pieces outside its {len(cells)} samples; it is damaged.")
    mates = []
    for own, after in zip(cells, [*cells[1:], cells[0][:0]], strict=True):
        row_of = {pair: row for row, pair in enumerate(identifiers[after].tolist())}
        mates.append(np.array([row_of.pop(pair, -1) for pair in following[own].tolist()], np.int64))
    return Interpolation(mates, before, fractions)
