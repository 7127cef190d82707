"""A distance matrix with the names of its members, and its form as a table."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

import ced_core as ced
from ced_core.runtime import Floats, Ints, square

from ..convert import arrays
from ..convert.arrays import Columns, Data
from .ensemble import Ensemble, distinct, listing

_RESERVED = ("member", "cluster")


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
        metadata = [member.metadata for member in ensemble.members]
        return cls(ensemble.names, values, clusters if clusters.min() >= 0 else None, metadata)

    def columns(self) -> Columns:
        """`member`, then a column for each member, `cluster` if known, and the index columns."""
        columns: Columns = {"member": np.array(self.names)}
        columns.update(zip(distinct(self.names, _RESERVED), self.values.T, strict=True))
        if self.clusters is not None:
            columns["cluster"] = self.clusters
        return with_metadata(columns, self.metadata)

    @classmethod
    def from_table(cls, table: Data) -> Matrix:
        """The inverse of `columns`."""
        columns = arrays.columns_of(table) if table.IsA("vtkTable") else {}
        names = [str(name) for name in columns.pop("member", [])]
        titles = distinct(names, _RESERVED)
        if not names or not set(titles) <= set(columns):
            raise ced.CEDError("The input is no distance matrix; apply CED Distance Matrix first.")
        values = square(np.column_stack([columns.pop(title) for title in titles]))
        clusters = columns.pop("cluster").astype(np.int64) if "cluster" in columns else None
        rows = [{key: str(column[r]) for key, column in columns.items()} for r in range(len(names))]
        return cls(names, values, clusters, rows)


def with_metadata(columns: Columns, metadata: Sequence[dict[str, str]]) -> Columns:
    """`columns` and the members' index columns, except one that only repeats their names."""
    keys = dict.fromkeys(key for row in metadata for key in row)
    extra = {key: [row.get(key, "") for row in metadata] for key in keys}
    extra = {key: texts for key, texts in extra.items() if texts != columns["member"].tolist()}
    titles = distinct(extra, [*columns, *_RESERVED])
    return {
        **columns,
        **{t: np.array(texts) for t, texts in zip(titles, extra.values(), strict=True)},
    }


def metadata_column(metadata: Sequence[dict[str, str]], name: str) -> list[str]:
    """An index column that describes members, by its name in any letter case."""
    known = {key.casefold(): key for row in metadata for key in row}
    key = known.get(name.strip().casefold(), "")
    if not all(row.get(key) for row in metadata):
        raise ced.CEDError(
            f"No column {name!r} has one value for each member. "
            f"The columns that describe members are: {listing(known.values())}."
        )
    return [row[key] for row in metadata]
