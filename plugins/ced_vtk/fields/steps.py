"""One time step of one member, from its data set to its diagram."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import ced_core as ced
from ced_core.diagrams import PAIR_KINDS, subset

from ..convert import arrays, storage, ttk
from ..convert.arrays import Data
from ..model.options import Extraction, option
from .merging import merged
from .pieces import Piece, piece_of
from .triangulation import simplices
from .values import default_array


@dataclass(frozen=True)
class Result:
    """A step's diagram, and what should be said of it."""

    diagram: ced.Diagram
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Snapshot:
    """A field or a stored diagram, copied out of VTK so that any thread may finish it."""

    content: Piece | dict[str, Any]
    how: Extraction
    notes: tuple[str, ...]

    def finish(self) -> Result:
        """Compute the diagram."""
        if isinstance(self.content, dict):
            return _stored(self.content, self.how)
        piece, notes = self.content, self.notes
        values = piece.values
        if piece.counts is not None:
            values = values / np.where(piece.counts > 0, piece.counts, np.nan)
        if np.isnan(values).any():
            notes += (
                f"Where {self.how.array} is NaN, filled or blanked, it is left out of the domain.",
            )
        if piece.shape is None:
            x = ced.persistence_diagram(values, simplices(piece.cells), pairs=self.how.pairs)
        else:
            x = ced.persistence_diagram(values.reshape(piece.shape), pairs=self.how.pairs)
        placed = ced.Diagram(**{**vars(x), "positions": piece.positions(x.vertices)})
        return Result(placed, notes)

    def digest(self) -> str:
        """A hash of all that the result depends on."""
        hashed = hashlib.sha256(repr((self.how, self.notes)).encode())

        def feed(part: Any) -> None:
            if isinstance(part, np.ndarray):
                hashed.update(f"{part.dtype}{part.shape}".encode())
                hashed.update(np.ascontiguousarray(part).ravel().view(np.uint8).data)
            elif isinstance(part, list | tuple):
                for item in part:
                    feed(item)
            else:
                hashed.update(repr(part).encode())

        feed(list((self.content if isinstance(self.content, dict) else vars(self.content)).items()))
        return hashed.hexdigest()


def with_array(how: Extraction, data: Data) -> Extraction:
    """`how`, with the array of `data` chosen if none is and `data` is a field."""
    parts = _parts(data)
    if how.array or ttk.is_diagram(parts[0]) or not parts[0].IsA("vtkDataSet"):
        return how
    return replace(how, array=default_array(parts[0]))


def snapshot(data: Data, how: Extraction) -> Snapshot:
    """Copy a step out of a data set, or out of a composite of its pieces."""
    parts = _parts(data)
    if ttk.is_diagram(parts[0]):
        if len(parts) > 1 or storage.is_stored(parts[0]):
            raise ced.CEDError("This step holds several diagrams; give one for each time step.")
        return Snapshot(ttk.pair_columns(parts[0])[0], how, ())
    notes: list[str] = []
    pieces = [piece_of(part, how, notes, alone=len(parts) == 1) for part in parts]
    return Snapshot(merged(pieces, notes), how, tuple(dict.fromkeys(notes)))


def _parts(data: Data) -> list[Data]:
    parts = [
        part
        for _, part in arrays.leaves(data)
        if not part.IsA("vtkDataSet") or part.GetNumberOfPoints() or ttk.is_diagram(part)
    ]
    if not parts:
        raise ced.CEDError("The data set is empty; check the file or the filter that gives it.")
    return parts


def _stored(columns: dict[str, Any], how: Extraction) -> Result:
    notes = []
    births, deaths = columns["pairs"].T
    endless = np.isfinite(births) & (deaths == (-np.inf if how.superlevel else np.inf))
    if endless.any() and how.cap is None:
        notes.append(f"Pairs of infinite death are dropped. To keep them, set {option('cap')}.")
        columns = {**columns, "pairs": np.column_stack([births, np.where(endless, births, deaths)])}
    x = ced.Diagram(**columns, cap=how.cap, superlevel=how.superlevel)
    x = subset(x, x.persistence > 0)
    return Result(x if set(how.pairs) == set(PAIR_KINDS) else x.select(how.pairs), tuple(notes))
