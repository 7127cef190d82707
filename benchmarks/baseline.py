"""Release 0.1.0 as a peer. It is unpacked from git beside this environment, and runs in a child."""

import os
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np

import ced_core as ced
from measure import timed

RELEASE = "78771b1"
FOLDER = Path(sys.prefix, f"ced-{RELEASE}")


def rows(x):
    """A diagram's pairs with their critical vertices, in one order."""
    table = np.column_stack([x.dims, x.pairs, x.finite, x.vertices])
    return table[np.lexsort(table.T)]


def diagram(*arguments):
    """The release's time for `persistence_diagram`, without compiling, and the `rows` it gives."""
    if not FOLDER.exists():
        root = Path(__file__).parents[1]
        archive = subprocess.check_output(["git", "archive", RELEASE, "ced_core"], cwd=root)
        FOLDER.mkdir()
        subprocess.run(["tar", "-x", "-C", FOLDER], input=archive, check=True)
    environment = os.environ | {"PYTHONPATH": str(FOLDER)}
    answer = subprocess.check_output(
        [sys.executable, __file__], input=pickle.dumps(arguments), env=environment
    )
    return pickle.loads(answer)


if __name__ == "__main__":
    assert Path(ced.__file__).is_relative_to(FOLDER)
    given = pickle.load(sys.stdin.buffer)
    ced.persistence_diagram(np.arange(27.0).reshape(3, 3, 3) % 5)
    ced.persistence_diagram(np.arange(4.0), [[0, 1, 2, 3]])
    seconds, found = timed(lambda: ced.persistence_diagram(*given))
    pickle.dump((seconds, rows(found)), sys.stdout.buffer)
