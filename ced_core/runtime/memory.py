"""How much memory this process may use."""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

_UNKNOWN = 2**36  # Windows does not say.
_GROUPS = Path("/sys/fs/cgroup")


def measure_memory() -> int:
    """In bytes: the least of the machine's, its container's or job's limit, and its own."""
    if sys.platform == "win32":
        return _UNKNOWN
    import resource

    limits = [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    machine = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    return min(limit for limit in (machine, *limits, *_list_group_limits()) if limit > 0)


@cache
def _list_group_limits() -> list[int]:
    """Those of this process's control group and of all above it, in either version of Linux's."""
    files = [_GROUPS / "memory.max", _GROUPS / "memory/memory.limit_in_bytes"]
    with suppress(OSError):
        for line in Path("/proc/self/cgroup").read_text().splitlines():
            group = Path(line.split(":", 2)[-1].lstrip("/"))
            files += [
                top.parent / own / top.name for own in (group, *group.parents) for top in files[:2]
            ]
    limits = []
    for file in files:
        with suppress(OSError, ValueError):  # It is absent, or says "max".
            limits.append(int(file.read_text()))
    return limits
