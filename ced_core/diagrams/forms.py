"""Reading diagrams in the forms that ripser, GUDHI and giotto-tda give them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import CEDError
from ..runtime import Floats, check_numeric


def pairs_and_dims(value: Any) -> tuple[Floats, NDArray[Any]]:
    """The (n, 2) pairs of a diagram in any known form, and their dimensions."""
    if isinstance(value, Mapping) and "dgms" in value:  # ripser's whole result
        value = value["dgms"]
    if isinstance(value, list | tuple) and len(value):
        if all(_is_gudhi_item(item) for item in value):
            return pair_rows([pair for _, pair in value]), np.array([dim for dim, _ in value])
        if all(np.ndim(item) == 2 or np.size(item) == 0 for item in value):  # ripser
            parts = [pair_rows(part) for part in value]
            dims = np.repeat(range(len(parts)), [len(part) for part in parts])
            return np.concatenate(parts), dims
    array = check_numeric("The diagram", value)
    if array.ndim == 2 and array.shape[1] == 3:  # giotto-tda
        return pair_rows(array[:, :2]), array[:, 2]
    return pair_rows(array), np.zeros(array.size // 2, np.int64)


def _is_gudhi_item(item: Any) -> bool:
    """Whether `item` is (dimension, (birth, death))."""
    return isinstance(item, list | tuple) and [np.ndim(part) for part in item] == [0, 1]


def pair_rows(pairs: ArrayLike) -> Floats:
    """A copy of `pairs` as (n, 2) doubles."""
    array = check_numeric("pairs", pairs).astype(np.float64, order="C")
    if array.size and (array.ndim != 2 or array.shape[1] != 2):
        raise CEDError(f"pairs has shape {array.shape}; give one (birth, death) row for each pair.")
    return array.reshape(-1, 2)
