"""Arrays, meshes and paths in lists and dicts give the diagrams of their fields."""

import tracemalloc

import numpy as np
import pytest
import pyvista as pv
import xarray as xr

import ced_core as ced
import ced_vtk
import datasets as make
from ced_vtk.inputs.catalog import find_runs
from ced_vtk.model.options import Reading
from datasets import read, rows_of

VALUES = np.random.default_rng(0).random((3, 4, 7, 9))
A, B, C = VALUES
TIMES = [0, 0.5, 2, 7]


def run_of(steps, times=None):
    return times or list(range(len(steps))), list(map(rows_of, steps))


def members_of(runs, times=None):
    return {f"run {k}": run_of(run, times) for k, run in enumerate(runs)}


def by_time(steps):
    return dict(zip(TIMES[::-1], steps[::-1], strict=True))


def notes_of(inputs, **options):
    return " ".join(ced_vtk.read_ensemble(inputs, **options).notes)


def mesh_of(values, first=(0, 0, 0)):
    return pv.wrap(make.image(values, first))


def halves_of(values):
    return pv.MultiBlock([mesh_of(values[:, :5]), mesh_of(values[:, 4:], (4, 0, 0))])


FORMS = {
    "array": (A, {}, {"run": run_of(A)}),
    "members on an axis": (
        VALUES[:2],
        {"axes": "member,time,y,x"},
        {"0": run_of(A), "1": run_of(B)},
    ),
    "list": ([A, B[:3, :5]], {}, members_of([A, B[:3, :5]])),
    "generator": ((run for run in VALUES), {}, members_of(VALUES)),
    "list of 3D runs": ([VALUES, -VALUES], {}, members_of([VALUES, -VALUES])),
    "names": ({"a": A, "b": B}, {}, {"a": run_of(A), "b": run_of(B)}),
    "time last": ([np.moveaxis(A, 0, -1)], {"axes": "y,x,time"}, members_of([A])),
    "steps": (list(A), {}, {"run": run_of(A)}),
    "1D steps": (list(A[0]), {}, {"run": run_of(A[0])}),
    "steps with an axis of one": (list(A[:, None]), {}, {"run": run_of(A)}),
    "3D steps": ([A, B], {"npy": "step"}, {"run": run_of([A, B])}),
    "3D steps by axes": ([A, B], {"axes": "z,y,x"}, {"run": run_of([A, B])}),
    "1D runs": (list(A), {"npy": "stack"}, members_of(A)),
    "1D runs by axes": (list(A), {"axes": "time,x"}, members_of(A)),
    "steps of all members": (
        by_time(VALUES[:2].swapaxes(0, 1)),
        {"axes": "member,y,x"},
        {"0": run_of(A, TIMES), "1": run_of(B, TIMES)},
    ),
    "times": (by_time(A), {}, {"run": run_of(A, TIMES)}),
    "times of 3D steps": ({1: A, 3: B}, {}, {"run": run_of([A, B], [1, 3])}),
    "numbers as names": ({1: A, 3: B}, {"npy": "stack"}, {"1": run_of(A), "3": run_of(B)}),
    "between": (by_time(A), {"between": (0.5, 2)}, {"run": run_of(A[1:3], [0.5, 2])}),
    "names of times": ({"a": by_time(A), "b": B}, {}, {"a": run_of(A, TIMES), "b": run_of(B)}),
    "list of times": ([by_time(A), by_time(B)], {}, members_of([A, B], TIMES)),
    "list of lists": ([list(A), tuple(B)], {}, members_of([A, B])),
    "list of lists of 3D steps": ([[A, B], [B, C]], {}, members_of([[A, B], [B, C]])),
    "beside xarray": (
        {"a": A, "b": xr.DataArray(B, dims=("time", "y", "x"))},
        {},
        {"a": run_of(A), "b": run_of(B)},
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_arrays(form):
    inputs, options, expected = FORMS[form]
    assert read(inputs, **options) == expected


@pytest.mark.parametrize(
    ("values", "options"),
    [
        (A, {}),
        (A[0], {}),
        (A, {"npy": "step"}),
        (A, {"between": (1, 2), "periodic": "x", "array": "T"}),
        (VALUES, {"axes": "time,lev,y,x", "select": {"lev": 2}}),
        (VALUES[..., :3], {"axes": "time,y,x,component", "component": 1}),
        (np.asfortranarray(A)[:, ::-1], {}),
        (np.where(A > 0.9, -9999, A), {}),
        (A > 0.5, {}),
        *(((100 * A).astype(dtype), {}) for dtype in ("u1", ">i4", "f2", ">f4", "g")),
    ],
)
def test_an_array_is_read_as_its_file_is(tmp_path, values, options):
    np.save(tmp_path / "run.npy", values)
    assert read(values, **options) == read(tmp_path / "run.npy", **options)


def test_a_reading_in_doubt_is_said_with_the_way_to_the_other():
    assert "axis 0 = time (by NumPy's custom, which --axes overrides)" in notes_of(A)
    for members in ([A, B], {"a": A}):
        assert "as in (time, y, x); axes gives another order" in notes_of(members)
    assert 'npy="step"' in notes_of([A, B])
    for steps in (list(A), {0: A, 1: B}):
        assert "read as the steps of one run" in notes_of(steps)
        assert 'npy="stack"' in notes_of(steps)
    assert "is read as" not in notes_of([A, B], axes="time,y,x")
    assert "no effect" not in notes_of([A, B], npy="step")


@pytest.mark.parametrize("dtype", ["f8", "f4", "i2"])
def test_masked_values_are_left_out(dtype):
    values = (1000 * A).astype(dtype)
    masked = np.ma.masked_array(values.copy(), B > 0.8)
    expected = {"run": run_of(np.where(B > 0.8, np.nan, values.astype(float)))}
    assert read(masked) == read(list(masked)) == expected != {"run": run_of(values)}
    assert np.array_equal(masked.data, values)
    assert read(np.ma.masked_array(values)) == {"run": run_of(values)}


def test_a_memory_map_is_not_copied_whole(tmp_path):
    mapped = np.memmap(tmp_path / "a", np.float64, "w+", shape=(200, 100, 100))
    mapped[5, :7, :9] = A[0]
    assert read(mapped, between=(5, 5)) == {"run": run_of(mapped[5:6], [5])}
    for inputs in (mapped, [mapped], list(mapped), np.ma.masked_array(mapped, mapped > 0.5)):
        tracemalloc.start()
        find_runs(inputs, Reading()).runs[0].steps[5].source.read("")
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < mapped.nbytes / 10


@pytest.mark.parametrize(
    ("inputs", "options", "message"),
    [
        (np.stack([VALUES] * 2), {}, r"Nothing says what the axes .*--axes"),
        ([A[0], A[1, :5]], {}, r'steps differ in shape: \(7, 9\), \(5, 9\).*npy="stack"'),
        ([A, A[0]], {}, r"differ in their number of axes: run 0 \(4, 7, 9\), run 1 \(7, 9\)"),
        ({"t": np.arange(4), "u": A}, {}, "differ in their number of axes"),
        ({"u": A, "v": B}, {"array": "u"}, "u is a member"),
        ({"a": {"u": A}}, {}, "a: A dict of NumPy array by name is no run"),
        ({"a": A, "b": B + 1j}, {}, "b: It holds values of the type complex128"),
        ({2: A[0], 3: A[1] + 1j}, {}, "step at time 3: It holds values of the type complex128"),
        (np.array([A[0, 0], A[0, 0, :3]], object), {}, "type object"),
        (A.astype(str), {}, "give real numbers"),
        (A[:0], {}, r"It is empty, with the shape \(0, 7, 9\)"),
        (np.array(1.0), {}, r"It is one number, with the shape \(\)"),
        (np.float64(1), {}, "A float64 is no run"),
        (A.tolist(), {}, "run 0: A list of list is no run"),
        ({}, {}, "No input is given"),
        ({"a": A, "b": []}, {}, "b: It is empty"),
        ([A[0], mesh_of(A[1])], {}, "mixed: NumPy array, VTK data set"),
        ([[A[0], None]], {}, "run 0: .* mixed: NumPy array, NoneType"),
        (["a.npy", A], {}, "mixed: path, NumPy array"),
        ({"a": "a.npy", "b": A}, {}, "mixed: path, NumPy array"),
        ({0: "a.npy", 1: "b.npy"}, {}, "must be strings"),
        ({0: A[0], np.nan: A[1]}, {}, "nan is no time"),
        ({0: mesh_of(A[0]), np.inf: mesh_of(A[1])}, {}, "inf is no time"),
        ({np.datetime64(1, "ns"): A[0]}, {}, "is no time.*xarray"),
        ({(1, 2): A}, {}, r"\(1, 2\) is no time"),
        ([[A, B]], {"axes": "time,y,x"}, "An option gives it an axis of time"),
        (np.ma.masked_all(A.shape), {}, "at time 0"),
    ],
)
def test_bad_input_is_refused(inputs, options, message):
    with pytest.raises(ced.CEDError, match=message):
        read(inputs, **options)


def test_paths_by_name(tmp_path):
    np.save(tmp_path / "a.npy", A)
    for time, step in zip([1, 2, 4, 8], B, strict=True):
        np.save(tmp_path / f"b_t{time}.npy", step)
    fields = make.database(tmp_path / "c.cdb")
    paths = {"one": tmp_path / "a.npy", "two": f"{tmp_path}/b_*.npy", "db": tmp_path / "c.cdb"}
    assert read(paths, array="f") == {
        "one": run_of(A),
        "two": run_of(B, [1, 2, 4, 8]),
        **{f"db/{name}": run_of(steps, [0, 0.5, 1.5]) for name, steps in fields.items()},
    }
    (tmp_path / "b_t4.npy").write_bytes(b"")
    with pytest.raises(ced.CEDError, match=r"two: .*b_t4\.npy: It is empty"):
        read(paths)


@pytest.mark.parametrize("wrap", [mesh_of, halves_of, lambda v: pv.wrap(make.simplicial(v))])
def test_forms_of_pyvista_data(wrap):
    a, b = ([wrap(step) for step in run] for run in (A, B))
    assert read(a[0]) == {"run": run_of(A[:1])}
    assert read(a) == {"run": run_of(A)}
    assert read(by_time(a)) == {"run": run_of(A, TIMES)}
    assert read([a, b]) == members_of([A, B])
    assert read([by_time(a), by_time(b)]) == members_of([A, B], TIMES)


def test_a_multiblock_is_one_step_at_the_time_of_its_blocks():
    steps = [halves_of(step) for step in A]
    for time, step in zip(TIMES, steps, strict=True):
        for block in step:
            block.field_data["TimeValue"] = [time]
    assert read(steps) == {"run": run_of(A, TIMES)}
    assert "If they are steps, give them in a list" in notes_of(steps)
    stacked = pv.MultiBlock([mesh_of(step) for step in A])
    with pytest.raises(ced.CEDError, match="cover the same points with different values"):
        read(stacked)
    assert read(list(stacked)) == {"run": run_of(A)}
