"""File series, collections, stacks, images and NetCDF."""

import itertools
import pickle

import netCDF4
import numpy as np
import pytest
from PIL import Image

import ced_core as ced
import ced_vtk
import datasets as make
from datasets import noise, read, rows_of, save

STEPS = [noise(seed=seed) for seed in range(3)]
ROWS = [rows_of(step) for step in STEPS]


def times_by_member(folder, names):
    for name in names:
        save(make.image(STEPS[0]), folder / f"{name}.vti")
    return {member: times for member, (times, _) in read(sorted(folder.glob("*.vti"))).items()}


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("f10 f2 f1", {"f": [1, 2, 10]}),
        ("a_0 a_1 b_0 b_1", {"a": [0, 1], "b": [0, 1]}),
        ("1_3.5 1_4 10_3.5 10_4 2_3.5 2_4", {"1": [3.5, 4], "10": [3.5, 4], "2": [3.5, 4]}),
        ("run1.0000 run1.0010 run2.0000 run2.0010", {"run1": [0, 10], "run2": [0, 10]}),
        ("x_1.000 x_1.001 x_2.000 x_2.001", {"x_1": [0, 1], "x_2": [0, 1]}),
        ("t0.5_re100 t1.5_re100 t0.5_re200 t1.5_re200", {"re100": [0.5, 1.5], "re200": [0.5, 1.5]}),
        ("u_step1_time0.25 u_step2_time0.75", {"u": [0.25, 0.75]}),
        ("u_-1.5 u_0 u_1.0e+01", {"u": [-1.5, 0, 10]}),
        ("u-1 u-2", {"u": [1, 2]}),
        ("ssh_1970-01-31 ssh_1970-02-02T12-00", {"ssh": [30, 32.5]}),
        ("ssh_19700131 ssh_19700201", {"ssh": [30, 31]}),
        ("a_1970_01_31 a_1970_02_02", {"a": [30, 32]}),
        ("a.1970.01.31 a.1970.02.02", {"a": [30, 32]}),
        ("a_1970-12 a_1971-01", {"a": [334, 365]}),
        ("a_197002 a_197003 a_197004", {"a": [31, 59, 90]}),
        ("A1970365 A1971001", {"A": [364, 365]}),
        ("a_19700101_180000 a_19700102_060000", {"a": [0.75, 1.25]}),
        ("a_1970-01-01_18:00:00 a_1970-01-02_06:00:00", {"a": [0.75, 1.25]}),
        ("a_19700101_1800 a_19700102_0600", {"a": [0.75, 1.25]}),
        ("a_19700101_12 a_19700101_18 a_19700102_00", {"a": [0.5, 0.75, 1]}),
        (
            "a_19700101_01 a_19700102_01 a_19700101_02 a_19700102_02",
            {"a_01": [0, 1], "a_02": [0, 1]},
        ),
        ("a_19700101_0000 a_19700101_0010 a_19700101_0020", {"a_19700101": [0, 10, 20]}),
        ("re2000_01 re2000_02 re2100_01 re2100_02", {"re2000": [1, 2], "re2100": [1, 2]}),
        ("step200010 step200011", {"0": [200010, 200011]}),
        ("a_200000 a_200010 a_200020", {"a": [200000, 200010, 200020]}),
    ],
)
def test_names_give_members_and_times(tmp_path, names, expected):
    assert times_by_member(tmp_path / "0", names.split()) == expected


def test_generated_names_are_parsed_back(tmp_path):
    for seed in range(30):
        rng = np.random.default_rng(seed)
        members = [
            f"{rng.choice(['run', 'sim_', 'case-'])}{n}" for n in rng.choice(50, 2, replace=False)
        ]
        times = sorted(rng.choice(2000, 3, replace=False).tolist())
        separator, width = rng.choice(["_", "-", "_t", "_step_"]), rng.choice([1, 5])
        names = [f"{member}{separator}{time:0{width}}" for member in members for time in times]
        assert times_by_member(tmp_path / str(seed), names) == dict.fromkeys(members, times)


def test_two_files_at_one_time_are_named(tmp_path):
    with pytest.raises(ced.CEDError, match=r"f0?1.vti and .*f0?1.vti are both the time 1"):
        times_by_member(tmp_path, ["f1", "f01", "f2"])


def test_a_stored_time_comes_before_the_number(tmp_path):
    for k, time in enumerate([0.1, 0.4, 2.5]):
        image = make.image(STEPS[k])
        make.add(image.GetFieldData(), TimeValue=np.array([time]))
        save(image, tmp_path / "run" / f"f{k}.vti")
    assert read(tmp_path) == {"run": ([0.1, 0.4, 2.5], ROWS)}


def collection(path, entries):
    lines = "".join(f"<DataSet {entry}/>" for entry in entries)
    path.write_text(f'<VTKFile type="Collection"><Collection>{lines}</Collection></VTKFile>')
    return path


def test_collections_with_parts_and_groups(tmp_path):
    for k, step in enumerate(STEPS):
        save(make.image(step[:4]), tmp_path / f"low{k}.vti")
        save(make.image(step[3:], (0, 3, 0)), tmp_path / f"high{k}.vti")
    parts = [
        f'timestep="{k / 2}" part="{p}" file="{p}{k}.vti"'
        for k in (2, 0, 1)
        for p in ("low", "high")
    ]
    assert read(collection(tmp_path / "a.pvd", parts)) == {"a": ([0, 0.5, 1], ROWS)}
    groups = read(
        collection(tmp_path / "b.pvd", [entry.replace("part", "group") for entry in parts])
    )
    assert groups["low"] == ([0, 0.5, 1], [rows_of(step[:4]) for step in STEPS])


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        (['timestep="0,5" file="a.vti"'], "numeric timestep"),
        (['timestep="0" file="http://127.0.0.1:9/a.vti"'], "never fetched"),
        (["<"], "not whole XML"),
        ([], "lists no DataSet"),
    ],
)
def test_bad_collections(tmp_path, entries, message):
    with pytest.raises(ced.CEDError, match=message):
        read(collection(tmp_path / "a.pvd", entries))


@pytest.mark.parametrize(
    "array", [np.array(STEPS), np.asfortranarray(STEPS), np.array(STEPS, ">f8")]
)
def test_numpy_stacks(tmp_path, array):
    np.save(tmp_path / "run1.npy", array)
    np.save(tmp_path / "run2.npy", array[::-1])
    assert read(tmp_path) == {"run1": ([0, 1, 2], ROWS), "run2": ([0, 1, 2], ROWS[::-1])}
    np.savez_compressed(tmp_path / "z.npz", times=[5, 1, 2], u=array, v=-array, x=np.arange(9))
    assert read(tmp_path / "z.npz", array="u") == {"z": ([1, 2, 5], [ROWS[1], ROWS[2], ROWS[0]])}


def test_numbered_numpy_files_are_steps_or_stacks_by_option(tmp_path):
    for k in range(2):
        np.save(tmp_path / f"f{k}.npy", STEPS)
    with pytest.raises(ced.CEDError, match=r"f0.npy: .* could be one 3D step.*--npy"):
        read(tmp_path)
    assert list(read(tmp_path, npy="stack")) == ["f0", "f1"]
    assert read(tmp_path / "f*.npy", npy="step") == {"f": ([0, 1], [rows_of(np.array(STEPS))] * 2)}


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


@pytest.mark.parametrize("name", ["a.npy", "a.npz", "b.npy"])
def test_nothing_is_unpickled(tmp_path, name):
    trap = np.array([Trap(tmp_path / "sprung")] * 2)
    if name == "b.npy":
        (tmp_path / name).write_bytes(pickle.dumps(trap))
    else:
        (np.save if name == "a.npy" else np.savez)(tmp_path / name, trap)
    with pytest.raises(ced.CEDError, match=r"never loaded|not a NumPy file"):
        read(tmp_path / name)
    assert not (tmp_path / "sprung").exists()


@pytest.mark.parametrize("suffix", ["png", "bmp", "tif"])
def test_image_series(tmp_path, suffix):
    levels = np.random.default_rng(0).integers(0, 256, (3, 7, 9), np.uint8)
    for k, grey in enumerate(levels):
        Image.fromarray(np.dstack([grey] * 3)).save(tmp_path / f"frame{k}.{suffix}")
    ((times, found),) = read(tmp_path).values()
    assert (times, found) == ([0, 1, 2], [rows_of(grey) for grey in levels])


def netcdf(
    path,
    form="NETCDF4",
    units="days since 2012-01-01",
    times=(0, 1.5, 7),
    missing=False,
    packed=False,
):
    with netCDF4.Dataset(path, "w", format=form) as file:
        for name, values, unit in (
            ("time", times, units),
            ("lat", np.arange(7), "degrees_north"),
            ("lon", np.arange(9), "degrees_east"),
        ):
            file.createDimension(name, None if name == "time" else len(values))
            variable = file.createVariable(name, "f8", (name,))
            variable[:], variable.units = values, unit
        ssh = file.createVariable(
            "ssh",
            "i2" if packed else "f8",
            ("time", "lat", "lon"),
            fill_value=None if missing else -77,
        )
        if missing:
            ssh.missing_value = -77.0
        if packed:
            ssh.scale_factor, ssh.add_offset = 2.0**-10, 1.0
        ssh[:] = np.ma.masked_greater(STEPS, 0.8)
    with netCDF4.Dataset(path) as file:
        return [rows_of(step) for step in file["ssh"][:]]


@pytest.mark.parametrize(
    "options",
    [{}, {"form": "NETCDF3_CLASSIC"}, {"units": "s"}, {"missing": True}, {"packed": True}],
)
def test_netcdf_with_a_time_axis_and_land(tmp_path, options):
    expected = netcdf(tmp_path / "sea.nc", **options)
    assert expected != ROWS
    assert read(tmp_path / "sea.nc") == {"sea": ([0, 1.5, 7], expected)}


def test_netcdf_files_that_continue_one_another(tmp_path):
    netcdf(tmp_path / "sea1.nc")
    netcdf(tmp_path / "sea2.nc", times=(8, 9, 10))
    assert read(tmp_path / "*.nc")["sea"][0] == [0, 1.5, 7, 8, 9, 10]
    netcdf(tmp_path / "sea2.nc", units="hours since 2012-01-08", times=(0, 12, 24))
    assert read(tmp_path / "*.nc")["sea"][0] == [0, 1.5, 7, 7.5, 8]
    assert "share a time step" in " ".join(ced_vtk.read_ensemble(tmp_path).notes)


def test_files_of_members_and_of_periods_are_told_apart(tmp_path):
    for member, (year, times) in itertools.product((1, 2), [(1, (0, 1, 2)), (2, (3, 4, 5))]):
        netcdf(tmp_path / f"tas_r{member}i1p1_y{year}.nc", times=times)
    found = {name: times for name, (times, _) in read(tmp_path).items()}
    assert found == {f"tas_r{member}i1p1_y": [0, 1, 2, 3, 4, 5] for member in (1, 2)}


def test_a_restart_replaces_the_steps_that_it_lists_again(tmp_path):
    for k, step in enumerate(STEPS):
        save(make.image(step), tmp_path / f"{k}.vti")
    entries = [
        f'timestep="{t}" file="{k}.vti"' for t, k in [(0, 0), (1, 0), (2, 0), (1, 1), (2, 2)]
    ]
    assert read(collection(tmp_path / "a.pvd", entries)) == {"a": ([0, 1, 2], ROWS)}


def test_two_folders_of_another_machine_never_become_one(tmp_path):
    save(make.image(STEPS[0]), tmp_path / "u.vti")
    entries = [f'timestep="{k}" file="/nowhere/step{k}/u.vti"' for k in range(2)]
    with pytest.raises(ced.CEDError, match=r"step1/u.vti: It does not exist"):
        read(collection(tmp_path / "a.pvd", entries))


def test_a_step_that_lacks_a_rank_is_refused(tmp_path):
    for k, rank in [(0, 0), (0, 1), (1, 0), (1, 1), (2, 0)]:
        save(
            make.image(STEPS[k][3 * rank : 4 + 3 * rank], (0, 3 * rank, 0)),
            tmp_path / f"u{k}_{rank}.vti",
        )
    with pytest.raises(ced.CEDError, match=r"u2_0.vti is of a step with 1 of the 2 files"):
        read(tmp_path)
    (tmp_path / "u2_0.vti").unlink()
    assert read(tmp_path / "*") == {"u": ([0, 1], ROWS[:2])}


@pytest.mark.parametrize(
    "kind", ["vti", "vtk", "ascii.vtk", "npy", "npz", "png", "tif", "nc", "classic.nc"]
)
def test_a_truncated_file_of_any_format_is_named(tmp_path, kind):
    path = tmp_path / f"cut.{kind}"
    if kind.endswith("nc"):
        netcdf(path, "NETCDF3_CLASSIC" if "classic" in kind else "NETCDF4")
    elif kind.startswith("np"):
        (np.save if kind == "npy" else np.savez)(path, STEPS)
    elif kind in ("png", "tif"):
        Image.fromarray((99 * abs(noise((40, 40)))).astype(np.uint8)).save(path)
    else:
        save(make.image(noise((40, 40))), path, binary="ascii" not in kind)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 3 // 4])
    with pytest.raises(ced.CEDError, match=f"cut.{kind}: It is .*cut short"):
        ced_vtk.read_ensemble(path)
