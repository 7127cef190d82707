"""Writing VTK data, CSV tables and Cinema databases."""

from __future__ import annotations

import csv
import errno
import math
import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from vtkmodules import vtkIOXML
from vtkmodules.vtkCommonCore import VTK_STRING

from ced_core import CEDError, Series

from ..model.clock import Clock
from ..model.columns import Columns, add_metadata, tabulate_clock
from ..model.ensemble import Ensemble
from ..text.numbers import parse_number
from . import storage, ttk
from .aliases import reach_path
from .arrays import Data

_WRITERS = {
    ".vti": "vtkXMLImageDataWriter",
    ".vtm": "vtkXMLMultiBlockDataWriter",
    ".vtp": "vtkXMLPolyDataWriter",
    ".vtt": "vtkXMLTableWriter",
    ".vtu": "vtkXMLUnstructuredGridWriter",
}


def write_ensemble(ensemble: Ensemble, path: str | os.PathLike[str]) -> None:
    """Save TVPDs or series of diagrams, as ParaView's Save Data does.

    Parameters
    ----------
    ensemble : Ensemble
        What to save, with its metadata, clock and alignments.
    path : path
        A `.vtm`; or a `.vtu`, for one member. `read_ensemble` opens both.

    Examples
    --------
    >>> import tempfile
    >>> from ced_vtk import Member, read_ensemble
    >>> from ced_core import TVPD
    >>> ensemble = Ensemble((Member("a", TVPD([[[0, 4]]], [0], delta=1)),))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_ensemble(ensemble, f"{folder}/saved.vtm")
    ...     read_ensemble(f"{folder}/saved.vtm").names
    ['a']
    """
    target = Path(path)
    single = target.suffix == ".vtu" and len(ensemble.members) == 1
    if not single and target.suffix != ".vtm":
        raise CEDError(
            f"{target} cannot hold this ensemble; save it as .vtm, or one member as .vtu."
        )
    data = storage.to_grid(ensemble.members[0]) if single else storage.to_blocks(ensemble)
    with stage_folder(target.parent) as draft:
        write_data(data, draft / target.name)
        publish_folder(draft, target.parent)


@contextmanager
def stage_folder(folder: Path) -> Iterator[Path]:
    """A scratch folder on the same disk as `folder`, which need not exist yet."""
    home = next(parent for parent in (folder, *folder.absolute().parents) if parent.exists())
    try:
        scratch = tempfile.TemporaryDirectory(prefix=".ced-", dir=home, ignore_cleanup_errors=True)
    except OSError as error:
        raise CEDError(
            f"{folder} cannot be written ({error.strerror}); choose another folder."
        ) from None
    with scratch:
        draft = Path(scratch.name) / "draft"
        draft.mkdir()
        yield draft


def publish_folder(draft: Path, folder: Path) -> None:
    """Move what was staged into `folder`, deleting nothing that it does not replace.

    A new folder appears all at once. In an old one each file does, parts before what lists them.
    """
    if not folder.exists():
        folder.absolute().parent.mkdir(parents=True, exist_ok=True)
        draft.rename(folder)
        return
    moves = {entry: folder / entry.relative_to(draft) for entry in draft.rglob("*")}
    for entry, target in moves.items():
        if target.exists() and target.is_dir() != entry.is_dir():
            raise CEDError(
                f"{target} is in the way of a result; move it, or choose another folder."
            )
    for entry in sorted(filter(Path.is_file, moves), key=lambda entry: -len(entry.parts)):
        moves[entry].parent.mkdir(parents=True, exist_ok=True)
        entry.replace(moves[entry])


def write_data(data: Data, path: Path) -> None:
    """Write VTK XML, of the kind that the suffix says."""
    complaints: list[str] = []

    def listen(_: Data, __: str, message: str) -> None:
        complaints.append(message)

    listen.CallDataType = VTK_STRING  # type: ignore[attr-defined]
    writer = getattr(vtkIOXML, _WRITERS[path.suffix])()
    writer.AddObserver("ErrorEvent", listen)
    writer.SetFileName(str(reach_path(path.absolute())))
    writer.SetInputData(data)
    writer.SetCompressorTypeToZLib()
    writer.SetCompressionLevel(1)
    if not writer.Write() or writer.GetErrorCode() or complaints:
        raise OSError(errno.EIO, "VTK could not write it; the disk may be full", str(path))


def write_csv(columns: Columns, path: Path, encoding: str = "utf-8-sig") -> None:
    """Write CSV with every digit. NaN is an empty cell, and text cannot be a formula.

    Excel reads UTF-8 only after a byte-order mark.
    """
    with path.open("w", encoding=encoding, newline="") as stream:
        writer = csv.writer(stream)
        writer.writerow(map(_format_csv_cell, columns))
        writer.writerows(
            zip(
                *(map(_format_csv_cell, column.tolist()) for column in columns.values()),
                strict=True,
            )
        )


def _format_csv_cell(value: Any) -> str:
    if isinstance(value, str):
        formula = value.lstrip().startswith(("=", "+", "-", "@")) or value.startswith(("\t", "\r"))
        return "'" + value if formula and parse_number(value, ".") is None else value
    return "" if math.isnan(value) else repr(value).removesuffix(".0")


def make_file_name(text: str) -> str:
    """`text` as a short name that is safe on any system, and is never a path."""
    return re.sub(r"[^\w-]+", "_", text).strip("_-")[:40] or "member"


def write_cinema(ensemble: Ensemble, folder: Path) -> None:
    """Write each diagram in TTK's layout, with a `data.csv`."""
    (folder / "data").mkdir(parents=True)
    rows = []
    for m, member in enumerate(ensemble.members):
        signatures = member.data.signatures if isinstance(member.data, Series) else None
        for k, (time, x) in enumerate(zip(member.data.times, member.data.diagrams, strict=True)):
            name = f"data/{m}_{make_file_name(member.name)}_{k:04}.vtu"
            grid, own = ttk.to_grid(x), None if signatures is None else signatures[k]
            storage.put_field_facts(grid, storage.FieldFacts(member.unit, member.array, own))
            write_data(grid, folder / name)
            rows.append((member.name, member.metadata, time, name))
    write_index(rows, folder, ensemble.clock)


def write_index(
    rows: list[tuple[str, dict[str, str], float, str]], folder: Path, clock: Clock | None = None
) -> None:
    """Write a Cinema index of (member, its metadata, time, file)."""
    members, metadata, times, files = zip(*rows, strict=True)
    columns = {"member": np.array(members), "time": np.array(times)}
    columns = add_metadata(columns | tabulate_clock(clock or Clock(), len(rows)), metadata)
    columns["FILE"] = np.array(files)
    write_csv(columns, folder / "data.csv", "utf-8")  # Other Cinema readers expect no mark.
