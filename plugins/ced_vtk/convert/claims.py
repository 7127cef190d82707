"""Keeping two jobs out of one folder."""

from __future__ import annotations

import hashlib
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from ced_core import CEDError


def lock_file(stream: IO[Any], folder: Path) -> None:
    """Refuse `folder` if another job has the lock on this file. Closing the file lets it go."""
    if sys.platform == "win32":
        return
    import fcntl

    try:
        fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise CEDError(f"{folder} is in use; stop that job, or choose another.") from None
    except OSError:
        pass  # Some cluster file systems have no locks.


@contextmanager
def claim_folder(folder: Path) -> Iterator[None]:
    """Hold a folder, which need not exist yet, by a file beside it that other machines see too."""
    whole = folder.resolve()
    homes = [Path(tempfile.gettempdir())]
    homes += [whole.parent] if os.access(whole.parent, os.W_OK) and whole.parent.is_dir() else []
    with ExitStack() as held:
        for home in dict.fromkeys(homes):
            path = home / f".ced-{hashlib.sha256(bytes(whole)).hexdigest()[:16]}.lock"
            with suppress(OSError):  # The job itself will say what cannot be written.
                lock_file(held.enter_context(path.open("w")), folder)
                held.callback(path.unlink, missing_ok=True)
        yield
