"""NIfTI through nibabel. Its axes are space, time and components, in that order."""

from __future__ import annotations

import gzip
from pathlib import Path

import numpy as np

from ..handles import import_library
from ..runs import Unreadable
from .stores import Store, Variable


def open_nifti(path: Path) -> Store:
    nibabel = import_library("nibabel", "nifti", "NIfTI")
    image = nibabel.load(path, keep_file_open=True, mmap=False)
    voxels, header = image.dataobj, image.header
    if _length(path) < voxels.offset + np.prod(voxels.shape) * voxels.dtype.itemsize:
        raise Unreadable("It is cut short.")
    # Each axis is named after the direction of the world that it is nearest to.
    nearest = nibabel.io_orientation(image.affine)
    space = ["xyz"[int(axis)] for axis, _ in nearest]
    dims = (*space, "time", "component", "sixth", "seventh")[: len(voxels.shape)]
    steps = [float(str(step)) for step in header.get_zooms()]
    variables = [Variable.of("values", voxels, dims)]
    for dim, size, step, (_, sign) in zip(dims, voxels.shape, steps, nearest, strict=False):
        variables.append(Variable.of(dim, sign * (step or 1) * np.arange(size), (dim,)))
    if len(dims) > 3 and voxels.shape[3] > 1 and steps[3] > 0:
        times = float(str(header["toffset"][()])) + steps[3] * np.arange(voxels.shape[3])
        variables.append(Variable.of("time", times, ("time",), units=header.get_xyzt_units()[1]))
    return Store(variables, is_anonymous=True)


def _length(path: Path) -> int:
    if path.suffix.lower() != ".gz":
        return path.stat().st_size
    with gzip.open(path) as stream:
        return stream.seek(0, 2)
