"""A distance matrix with the names of its members, and its form as a table."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

import ced_core as ced
from ced_core.clustering import Sketch
from ced_core.embedding import embed_sketch
from ced_core.runtime import Floats, Ints, check_distance_matrix

from ..text.numbers import format_percent
from ..text.words import make_distinct
from .columns import RESERVED, Columns, add_metadata
from .ensemble import Ensemble

_ERROR = "relative_error_of_estimate"


@dataclass(frozen=True, eq=False)
class Matrix:
    """Distances between members, with their clusters if known and their index columns."""

    names: list[str]
    values: Floats
    clusters: Ints | None
    metadata: list[dict[str, str]]
    error: float = 0.0  # If the distances are estimated, their relative root mean square error,
    sketch: Sketch | None = None  # what they are estimated from,
    nearest: tuple[Ints, Floats] | None = None  # and the nearest members that were found.

    @classmethod
    def of(cls, ensemble: Ensemble, values: Floats) -> Matrix:
        clusters = np.array([member.cluster for member in ensemble.members])
        return cls(
            ensemble.names, values, clusters if clusters.min() >= 0 else None, ensemble.metadata
        )

    def columns(self) -> Columns:
        """`member`, then a column for each member, `cluster` if known, and the index columns.

        Estimated distances have their error in a column too, so that no copy passes for exact.
        """
        columns: Columns = {"member": np.array(self.names)}
        columns.update(zip(make_distinct(self.names, RESERVED), self.values.T, strict=True))
        if self.clusters is not None:
            columns["cluster"] = self.clusters
        if self.error:
            columns[_ERROR] = np.full(len(self.names), self.error)
        return add_metadata(columns, self.metadata)

    def embed(self, dimensions: int = 2) -> ced.Embedding:
        """One point for each member."""
        if self.sketch is not None:
            return embed_sketch(self.sketch, dimensions)
        return ced.embed(self.values, dimensions)

    def describe_estimate(self) -> list[str]:
        """A sentence if the distances are estimated."""
        if not self.error:
            return []
        error = format_percent(self.error)
        return [f"These distances are estimates, with a typical error of {error}."]

    @classmethod
    def from_columns(cls, table: Columns) -> Matrix:
        """The inverse of `columns`."""
        columns = dict(table)
        names = [str(name) for name in columns.pop("member", [])]
        titles = make_distinct(names, RESERVED)
        if not names or not set(titles) <= set(columns):
            raise ced.CEDError("The input is no distance matrix; apply CED Distance Matrix first.")
        values = check_distance_matrix(np.column_stack([columns.pop(title) for title in titles]))
        clusters = columns.pop("cluster").astype(np.int64) if "cluster" in columns else None
        error = float(columns.pop(_ERROR, [0])[0])
        rows = [{key: str(column[r]) for key, column in columns.items()} for r in range(len(names))]
        return cls(names, values, clusters, rows, error)
