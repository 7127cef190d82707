"""A distance matrix with the names of its members, and its form as a table."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

import ced_core as ced
from ced_core.runtime import Floats, Ints, check_distance_matrix

from ..text.words import make_distinct
from .columns import RESERVED, Columns, add_metadata
from .ensemble import Ensemble


@dataclass(frozen=True, eq=False)
class Matrix:
    """Distances between members, with their clusters if known and their index columns."""

    names: list[str]
    values: Floats
    clusters: Ints | None
    metadata: list[dict[str, str]]

    @classmethod
    def of(cls, ensemble: Ensemble, values: Floats) -> Matrix:
        clusters = np.array([member.cluster for member in ensemble.members])
        return cls(
            ensemble.names, values, clusters if clusters.min() >= 0 else None, ensemble.metadata
        )

    def columns(self) -> Columns:
        """`member`, then a column for each member, `cluster` if known, and the index columns."""
        columns: Columns = {"member": np.array(self.names)}
        columns.update(zip(make_distinct(self.names, RESERVED), self.values.T, strict=True))
        if self.clusters is not None:
            columns["cluster"] = self.clusters
        return add_metadata(columns, self.metadata)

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
        rows = [{key: str(column[r]) for key, column in columns.items()} for r in range(len(names))]
        return cls(names, values, clusters, rows)
