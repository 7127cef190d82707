"""Exodus files that mix the format's two layouts, as meshio's do.

Without the attribute file_size = 1, the Exodus library looks for all nodal variables in one array.
Where each has its own, VTK's readers report nothing and give zeros or whatever their memory held.
"""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ced_core import CEDError

from ..convert import arrays
from ..convert.arrays import Data
from .handles import import_library
from .runs import as_damage


def is_misread(path: Path) -> bool:
    """Whether VTK cannot find the file's nodal variables."""
    with as_damage(), import_library("netCDF4", "", "Exodus").Dataset(path) as file:
        return "vals_nod_var1" in file.variables and not getattr(file, "file_size", 0)


def put_nodal_values(blocks: list[Data], path: Path, step: int) -> None:
    """Give the blocks that VTK read of such a file their true point arrays."""
    netcdf = import_library("netCDF4", "", "Exodus")
    with as_damage(), netcdf.Dataset(path) as file:
        file.set_auto_mask(False)
        names = netcdf.chartostring(file["name_nod_var"][:]).tolist()
        stored = {name: file[f"vals_nod_var{k}"][step] for k, name in enumerate(names, 1)}
        is_numbered_plainly = "node_num_map" not in file.variables and not path.suffix[1:].isdigit()
    if not is_numbered_plainly:
        raise CEDError(
            "It mixes the two layouts of Exodus, in several files or with a node map. "
            "Write it as one file, or as .vtu."
        )
    for block in blocks:
        points = block.GetPointData()
        nodes = np.asarray(arrays.get_array(points, "ids")) - 1
        points.Initialize()
        arrays.put_arrays(points, {name.strip(): values[nodes] for name, values in stored.items()})
