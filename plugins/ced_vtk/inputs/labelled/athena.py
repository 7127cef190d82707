"""Athena++'s HDF5, whose datasets run over variables, blocks, z, y and x."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ced_core import CEDError

from .stores import Index, Variable


def list_athena_variables(file: Any) -> list[Variable]:
    """Each variable on the one grid that the blocks make, with its coordinates and its time."""
    if len(set(np.ravel(file.get("Levels", 0)))) > 1:
        raise CEDError("It has refined blocks, which are not read; resample it to one level.")
    names = _read_texts(file, "VariableNames")
    holders = _read_texts(file, "DatasetNames") or [k for k in file if file[k].ndim == 5]
    rows = [(file[holder], k) for holder in holders for k in range(len(file[holder]))]
    variables, places = [Variable.of("time", np.asarray(file.attrs["Time"]))], []
    for letter, key in zip("zyx", ("x3v", "x2v", "x1v"), strict=True):
        centres = file[key][()] if key in file else np.zeros((len(file["x1v"]), 1))
        line, where = np.unique(centres, return_inverse=True)
        variables.append(Variable.of(letter, line, (letter,)))
        places.append(where.reshape(centres.shape))
    shape = tuple(variable.shape[0] for variable in variables[1:])
    if np.prod(shape) != np.prod(rows[0][0].shape[1:]):
        raise CEDError("Its blocks do not make one grid; write it without ghost zones.")

    def fetch(dataset: Any, row: int, index: Index) -> NDArray[Any]:
        whole = np.empty(shape, dataset.dtype)
        for block, *own in zip(dataset[row], *places, strict=True):
            whole[np.ix_(*own)] = block
        return whole[index]

    fields = [
        Variable(name, tuple("zyx"), shape, dataset.dtype, partial(fetch, dataset, row))
        for name, (dataset, row) in zip(names, rows, strict=True)
    ]
    return fields + variables


def _read_texts(file: Any, attribute: str) -> list[str]:
    return [x.decode() if isinstance(x, bytes) else x for x in file.attrs.get(attribute, ())]
