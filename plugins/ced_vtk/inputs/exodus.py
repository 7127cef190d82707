"""Exodus: the files of its ranks and restarts, and what VTK's reader gets wrong in it.

Some files mix the format's two layouts, as meshio's do. Without the attribute file_size = 1, the
Exodus library looks for all nodal variables in one array. Where each has its own, VTK's readers
report nothing and give zeros or whatever their memory held.
"""

from __future__ import annotations

import glob
import re
from pathlib import Path

import numpy as np

from ced_core import CEDError

from ..convert import arrays
from ..convert.arrays import Data
from .handles import import_library
from .runs import as_damage


def list_restarts(path: Path) -> list[str]:
    """The name of the first file of a run, and of each later restart, as in out.e-s002.4.0."""
    stem = re.sub(r"(-s\d+)?(\.\d+\.\d+)?$", "", path.name)
    restarts: dict[int, str] = {}
    for file in sorted(path.parent.glob(f"{glob.escape(stem)}-s*")):
        if found := re.fullmatch(r"-s(\d+)(\.\d+\.\d+)?", file.name.removeprefix(stem)):
            restarts.setdefault(int(found[1]), file.name)
    is_restart = path.name.startswith(f"{stem}-s")  # One that is given by itself is read alone.
    return [path.name] + [restarts[k] for k in sorted(restarts) if not is_restart]


def list_ranks(path: Path) -> list[Path]:
    """The files that the name of one, such as out.e.16.00, says that there are."""
    if found := re.fullmatch(r"(.*\.(\d+)\.)(\d+)", path.name):
        return [path.with_name(f"{found[1]}{k:0{len(found[3])}}") for k in range(int(found[2]))]
    return [path]


def split_off_component(data: Data, array: str) -> None:
    """VTK joins disp_x and disp_y to one vector. If one of them is asked for, add it again."""
    if not (found := re.fullmatch(r"(.+?)_?([xyz])", array, re.IGNORECASE)):
        return
    k = "xyz".index(found[2].lower())
    for attributes in (data.GetPointData(), data.GetCellData()):
        for name in () if attributes.HasArray(array) else (found[1], f"{found[1]}_"):
            vector = arrays.get_array(attributes, name)
            if vector is not None and vector.ndim == 2 and k < vector.shape[1] <= 3:
                arrays.put_arrays(attributes, {array: vector[:, k]})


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
