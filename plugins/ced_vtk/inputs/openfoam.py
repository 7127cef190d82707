"""OpenFOAM's cases: which of their steps are decomposed, and their numbers in full precision.

VTK's reader builds the cells, but narrows every number to single precision. A pressure of 100,000
or a northing of 5,000,000 then loses its variation, so the field and the points are read again.
"""

from __future__ import annotations

import gzip
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from vtkmodules.vtkCommonCore import vtkPoints

from ced_core.runtime import Floats

from ..convert import arrays
from ..convert.arrays import Data
from .vocabulary import natural_order

_DECOMPOSED, _WHOLE = "decomposed", "reconstructed"
_TIME = re.compile(r"-?\d+(\.\d*)?(e[+-]?\d+)?")
_WIDTHS = {b"scalar": 1, b"vector": 3}
_FIELD = re.compile(rb"internalField\s+nonuniform\s+List<(scalar|vector)>\s*(\d+)\s*\(")
_POINTS = re.compile(rb"(?m)^\s*(\d+)\s*\(")


def list_parts(path: Path) -> list[str]:
    """The forms in which a case has steps. Where both have one, it is read from the second."""
    ranks = _list_folders(path, _DECOMPOSED)
    own, theirs = _list_times(_get_case(path)), _list_times(ranks[0]) if ranks else {}
    has_mesh = (_get_case(path) / "constant" / "polyMesh").is_dir()
    if not ranks or (has_mesh and set(theirs) <= set(own)):
        return [_WHOLE]
    return [_WHOLE, _DECOMPOSED] if has_mesh and set(own) - set(theirs) else [_DECOMPOSED]


def set_up_reader(reader: Data, path: Path, part: str) -> None:
    """The cells' own values: VTK's interpolation to points depends on the decomposition."""
    reader.SetFileName(str(path / "system" / "controlDict" if path.is_dir() else path))
    reader.SetCreateCellToPoint(0)
    reader.SetSkipZeroTime(False)
    reader.SetCaseType(int(part != _DECOMPOSED))


def restore_precision(mesh: Data, path: Path, part: str, time: float | None, array: str) -> None:
    """Put the files' numbers in place of the reader's, where they round to those."""
    folders = _list_folders(path, part)
    steps = [_list_times(folder) for folder in folders]
    now = [own.get(time or 0.0) for own in steps]
    if None in now or not mesh.IsA("vtkUnstructuredGrid"):
        return
    for name in [array] if array else arrays.list_arrays(mesh.GetCellData()):
        narrow = arrays.get_array(mesh.GetCellData(), name)
        values = _join_lists([_read_list(step / name, _FIELD) for step in now if step], narrow)
        if values is not None:
            arrays.put_arrays(mesh.GetCellData(), {name: values})
    lists = []
    for folder, own in zip(folders, steps, strict=True):
        earlier = [own[t] for t in sorted(own, reverse=True) if t <= (time or 0.0)]
        lists.append(next(_read_points([*earlier, folder / "constant"]), None))
    if (points := _join_lists(lists, arrays.get_points(mesh))) is not None:
        mesh.SetPoints(wide := vtkPoints())
        wide.SetData(arrays.to_vtk("Points", points))


def _get_case(path: Path) -> Path:
    return path if path.is_dir() else path.parent


def _list_folders(path: Path, part: str) -> list[Path]:
    case = _get_case(path)
    ranks = sorted(case.glob("processor*"), key=lambda rank: natural_order(rank.name))
    ranks = list(filter(Path.is_dir, ranks))
    return ranks if part == _DECOMPOSED else [case]


def _list_times(folder: Path) -> dict[float, Path]:
    return {float(entry.name): entry for entry in folder.iterdir() if _TIME.fullmatch(entry.name)}


def _read_points(folders: list[Path]) -> Iterator[Floats]:
    for folder in folders:
        if (points := _read_list(folder / "polyMesh" / "points", _POINTS)) is not None:
            yield points


def _read_list(path: Path, heading: re.Pattern[bytes]) -> Floats | None:
    """The numbers of a file's list, as text or as doubles; None if it has no such list."""
    zipped = path.with_name(f"{path.name}.gz")
    if not path.is_file() and not zipped.is_file():
        return None
    data = path.read_bytes() if path.is_file() else gzip.decompress(zipped.read_bytes())
    header = data.partition(b"}")[0]
    if not (found := heading.search(data, len(header))):
        return None
    *kind, length = found.groups()
    count, rest = int(length) * (_WIDTHS[kind[0]] if kind else 3), data[found.end() :]
    if re.search(rb"format\s+binary", header):
        is_double = b"scalar=32" not in header and len(rest) >= 8 * count
        return (
            np.frombuffer(rest, ">f8" if b"MSB" in header else "<f8", count) if is_double else None
        )
    try:
        return np.array(
            rest.translate(bytes.maketrans(b"()", b"  ")).split(None, count)[:count], float
        )
    except ValueError:
        return None


def _join_lists(lists: list[Floats | None], narrow: Floats | None) -> Floats | None:
    """The ranks' lists as one array like `narrow`, if that is what they round to."""
    known = [own for own in lists if own is not None]
    if narrow is None or len(known) < len(lists) or sum(map(len, known)) != narrow.size:
        return None
    wide = np.concatenate(known).astype(np.float64).reshape(narrow.shape)
    return wide if np.allclose(wide, narrow, rtol=1e-6, atol=1e-37, equal_nan=True) else None
