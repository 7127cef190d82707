"""What editors, mypy, notebooks and pvpython make of `paraview_ced`."""

import doctest
import inspect
import re
import runpy
import subprocess
import sys

import pytest

import paraview_ced as ced
from ced_cli.commands import demo
from ced_vtk.analyses import QUESTIONS
from programs import ROOT

DOCUMENTED = [
    ced.open,
    ced.plot,
    ced.Runs,
    ced.Finding,
    *(getattr(ced.Runs, name) for name in QUESTIONS),
]

PROGRAM = """
import paraview_ced as ced

runs = ced.open("runs/", array="T", select={"lev": 850}, between=(0, "2001-03"), max_pairs=9)
finding = runs[:4].compare("solver", level=0.1, delta=2)
p_value: float = finding.result.p_value
member: ced.Member = runs["a"]
text: str = finding.summary + str(finding.save("out")) + str(finding.tables["times"]["effect"])
finding.plot().savefig("a.png")
distance: float = ced.distance(runs.tvpds[0], runs.tvpds[1]) + runs.align("a", "b").result.distance
labels = runs.cluster("auto").result.labels
"""
MISTAKES = [
    'ced.open("runs/", aray="T")',
    'runs.compare("solver", level="low")',
    'runs.comprae("solver")',
    "runs.modes().result.p_value",
    "ced.distanse",
]


def test_the_import_loads_no_library():
    script = "import sys, paraview_ced; print(*{name.split('.')[0] for name in sys.modules})"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "paraview_ced" in loaded and not {"numpy", "ced_core", "vtkmodules"} & set(loaded)


def test_the_signatures_for_editors_are_current():
    generator = runpy.run_path(str(ROOT / "docs/generate_signatures.py"))
    assert generator["TARGET"].read_text("utf-8") == generator["stub"](), "Run make references."


@pytest.mark.long
def test_mypy_passes_a_program_and_finds_each_mistake(tmp_path):
    program = tmp_path / "program.py"
    program.write_text(PROGRAM + "\n".join(MISTAKES))
    done = subprocess.run(
        [sys.executable, "-m", "mypy", "--strict", program],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    lines = program.read_text().splitlines()
    faulty = [
        lines[int(number) - 1] for number in re.findall(r"program.py:(\d+): error", done.stdout)
    ]
    assert faulty == MISTAKES, done.stdout


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("ced.", {"open", "Runs", "Finding", "wasserstein", "TVPD"}),
        ("ced.open('x', min_", {"min_persistence=", "min_relative_persistence="}),
        ("ced.open('x').", {*QUESTIONS, "names", "tvpds"}),
        ("ced.open('x').compare('y', perm", {"permutations="}),
        ("ced.open('x').compare('y').", {"summary", "tables", "data", "result", "plot", "save"}),
    ],
)
def test_names_complete_in_an_editor(typed, offered):
    jedi = pytest.importorskip("jedi")
    script = jedi.Script(
        f"import paraview_ced as ced\n{typed}", environment=jedi.InterpreterEnvironment()
    )
    assert offered <= {completion.name for completion in script.complete()}


@pytest.fixture(scope="module")
def beside_the_demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual")
    demo._write_runs(ced.sample_runs(), folder / "ced-demo/sample.cdb", lambda *_: None)
    return folder


@pytest.mark.long
@pytest.mark.parametrize("thing", DOCUMENTED, ids=lambda thing: thing.__name__)
def test_its_docstring_has_every_parameter_and_an_example_that_runs(
    thing, beside_the_demo, monkeypatch
):
    monkeypatch.chdir(beside_the_demo)
    text = inspect.getdoc(thing)
    if not inspect.isclass(thing):
        described = re.findall(r"(?m)^(\w+) : .*\n    \S", text)
        assert described == [name for name in inspect.signature(thing).parameters if name != "self"]
        assert not re.search(r"--[a-z]", text.partition("Examples\n")[0])
    example = doctest.DocTestParser().get_doctest(text, {}, "", None, 0)
    assert any(line.want for line in example.examples)
    assert doctest.DocTestRunner(verbose=False).run(example).failed == 0


def test_the_notebook_is_the_worked_study():
    generator = runpy.run_path(str(ROOT / "docs/generate_notebook.py"))
    assert generator["TARGET"].read_text("utf-8") == generator["notebook"](), "Run make references."


@pytest.mark.long
def test_the_notebook_runs_and_shows_bars_reports_and_pictures(tmp_path):
    nbformat, nbclient = map(pytest.importorskip, ("nbformat", "nbclient"))
    notebook = nbformat.read(ROOT / "examples/study.ipynb", 4)
    nbformat.validate(notebook)
    nbclient.execute(notebook, cwd=tmp_path, timeout=300)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    shown = [output.data for output in outputs if output.output_type == "execute_result"]
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 3
    assert sum(data.get("text/html", "").startswith("<iframe") for data in shown) == 1
    bars = [output for output in outputs if output.get("data") == {"text/html": ""}]
    assert bars and "<progress" not in str(outputs)  # Each was there, and has been taken away.


def test_it_works_in_pvpython(paraview, folders, runs, tmp_path):
    script = """
    import paraview_ced as ced
    finding = ced.open(sys.argv[2:], delta=1).compare("solver")
    finding.plot().savefig(finding.save(sys.argv[1]).with_name("when.png"))
    steps = [servermanager.Fetch(Wavelet(Maximum=peak)) for peak in (100, 101, 200, 201)]
    wavelets = {"low": steps[:2], "high": steps[2:]}
    give(summary=finding.summary, apart=ced.open(wavelets).align().data["per_time"])
    """
    found = paraview.script(script, tmp_path, *folders)
    assert found["summary"] == runs.compare("solver").summary and found["apart"] > 50
    assert (tmp_path / "when.png").stat().st_size > 5000
