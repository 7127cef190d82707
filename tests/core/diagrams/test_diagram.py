import numpy as np
import pytest

import ced_core as ced


def test_pruning():
    x = ced.Diagram([[0, 1], [0, 10], [0, 4], [0, 2]])
    assert x.prune().persistence.tolist() == [1, 10, 4, 2]
    assert x.prune(absolute=2).persistence.tolist() == [10, 4, 2]
    assert x.prune(relative=0.3).persistence.tolist() == [10, 4]
    assert x.prune(count=1).persistence.tolist() == [10]


def test_superlevel():
    x = ced.Diagram([[5, 1], [7, -np.inf]], superlevel=True, cap=0)
    assert x.pairs.tolist() == [[-5, -1], [-7, 0]]


def test_a_diagram_copies_its_input_and_cannot_change():
    pairs = np.array([[0.0, 1.0]])
    x = ced.Diagram(pairs)
    pairs[0, 1] = 5
    assert x.pairs[0, 1] == 1
    with pytest.raises(ValueError, match="read-only"):
        x.pairs[0, 0] = 2


@pytest.mark.parametrize(
    ("pairs", "options", "message"),
    [
        ([[0, np.nan]], {}, "NaN"),
        ([[0, 1], [3, 2]], {}, r"Pair 1 is \(3, 2\).*superlevel"),
        ([[0, 1]], {"superlevel": True}, "drop the superlevel"),
        ([[5, np.inf]], {"cap": 2}, "beyond the cap"),
        ([[-np.inf, 1]], {}, "finite"),
        ([1, 2, 3], {}, "shape"),
        ([[0, 1]], {"dims": [0, 1]}, "dims has shape"),
        ([[0, 1]], {"dims": [0.5]}, "whole numbers"),
    ],
)
def test_bad_diagrams(pairs, options, message):
    with pytest.raises(ced.CEDError, match=message):
        ced.Diagram(pairs, **options)
