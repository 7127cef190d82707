import pytest

import ced_core as ced
import generate


def test_geodesic_identity_with_deletions_and_insertions():
    complete = 0
    for seed in range(120):
        rng, (p, q, _), _, _ = generate.case(seed)
        reference = [generate.diagram(rng), ced.Diagram()] if seed % 4 == 0 else None
        path = ced.geodesic(p, q, 0.3, reference=reference)
        complete += min(path.phases) > 0
        assert path.at(0) is p
        assert path.at(1) is q
        for s in (0.02, rng.random(), 0.5, 0.98):
            there = ced.distance(p, path.at(s), 0.3, reference=reference)
            back = ced.distance(path.at(s), q, 0.3, reference=reference)
            assert [there, back] == pytest.approx([s * path.distance, (1 - s) * path.distance])
    assert complete >= 15
