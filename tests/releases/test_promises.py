"""What each release offered and stored still works. The records beside this file never change."""

import subprocess
import sys
from pathlib import Path

import pytest


def test_public_names_stored_files_and_pickles():
    pytest.importorskip("sklearn")
    check = Path(__file__).with_name("check.py")
    done = subprocess.run([sys.executable, check], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert done.stdout.startswith("0 faults")
