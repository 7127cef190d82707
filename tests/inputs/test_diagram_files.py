"""Diagrams in TTK's layouts and in tables."""

import numpy as np
import pytest
from vtkmodules.vtkCommonDataModel import VTK_LINE

import ced_core as ced
import ced_vtk
import datasets as make
import oracles
from ced_vtk.convert import arrays, ttk
from ced_vtk.inputs.vtk_files import read_file
from datasets import read, read_one, save

PAIRS = np.array([[0, 8], [1, 2.5], [3, 3], [4, 6]])
PLACES = np.arange(24.0).reshape(8, 3)
EXPECTED = [(0, 0, 8, False), (0, 1, 2.5, True), (1, 4, 6, True)]


def ttk_file(legacy, embedded):
    n = 4 + (not embedded)
    pairs = np.vstack([PAIRS, [0, 16]])[:n]
    flat = np.column_stack([np.repeat(pairs[:, 0], 2), pairs.ravel(), np.zeros(2 * n)])
    grid = make.mesh(
        np.zeros(2 * n),
        PLACES if embedded else flat,
        [(VTK_LINE, [2 * k, 2 * k + 1]) for k in range(n)],
    )
    cells = {
        "PairIdentifier": [0, 1, 2, 3, -1],
        "PairType": [-legacy, 0, 1, 1, -1],
        "Persistence": np.diff(pairs)[:, 0],
    }
    points = {"ttkVertexScalarField": np.arange(10), "CriticalType": [0, 3, 0, 1, 1, 3, 1, 3, 0, 0]}
    if not legacy:
        cells |= {"Birth": pairs[:, 0], "IsFinite": [0, 1, 1, 1, 0]}
    elif embedded:
        points |= {"Birth": np.repeat(pairs[:, 0], 2), "Death": np.repeat(pairs[:, 1], 2)}
    if not embedded:
        points["Coordinates"] = np.vstack([PLACES, np.zeros((2, 3))])
    make.add(grid.GetCellData(), **{name: np.array(values)[:n] for name, values in cells.items()})
    make.add(
        grid.GetPointData(), **{name: np.array(values)[: 2 * n] for name, values in points.items()}
    )
    return grid


@pytest.mark.parametrize("embedded", [False, True])
@pytest.mark.parametrize("legacy", [False, True])
def test_ttks_layouts(tmp_path, legacy, embedded):
    found, _ = read_one(path := save(ttk_file(legacy, embedded), tmp_path / "a.vtu"))
    assert oracles.rows(found) == EXPECTED
    assert found.positions.tolist() == PLACES.reshape(4, 2, 3)[[0, 1, 3]].tolist()
    assert oracles.rows(read_one(path, pairs="maxima")[0]) == EXPECTED[2:]


@pytest.fixture
def written(tmp_path, cli):
    make.database(tmp_path / "in.cdb", shape=(5, 6, 7))
    save(make.image(np.ones((3, 3))), tmp_path / "in.cdb/data/f0_1.vti")
    cli.json("diagrams", tmp_path / "in.cdb", "--out", tmp_path / "out")
    return read(tmp_path / "in.cdb"), tmp_path / "out"


def test_written_diagrams_read_back_the_same(written):
    expected, out = written
    assert read(out / "diagrams.cdb") == expected
    assert read(out / "diagrams.csv") == expected
    for kind in ("global", "saddles", "maxima"):
        assert read(out / "diagrams.csv", pairs=kind) == read(out.parent / "in.cdb", pairs=kind)
    assert read(out / "diagrams.csv", pairs="global")["b"][1][0]


def test_a_table_that_flags_no_global_pair_says_so(tmp_path):
    (path := tmp_path / "pairs.csv").write_text("time,birth,death\n0,0,1\n")
    assert "the column finite" in " ".join(ced_vtk.read_ensemble(path, pairs="global").notes)


def test_the_first_cell_is_the_global_pair():
    x = ced.Diagram([[2, 3], [0, 9], [1, 9], [0, 1]], [0, 1, 0, 0], finite=[1, 0, 0, 1])
    assert arrays.get_array(ttk.to_grid(x).GetCellData(), "Birth").tolist()[:4] == [1, 2, 0, 0]


def test_written_diagrams_have_the_arrays_and_types_of_ttks_own(written, data):
    theirs = read_file(next((data / "vestec/002.cdb/data").iterdir()))
    ours = read_file(written[1] / "diagrams.cdb/data/0_a_0000.vtu")
    for part in ("GetPointData", "GetCellData"):
        for name in arrays.list_arrays(getattr(theirs, part)()):
            a, b = (arrays.get_array(getattr(grid, part)(), name) for grid in (ours, theirs))
            assert (a.dtype, a.shape[1:]) == (b.dtype, b.shape[1:]), name
    identifiers, births, lives = (
        arrays.get_array(ours.GetCellData(), n) for n in ("PairIdentifier", "Birth", "Persistence")
    )
    assert identifiers.tolist() == [*range(len(births) - 1), -1]
    assert arrays.get_connectivity(ours.GetCells())[1].tolist() == list(range(2 * len(births)))
    ends = arrays.get_points(ours).reshape(-1, 6)[:-1]
    assert ends.dtype == arrays.get_points(theirs).dtype
    assert ends == pytest.approx(
        np.column_stack([births, births, 0 * births, births, births + lives, 0 * births])[:-1]
    )


TABLE = """member,time,dimension,birth,death
a,0,0,0,inf
a,0,0,1,1
a,1,1,0.5,2
a,1,1,0.5,2
b,0,,,
b,1,0,0,inf
"""


@pytest.mark.parametrize(
    "text",
    [TABLE, "Pairs\r\n" + TABLE.replace(",", " ; ").replace(".", ",").replace("birth", "Birth")],
)
def test_a_long_table(tmp_path, text):
    (path := tmp_path / "pairs.csv").write_text(text, "utf-16")
    ensemble = ced_vtk.read_ensemble(path)
    assert make.content(ensemble) == {
        "a": ([0, 1], [[], [(1, 0.5, 2, True)] * 2]),
        "b": ([0, 1], [[], []]),
    }
    assert sum("infinite death" in note for note in ensemble.notes) == 1
    assert read(path, cap=3)["b"][1][1] == [(0, 0, 3, False)]


def test_a_spreadsheets_total_is_no_member(tmp_path):
    (path := tmp_path / "pairs.csv").write_text(TABLE + "Total,4,2,2,5\n")
    assert list(read(path)) == ["a", "b"]


def test_one_table_for_each_step(tmp_path):
    for k in (1, 2):
        (tmp_path / f"d{k}.csv").write_text(f"birth,death\n0,{k}\n")
    assert read(tmp_path / "d*.csv") == {"d": ([1, 2], [[(0, 0, 1, True)], [(0, 0, 2, True)]])}


def test_bad_pairs_are_refused_and_superlevel_ones_have_an_option(tmp_path):
    (path := tmp_path / "pairs.csv").write_text("time,birth,death\n0,0,1\n1,0,nan\n")
    with pytest.raises(ced.CEDError, match=r"pairs.csv, line 3: the pair holds NaN"):
        read(path)
    path.write_text("time,birth,death\n0,5,1\n")
    with pytest.raises(ced.CEDError, match=r"pairs.csv at time 0: Pair 0 is \(5, 1\).*superlevel"):
        read(path)
    assert read(path, superlevel=True)["pairs"][1] == [[(0, -5, -1, True)]]
