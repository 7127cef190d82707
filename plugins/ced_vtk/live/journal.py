"""The steps of a followed run, on disk.

A step counts once its file is there, and that file appears whole or not at all. The log and the
report are made from the steps alone. So after a kill at any moment, none is lost or counted twice.
"""

from __future__ import annotations

import json
import os
from dataclasses import dataclass
from pathlib import Path

from ced_core import CEDError

from ..convert.claims import lock_file
from ..execution.cache import pack_result, unpack_result
from ..fields.steps import Result

_RECORD = "run.json"
_VERSION = 1


@dataclass(frozen=True)
class Entry:
    """One step's diagram, at its time on the library's clock."""

    time: float
    source: str  # which step of which file it is
    state: str  # of that file, and of the options, when it was read
    rule: str  # the conventions that it was read by
    result: Result


class Journal:
    """Holds its folder against any other follower, until it is closed."""

    def __init__(self, folder: Path, source: str) -> None:
        self.folder, self._steps = folder, folder / "steps"
        self._steps.mkdir(parents=True, exist_ok=True)
        self._lock = (self._steps / "lock").open("w")
        try:
            self._claim(source)
            self.entries = {
                entry.time: entry for entry in map(_read_entry, self._steps.glob("[!.]*.step"))
            }
        except BaseException:
            self.close()
            raise

    def _claim(self, source: str) -> None:
        lock_file(self._lock, self.folder)
        own, path = {"version": _VERSION, "source": source}, self._steps / _RECORD
        if not path.exists():
            replace_file(path, json.dumps(own).encode())
        elif (found := json.loads(path.read_text("utf-8"))) != own:
            raise CEDError(
                f"{self.folder} holds the steps of {found['source']}; choose another folder."
            )

    def in_order(self) -> list[Entry]:
        return [self.entries[time] for time in sorted(self.entries)]

    def put(self, entry: Entry) -> None:
        """Add a step, in place of any at its time."""
        head = json.dumps([entry.time, entry.source, entry.state, entry.rule]).encode()
        replace_file(self._path(entry.time), head + b"\n" + pack_result(entry.result))
        self.entries[entry.time] = entry

    def remove(self, time: float) -> None:
        self._path(time).unlink()
        del self.entries[time]

    def close(self) -> None:
        self._lock.close()

    def _path(self, time: float) -> Path:
        return self._steps / f"{time + 0.0!r}.step"


def _read_entry(path: Path) -> Entry:
    head, _, rest = path.read_bytes().partition(b"\n")
    try:
        time, source, state, rule = json.loads(head)
        return Entry(time, source, state, rule, unpack_result(rest))
    except (ValueError, EOFError):
        raise CEDError(f"{path} is damaged; delete it, and its step is read again.") from None


def replace_file(path: Path, content: bytes) -> None:
    """Give a file this content all at once, so that even a power cut leaves the old or the new."""
    draft = path.with_name(f".{path.name}")
    try:
        with draft.open("wb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
