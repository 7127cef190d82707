"""What each release offered and stored still works: names, flags, saved files and pickles."""

import subprocess
import sys

import pytest

from programs import SHARED


def test_nothing_that_was_released_is_lost():
    check = SHARED / "releases" / "check.py"
    if not check.is_file():
        pytest.skip(f"the releases are not in {SHARED}")
    pytest.importorskip("sklearn")
    done = subprocess.run([sys.executable, check], capture_output=True, text=True)
    assert done.stdout.startswith("0 faults in "), done.stdout + done.stderr
