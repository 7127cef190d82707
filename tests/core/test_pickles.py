"""Objects that release 0.1.0 pickled still load and work.

Release 0.1.0 wrote the fixture, with NumPy 1.24, by running this file as a script.
"""

import pickle
import subprocess
import sys
from pathlib import Path

import pytest

import ced_core as ced

FIXTURE = Path(__file__).parents[1] / "fixtures" / "objects-0.1.0.pickle"


def objects():
    """One object of each public class."""
    tvpds = [ced.TVPD([[[0, d]], [[0, d + 1]]], [0, 1], delta=1) for d in (14, 16, 30)]
    matrix = ced.distance_matrix(tvpds)
    return [
        tvpds[0],
        ced.Diagram([[0, 1]], 1),
        ced.Series([[[0, 1]], [[0, 2]]], [0, 1]),
        ced.matching([[0, 4], [1, 2]], [[0, 6]]),
        ced.align(*tvpds[:2]),
        ced.geodesic(*tvpds[:2]),
        ced.search(tvpds[0][1:], tvpds)[0],
        ced.barycenter(tvpds),
        ced.cluster(tvpds),
        ced.sweep_k(matrix),
        ced.embed(matrix),
        ced.sample_runs(size=8)[0],
    ]


def test_each_public_class_loads_with_every_attribute():
    old, new = pickle.loads(FIXTURE.read_bytes()), objects()
    assert list(map(type, old)) == list(map(type, new))
    for before, now in zip(old, new, strict=True):
        assert [name for name in vars(now) if not hasattr(before, name)] == []


def test_they_still_compute():
    old = {type(thing): thing for thing in pickle.loads(FIXTURE.read_bytes())}
    middle = old[ced.Geodesic].at(0.5)
    assert [x.pairs.tolist() for x in middle.diagrams] == [[[0, 15]], [[0, 16]]]
    assert ced.distance(old[ced.TVPD], middle, alpha=0) == pytest.approx(2)
    assert old[ced.Matching].at(0.5).pairs.tolist() == [[0, 5], [1.25, 1.75]]
    assert (old[ced.Occurrence].window, old[ced.Sweep].suggestion) == (slice(1, 2), 2)


def test_a_moved_class_is_found_before_anything_is_imported():
    script = r"import pickle; print(pickle.loads(b'cced_core.quality\nSweep\n.').__name__)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout == "Sweep\n", done.stderr


if __name__ == "__main__":
    FIXTURE.write_bytes(pickle.dumps(objects()))
