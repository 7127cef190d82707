import numpy as np

import ced_core as ced
import generate
from ced_core.matchings import Stack, stack_diagrams, stacks


def test_a_track_that_is_packed_in_parts_equals_one_that_is_packed_whole(monkeypatch):
    """Some parts lack the highest dimension, and some have no pair."""
    rng = np.random.default_rng(0)
    diagrams = [generate.diagram(rng, 40 * dims, dims=max(dims, 1)) for dims in (1, 3, 0, 2, 1, 3)]
    monkeypatch.setattr(stacks, "_LARGE_BATCH", 1)
    in_parts, whole = stack_diagrams(ced.Series(diagrams, range(6))).pack, Stack(diagrams, 1).pack
    assert whole.offsets.shape == (6, 4)
    assert all(map(np.array_equal, in_parts, whole))
