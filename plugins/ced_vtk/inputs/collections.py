"""ParaView's `.pvd` collections, which the `vtk` wheel cannot read."""

from __future__ import annotations

import math
from collections import defaultdict
from pathlib import Path
from xml.etree import ElementTree

from ced_core import CEDError

from ..model.options import Reading
from .columns import natural
from .numbers import parse_number
from .runs import Run, Step
from .tables import listed_path
from .text import decoded


def runs_of_collection(path: Path, reading: Reading, notes: list[str]) -> list[Run]:
    """One member for each `group`. The `part`s of a time step are the pieces of one field."""
    raw = path.read_bytes()
    try:
        try:
            root = ElementTree.fromstring(raw)
        except (ElementTree.ParseError, ValueError, LookupError):  # Perhaps saved again by hand.
            root = ElementTree.fromstring(decoded(path, reading.encoding, notes).strip())
    except ElementTree.ParseError as error:
        raise CEDError(f"{path} is not whole XML ({error}); write it again.") from None
    groups: dict[str, dict[float, dict[str, Path]]] = defaultdict(lambda: defaultdict(dict))
    for element in root.iter():
        if element.tag.rpartition("}")[2] != "DataSet":
            continue
        entry = {name.lower(): text.strip() for name, text in element.attrib.items()}
        time = parse_number(entry.get("timestep", "").replace(",", "?"), ".")
        if time is None or not math.isfinite(time) or not entry.get("file"):
            raise CEDError(
                f"{path} has the entry {element.attrib}; each needs a file and a numeric timestep."
            )
        parts = groups[entry.get("group", "")][time]
        if entry.get("part", "") in parts:
            raise CEDError(
                f"{path} lists the time {time:g} twice; remove one, or give each its own group."
            )
        parts[entry.get("part", "")] = listed_path(path, entry["file"])
    if not groups:
        raise CEDError(f"{path} lists no DataSet; give a ParaView collection file.")
    return [
        Run(
            name if len(groups) > 1 else "",
            [Step(time, tuple(parts.values())) for time, parts in groups[name].items()],
        )
        for name in sorted(groups, key=natural)
    ]
