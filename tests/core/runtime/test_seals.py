"""A damaged cache of kernels is made whole again, on a tried numba and on a newer one."""

import json
import os
import pickletools
import struct
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.long

CONSTANT = 0x1234567812345678
SPOIL = {
    "truncated": lambda data: data[: len(data) // 2],
    "empty": lambda data: b"",
    "zeros": lambda data: bytes(len(data)),
    "garbage": lambda data: data[::-1],
    "missing": lambda data: None,
}
DAMAGES = [(name, suffix) for name in SPOIL for suffix in ("nbi", "nbc")]
NAMES = [*map("_".join, DAMAGES), "flipped", "whole"]
KERNEL = "@kernel\ndef {}(x):\n    return x + {}\n"
SCRIPT = """
import json, os, numba
numba.version_info = numba.version_info._replace(short={version})
def refuse(*_, **__):
    raise PermissionError
{before}
import toys
kernels = {{name: getattr(toys, name) for name in {names}}}
assert {{one(1) for one in kernels.values()}} == {{{constant} + 1}}
print(json.dumps([name for name, one in kernels.items() if one.stats.cache_misses]))
"""
TRIED, NEWER = (0, 57), (9, 0)
each_way = pytest.mark.parametrize("version", [TRIED, NEWER], ids=["tried", "newer"])


@pytest.fixture
def folder(tmp_path):
    kernels = "".join(KERNEL.format(name, CONSTANT) for name in NAMES)
    (tmp_path / "toys.py").write_text("from ced_core.runtime import kernel\n" + kernels)
    return tmp_path


def start(folder, version, names=NAMES, before=""):
    script = SCRIPT.format(version=version, names=names, before=before, constant=CONSTANT)
    paths = {"NUMBA_CACHE_DIR": folder / "cache", "PYTHONPATH": Path(__file__).parents[3]}
    return subprocess.Popen(
        [sys.executable, "-c", script],
        cwd=folder,
        env=os.environ | {name: str(path) for name, path in paths.items()},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
    )


def list_compiled(process):
    """The kernels that a process had to compile. It must answer rightly and in silence."""
    out, errors = process.communicate()
    assert (process.returncode, errors.decode()) == (0, "")
    return json.loads(out)


def flip_constant(folder):
    (file,) = folder.rglob("toys.flipped_*.nbc")
    right, data = struct.pack("=q", CONSTANT), file.read_bytes()
    wrong = data.replace(right, struct.pack("=q", CONSTANT ^ 4))
    if wrong == data:  # This processor builds the constant from several instructions.
        at = data.index(b"toys", data.index(b"text"))
        wrong = data[:at] + b"T" + data[at + 1 :]
    assert list(pickletools.genops(wrong))[-1][0].name == "STOP"  # It is still a pickle.
    file.write_bytes(wrong)


def damage_files(folder):
    flip_constant(folder)
    for name, suffix in DAMAGES:
        (file,) = folder.rglob(f"toys.{name}_{suffix}_*.{suffix}")
        spoilt = SPOIL[name](file.read_bytes())
        file.unlink() if spoilt is None else file.write_bytes(spoilt)


@each_way
def test_only_the_damaged_are_compiled_again_and_only_once(folder, version):
    assert list_compiled(start(folder, version)) == NAMES
    damage_files(folder)
    assert list_compiled(start(folder, version)) == NAMES[:-1]
    assert list_compiled(start(folder, version)) == []


@each_way
def test_two_processes_mend_it_at_once(folder, version):
    list_compiled(start(folder, version))
    damage_files(folder)
    both = [start(folder, version), start(folder, version)]
    assert set().union(*map(list_compiled, both)) == set(NAMES[:-1])
    assert list_compiled(start(folder, version)) == []


@each_way
def test_damage_that_cannot_be_deleted_is_left_alone(folder, version):
    names = ["flipped", "whole"]
    list_compiled(start(folder, version, names))
    flip_constant(folder)
    locked = "import pathlib; pathlib.Path.unlink = os.replace = refuse"
    assert list_compiled(start(folder, version, names, locked)) == ["flipped"]
    assert list_compiled(start(folder, version, names)) == ["flipped"]


def test_a_cache_that_cannot_be_written_is_done_without(folder):
    assert list_compiled(start(folder, TRIED, ["whole"], "os.replace = refuse")) == ["whole"]
    assert list(folder.rglob("*.nb?")) == []


def test_neither_way_loads_or_replaces_the_code_of_the_other(folder):
    found = [list_compiled(start(folder, one, ["whole"])) for one in (TRIED, NEWER, TRIED)]
    assert found == [["whole"], ["whole"], []]
