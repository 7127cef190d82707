"""The mesh of the file that was read last, for the following steps that have the same.

Only a reader that owns its data sets may keep one here, since nothing may change it afterwards.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from ..convert.arrays import Data
from .shapes import Block


@dataclass
class SharedMesh:
    """An unstructured grid without fields."""

    key: str  # a hash of its points and cells as they are stored
    bare: Data
    copied: tuple[list[Block], NDArray[Any]] | None = None  # those, once they are out of VTK


_last: SharedMesh | None = None


def keep_mesh(key: str, data: Data) -> None:
    """Keep the mesh of `data` in place of the last."""
    global _last
    bare = data.NewInstance()
    bare.CopyStructure(data)
    _last = SharedMesh(key, bare)


def forget_mesh() -> None:
    """Let go of its memory."""
    global _last
    _last = None


def recall_mesh(key: str) -> Data | None:
    """A new data set on the mesh that is kept, if that has this `key`."""
    if (last := _last) is None or last.key != key:
        return None
    data = last.bare.NewInstance()
    data.CopyStructure(last.bare)
    return data


def find_shared_mesh(data: Data) -> SharedMesh | None:
    """The mesh that is kept, if an unstructured grid has its very points and cells."""
    if (last := _last) is None or data.GetCells() is not last.bare.GetCells():
        return None
    return last if data.GetPoints().GetData() is last.bare.GetPoints().GetData() else None
