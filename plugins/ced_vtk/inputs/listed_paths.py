"""Finding the files that an index names, after it went through Windows or to another machine."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path, PurePosixPath

from ced_core import CEDError


def resolve_listed_paths(index: Path, texts: Sequence[str], notes: list[str]) -> list[Path]:
    """The file that each text means. One that is nowhere is returned as it stands."""
    moved: dict[PurePosixPath, Path] = {}
    paths = []
    for text in texts:
        if re.match(r"[A-Za-z][A-Za-z0-9+.-]+://", text):
            raise CEDError(
                f"{index} lists the URL {text}, which is never fetched. "
                "Download it and list its path."
            )
        written = PurePosixPath(text.replace("\\", "/"))
        path = index.parent / text
        if not path.exists():
            path = _find_in_any_case(index.parent, written.parts)
        if not path.exists() and re.match(r"[/\\]|[A-Za-z]:", text):
            path = _find_beside_index(index, written, moved) or path
        paths.append(path)
    if moved:
        notes.append(
            f"{index} names files in {next(iter(moved))}, where they are not; those of the same "
            f"names in {next(iter(moved.values()))} are read."
        )
    return paths


def _find_beside_index(
    index: Path, written: PurePosixPath, moved: dict[PurePosixPath, Path]
) -> Path | None:
    """The longest end of an absolute path that is by the index. Two folders never become one."""
    if written.parent not in moved:
        ends = (written.parts[k:] for k in range(1, len(written.parts)))
        found = next(
            (p for end in ends if (p := _find_in_any_case(index.parent, end)).exists()), None
        )
        if found is None or found.parent in moved.values():
            return None
        moved[written.parent] = found.parent
    return _find_in_any_case(moved[written.parent], [written.name])


def _find_in_any_case(folder: Path, parts: Sequence[str]) -> Path:
    for part in parts:
        if not (folder / part).exists() and folder.is_dir():
            alike = [e.name for e in folder.iterdir() if _fold_case(e.name) == _fold_case(part)]
            part = alike[0] if len(alike) == 1 else part
        folder /= part
    return folder


def _fold_case(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()
