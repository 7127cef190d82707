"""Cinema indexes as people and spreadsheets save them."""

import csv
import io
from datetime import datetime, timedelta, timezone

import numpy as np
import pytest

import ced_core as ced
import ced_vtk
import datasets
from ced_vtk.inputs.tabular.numbers import parse_date
from ced_vtk.inputs.tabular.text import parse_table
from ced_vtk.inputs.vocabulary import natural_order
from ced_vtk.text.numbers import parse_number
from datasets import read, rows_of


@pytest.fixture
def base(tmp_path):
    """A database, its index as text, and what it holds."""
    folder = tmp_path / "runs.cdb"
    fields = datasets.database(folder, ("café", "b"))
    expected = {
        name: ([0, 0.5, 1.5], [rows_of(step) for step in steps]) for name, steps in fields.items()
    }
    return folder, (folder / "data.csv").read_text("utf-8"), expected


def shuffled(text):
    header, *lines = text.splitlines()
    return "\n".join([header, *lines[::-1]])


SAVINGS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "semicolons and decimal commas": lambda text: text.replace(",", ";").replace(".5", ",5"),
    "sep line": lambda text: "sep=;\n" + text.replace(",", ";"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "backslashes": lambda text: text.replace("/", "\\"),
    "letter case": lambda text: text.replace("sim,time,FILE", "SIM,Time (s),file").replace(
        "data/f", "Data/F"
    ),
    "spaces": lambda text: text.replace(",", " , "),
    "blank rows": lambda text: "\n" + text.replace("\n", "\n,,\n\n"),
    "title": lambda text: "Runs of March, second try\n\n" + text,
    "empty columns": lambda text: text.replace("\n", ",,\n"),
    "unsorted": shuffled,
    "a row of units": lambda text: text.replace("FILE\n", "FILE\n-,[s],\n"),
    "a row without a file": lambda text: text + "b,7,\n",
    "another machine's paths": lambda text: text.replace("data/", "D:\\scratch\\data\\"),
}


@pytest.mark.parametrize("saving", SAVINGS)
def test_an_ordinary_index_gives_the_same_as_a_clean_one(base, saving):
    folder, text, expected = base
    saved = SAVINGS[saving](text)
    (folder / "data.csv").write_bytes(saved if isinstance(saved, bytes) else saved.encode())
    assert read(folder) == expected


def test_another_code_page_is_said_and_can_be_given(base):
    folder, text, _ = base
    (folder / "data.csv").write_bytes(text.replace("café", "волна").encode("cp1251"))
    assert "--encoding" in " ".join(ced_vtk.read_ensemble(folder).notes)
    assert "волна" in read(folder, encoding="cp1251")


def test_any_path_to_the_database_works(base):
    folder, _, expected = base
    assert read(f"{folder}/") == read(folder / "data.csv") == read(folder.parent) == expected


def rewrite(folder, header, row):
    lines = [f"{row(m, k)},data/f{m}_{k}.vti" for m in range(2) for k in range(3)]
    (folder / "data.csv").write_text("\n".join([f"{header},FILE", *lines]))


def test_physical_time_comes_before_a_step_index_and_the_choice_is_reported(base, cli):
    rewrite(base[0], "TimeStep,Run,TimeValue,nu", lambda m, k: f"{k},r{10 - 8 * m},{k * k / 4},{m}")
    found = cli.json("distance", base[0])
    assert (found["parameters"]["time"], found["parameters"]["member"]) == ("TimeValue", "Run")
    assert "Time is the column TimeValue." in found["notes"]
    assert found["members"] == ["r2", "r10"]
    assert read(base[0])["r2"][0] == [0, 0.25, 1]
    assert read(base[0], time="timestep", member="nu")["0"][0] == [0, 1, 2]
    assert ced_vtk.read_ensemble(base[0]).named("r2").metadata == {"Run": "r2", "nu": "1"}


def test_units_in_an_index_are_converted(base, tmp_path):
    datasets.database(other := tmp_path / "other.cdb")
    rewrite(base[0], "Time (s),run", lambda m, k: f"{k},a{m}")
    rewrite(other, "t [ms],run", lambda m, k: f"{500 * k},b{m}")
    ensemble = ced_vtk.read_ensemble([base[0], other])
    assert (ensemble.clock.units, ensemble.named("b1").data.times.tolist()) == (
        "seconds",
        [0, 0.5, 1],
    )


def test_rows_are_selected_by_a_column(base):
    rewrite(base[0], "time,nu", lambda m, k: f"{k},0.{m + 1}0")
    assert read(base[0], select={"nu": 0.2}) == {"runs": ([0, 1, 2], base[2]["b"][1])}
    with pytest.raises(ced.CEDError, match=r"no row with nu = 3; give one of 0.10, 0.20"):
        read(base[0], select={"nu": 3})


def test_an_index_without_times_lists_whole_runs(tmp_path):
    fields = np.random.default_rng(0).random((2, 3, 7, 9))
    for m, run in enumerate(fields):
        np.savez(tmp_path / f"{m}.npz", f=run, t=[0, 2, 5])
    (tmp_path / "data.csv").write_text("case,nu,FILE\nslow,1,0.npz\nfast,2,1.npz\n")
    assert read(tmp_path)["fast"] == ([0, 2, 5], [rows_of(step) for step in fields[1]])
    assert ced_vtk.read_ensemble(tmp_path).named("slow").metadata["nu"] == "1"


def test_an_empty_path_is_refused(cli):
    assert "empty path" in cli.error("diagrams", "")


def test_iso_dates_are_days(base):
    dates = ["1970-01-03", "1970-01-03T12:00:00Z", "1970-02-01 02:00+02:00"]
    rewrite(base[0], "date,member", lambda m, k: f"{dates[k]},{m}")
    assert read(base[0])["0"][0] == [2, 2.5, 31]


@pytest.mark.parametrize(
    ("header", "row", "message"),
    [
        (
            "time,nu",
            lambda m, k: f"{k},{m}",
            r"line 5: the time 0 is also on line 2.*differ in nu.*--member",
        ),
        (
            "time,sim",
            lambda m, k: f"{k // 2},{m}",
            "line 3: the time 0 is also on line 2 for member 0",
        ),
        ("time,member", lambda m, k: f"{3 * m + k},", "line 2: member is empty"),
        ("when,sim", lambda m, k: f"{k},{m}", r"columns are when, sim, FILE.*--time"),
        ("date,sim", lambda m, k: f"01/0{k + 1}/2024,{m}", r"line 2: date is '01/01/2024'.*ISO"),
        (
            "time,sim",
            lambda m, k: f'"1,{k}00",{m}',
            r"line 2: 1,000 could be a decimal or thousands.*--decimal",
        ),
        ("time,sim", lambda m, k: f"{k},5,{m}", "line 2: there are 4 cells under 3 columns"),
        ("time,sim", lambda m, k: f"{['0', '', '2'][k]},{m}", "line 3: time is ''"),
        ("time,run,case", lambda m, k: f"{k},{m},{k % 2}", r"by run or by case.*--member"),
    ],
)
def test_an_ambiguous_index_is_refused_with_the_remedy(base, header, row, message):
    rewrite(base[0], header, row)
    with pytest.raises(ced.CEDError, match=f"data.csv.*{message}"):
        read(base[0])


def test_a_single_step_and_a_short_duration_are_refused_by_name(base, cli):
    assert "Member b: The series lasts 1.5, which is less than delta = 2" in cli.error(
        "distance", base[0], "--delta", 2
    )
    (base[0] / "data.csv").write_text("\n".join(base[1].splitlines()[:5]), "utf-8")
    assert "Member b: There is a single time step" in cli.error("distance", base[0])


def test_all_missing_and_truncated_files_are_named_before_any_work_or_skipped(base):
    folder, _, expected = base
    (folder / "data/f0_1.vti").unlink()
    cut = folder / "data/f1_2.vti"
    cut.write_bytes(cut.read_bytes()[:-60])
    stages = []
    with pytest.raises(
        ced.CEDError,
        match=r"(?s)f1_2.vti: It is cut short.*f0_1.vti: It does not exist.*--skip-missing",
    ):
        read(folder, progress=lambda *stage: stages.append(stage))
    assert not stages
    kept = ced_vtk.read_ensemble(folder, skip_missing=True)
    assert "2 files skipped" in " ".join(kept.notes)
    assert datasets.content(kept)["café"] == ([0, 1.5], expected["café"][1][::2])


def test_damage_inside_a_file_is_named_or_skipped(base):
    path = base[0] / "data/f0_1.vti"
    raw = path.read_bytes()
    path.write_bytes(raw[:-300] + b"A" * 200 + raw[-100:])
    with pytest.raises(ced.CEDError, match=r"f0_1.vti: It is damaged"):
        read(base[0])
    assert read(base[0], skip_missing=True)["café"][0] == [0, 1.5]


def test_a_url_is_never_fetched(base):
    (base[0] / "data.csv").write_text("time,FILE\n0,http://127.0.0.1:9/a.vti\n")
    with pytest.raises(ced.CEDError, match="never fetched"):
        read(base[0])


def test_any_table_that_csv_writes_is_read_back():
    for seed in range(300):
        rng = np.random.default_rng(seed)
        words = ["a", "é", " ", ",", ";", '"', "\n", "\t", "|", "1", "波"]
        rows = [
            [f"x{''.join(rng.choice(words, rng.integers(6)))}y" for _ in range(3)]
            for _ in range(rng.integers(1, 6))
        ]
        stream = io.StringIO()
        style = {
            "delimiter": rng.choice(list(",;\t|")),
            "lineterminator": rng.choice(["\n", "\r\n"]),
            "quoting": rng.choice([0, 1]).item(),
        }
        csv.writer(stream, **style).writerows(
            [["A title"]] * rng.integers(2) + [["sim", "time", "FILE"], *rows]
        )
        assert parse_table(stream.getvalue(), "", lambda keys: "file" in keys).rows == rows


def test_numbers_in_any_spelling_are_read_back():
    rng = np.random.default_rng(0)
    for value in (rng.normal(size=1000) * 10.0 ** rng.integers(-30, 35, 1000)).tolist():
        for text in (repr(value), f"{value:+.17E}", f"{value:,.60f}"):
            assert parse_number(text, ".") == value
            assert parse_number(text.translate(str.maketrans(".,", ",.")), ",") == value
    for text in ("", "1_0", "1.2.3", "12,34.5", "0x10", "1e", "--1", "١"):
        assert parse_number(text, ".") is None


def test_iso_dates_are_read_back():
    rng = np.random.default_rng(0)
    for seconds, zone in zip(
        rng.integers(0, 2**31, 500).tolist(), rng.integers(-47, 48, 500).tolist(), strict=True
    ):
        moment = datetime.fromtimestamp(seconds + 0.25, timezone(timedelta(minutes=15 * zone)))
        assert parse_date(moment.isoformat()) == pytest.approx((seconds + 0.25) / 86400, abs=1e-9)
    assert parse_date("2023-02-30") is None


def test_natural_order():
    numbers = np.random.default_rng(0).choice(10**4, 200, replace=False).tolist()
    assert sorted((f"f{n}x" for n in numbers), key=natural_order) == [
        f"f{n}x" for n in sorted(numbers)
    ]


def test_a_mangled_index_is_read_or_refused_and_never_crashes(base):
    folder, text, _ = base
    refused = 0
    for seed in range(200):
        rng, raw = np.random.default_rng(seed), bytearray(text.encode())
        for at in rng.integers(len(raw), size=3):
            raw[at] = rng.choice(list(b',;"\n\0\xff.-e/ 9'))
        (folder / "data.csv").write_bytes(raw)
        try:
            read(folder, threads=1)
        except ced.CEDError:
            refused += 1
    assert 0 < refused < 200
