"""MATLAB's files: through SciPy, or from version 7.3 on through h5py."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from .hdf5 import open_file
from .stores import Index, Store, Variable, name_unnamed_axes


def open_matlab(path: Path) -> Store:
    from scipy.io import loadmat

    try:
        contents = loadmat(path, struct_as_record=False)
    except NotImplementedError:  # SciPy's word for version 7.3
        return _open_hdf5(path)
    named = {name: value for name, value in contents.items() if not name.startswith("__")}
    return Store([v for name, value in named.items() for v in _variables(name, value)])


def _variables(path: str, value: Any) -> Iterator[Variable]:
    """An array, or the arrays in a struct."""
    if not isinstance(value, np.ndarray):
        return
    if value.dtype.kind in "biuf":
        yield Variable.of(path, value)
    elif value.size == 1 and hasattr(value.item(), "__dict__"):
        for name, inner in vars(value.item()).items():
            yield from _variables(f"{path}/{name}", inner)


def _open_hdf5(path: Path) -> Store:
    """MATLAB stores its arrays there with their axes reversed."""
    file, variables = open_file(path, "MATLAB's version 7.3"), []

    def visit(name: str, item: Any) -> None:
        if not hasattr(item, "shape") or name.startswith("#"):
            return
        if item.dtype.kind in "biuf" and item.attrs.get("MATLAB_class") != b"char":

            def fetch(index: Index) -> Any:
                return np.transpose(item[index[::-1]])

            variables.append(
                Variable(name, name_unnamed_axes(item.ndim), item.shape[::-1], item.dtype, fetch)
            )

    file.visititems(visit)
    return Store(variables, file.close)
