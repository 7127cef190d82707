"""What each release offered and stored still works."""

import subprocess
import sys

import pytest

from programs import SHARED


def test_public_names_stored_files_and_pickles():
    check = SHARED / "releases" / "check.py"
    if not check.exists():
        pytest.skip(f"the records of the releases are not in {SHARED}")
    done = subprocess.run([sys.executable, check], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert done.stdout.startswith("0 faults")
