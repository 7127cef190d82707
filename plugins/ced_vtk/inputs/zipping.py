"""Files that gzip has compressed, which readers take as a temporary copy."""

from __future__ import annotations

import gzip
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .runs import as_damage

GZIP = ".gz"


@contextmanager
def unzip_file(path: Path) -> Iterator[Path]:
    """The file itself, unless it is compressed."""
    if path.suffix.lower() != GZIP:
        yield path
        return
    with tempfile.TemporaryDirectory(prefix="ced-") as folder:
        with (
            as_damage(),
            gzip.open(path) as source,
            (copy := Path(folder, path.stem)).open("wb") as target,
        ):
            shutil.copyfileobj(source, target)
        yield copy
