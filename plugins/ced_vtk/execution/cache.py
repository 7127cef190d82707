"""A folder that keeps finished diagrams and distances, which any number of jobs may share."""

from __future__ import annotations

import hashlib
import io
import json
import os
import uuid
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import ced_core as ced

from ..convert.npy import read_array
from ..fields.conventions import Evidence
from ..fields.steps import Result

_ARRAYS = ("pairs", "dims", "finite", "vertices", "positions")


class DiskCache:
    """A folder that keeps diagrams and distances, for the `cache` argument of any function.

    There is one file for each entry. It appears whole or not at all, and a checksum exposes damage.
    Jobs may share the folder, and deleting it is safe.

    Parameters
    ----------
    folder : path
        It is made if it is not there.

    Examples
    --------
    >>> import tempfile
    >>> tvpds = [ced.TVPD([[[0, d]]], [0], delta=1) for d in (4, 5)]
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     ced.distance_matrix(tvpds, alpha=0, cache=DiskCache(folder)).tolist()
    [[0.0, 1.0], [1.0, 0.0]]
    """

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = Path(folder).expanduser().resolve()
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise ced.CEDError(
                f"The cache {folder} cannot be made ({error.strerror}); choose another folder."
            ) from None

    def get(self, key: str) -> Any:
        """Look up a distance, or a list of them.

        Parameters
        ----------
        key : str
            What the core stored it under.

        Returns
        -------
        float, list or None
            None if it is missing or damaged.
        """
        payload = self._read("distances", key)
        return None if payload is None else json.loads(payload)

    def __setitem__(self, key: str, value: float | list[float]) -> None:
        self._write("distances", key, json.dumps(value).encode())

    def _path(self, kind: str, key: str) -> Path:
        name = hashlib.sha256(f"{ced.__version__} {key}".encode()).hexdigest()
        return self.folder / kind / name[:2] / name[2:]

    def _read(self, kind: str, key: str) -> bytes | None:
        try:
            entry = self._path(kind, key).read_bytes()
        except OSError:
            return None
        return entry[32:] if entry[:32] == _checksum(key, entry[32:]) else None

    def _write(self, kind: str, key: str, payload: bytes) -> None:
        path = self._path(kind, key)
        draft = path.with_name(f".{uuid.uuid4().hex}")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(_checksum(key, payload) + payload)
            draft.replace(path)
        except OSError as error:
            raise ced.CEDError(
                f"The cache {self.folder} cannot be written ({error.strerror}); "
                "choose another folder."
            ) from None


def _checksum(key: str, payload: bytes) -> bytes:
    return hashlib.sha256(key.encode() + payload).digest()


def recall_diagram(cache: DiskCache | None, key: Callable[[], str]) -> Result | None:
    """The diagram that `cache` holds under `key()`, if any."""
    payload = None if cache is None else cache._read("diagrams", _name_diagram(key))
    return None if payload is None else unpack_result(payload)


def keep_diagram(cache: DiskCache | None, key: Callable[[], str], result: Result) -> Result:
    """`result`, which `cache` then holds under `key()`."""
    if cache is not None:
        cache._write("diagrams", _name_diagram(key), pack_result(result))
    return result


def _name_diagram(key: Callable[[], str]) -> str:
    return f"signed {key()}"  # An entry from before there were signatures is not taken.


def pack_result(result: Result) -> bytes:
    """A line of JSON, then the diagram's arrays, and the signature if there is one."""
    stream, evidence = io.BytesIO(), result.evidence and vars(result.evidence)
    head = [result.diagram.domain_dim, result.notes, evidence, result.unit, result.array]
    stream.write(json.dumps(head).encode() + b"\n")
    for name in _ARRAYS:
        np.save(stream, getattr(result.diagram, name), allow_pickle=False)
    if result.signature is not None:
        np.save(stream, result.signature, allow_pickle=False)
    return stream.getvalue()


def unpack_result(payload: bytes) -> Result:
    """The inverse of `pack_result`. A journal of release 0.2.0 has less, and still opens."""
    stream = io.BytesIO(payload)
    domain_dim, notes, seen, *names = json.loads(stream.readline())
    columns: dict[str, Any] = {name: read_array(stream) for name in _ARRAYS}
    evidence = seen and Evidence(**seen | {"suspects": tuple(seen["suspects"])})
    signature = read_array(stream) if stream.tell() < len(payload) else None
    diagram = ced.Diagram(**columns, domain_dim=domain_dim)
    return replace(Result(diagram, tuple(notes), evidence, *names), signature=signature)
