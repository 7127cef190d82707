"""The Catalyst script of examples/, under ParaView's mini-apps."""

import json

import numpy as np
import pytest

import ced_vtk
import datasets
from programs import ROOT, mpirun

SCRIPT = ROOT / "examples/catalyst.py"
WAVELET = ("--sym", "-m", "paraview.demos.wavelet_miniapp", "-t", 6, "--size", 11)
FILES = ("--sym", "-m", "paraview.demos.filedriver_miniapp")
# Writes each step as the simulation has it, for `ced diagrams` to read.
SAVING = """# script-version: 2.0
from paraview import catalyst
from paraview.simple import TrivialProducer
from vtkmodules.vtkIOXML import vtkXMLImageDataWriter
options, producer, rows = catalyst.Options(), TrivialProducer(registrationName="input"), []

def catalyst_execute(info):
    producer.UpdatePipeline(info.time)
    writer = vtkXMLImageDataWriter()
    writer.SetInputData(producer.GetClientSideObject().GetOutputDataObject(0))
    writer.SetFileName(f"w_{len(rows)}.vti")
    writer.Write()
    rows.append(f"{info.time!r},w_{len(rows)}.vti")
    open("data.csv", "w").write("\\n".join(["time,FILE", *rows]))
"""


def simulate(paraview, folder, ranks, *words):
    folder.mkdir(exist_ok=True)
    launcher = mpirun() if ranks == 2 else []
    done = paraview.run(*paraview.with_plugin(*launcher, "pvbatch", *words), cwd=folder)
    assert done.returncode == 0, done.stdout + done.stderr
    return folder / "ced-watch"


def tvpd(path):
    return list(datasets.content(ced_vtk.read_ensemble(path)).values())


def test_on_one_rank_and_on_two_it_gives_the_tvpd_of_the_files(paraview, tmp_path, cli):
    (tmp_path / "saving.py").write_text(SAVING)
    files = simulate(paraview, tmp_path / "files", 1, *WAVELET, "-s", tmp_path / "saving.py").parent
    cli.json("diagrams", files, "--delta", 0.1, "--out", tmp_path / "whole")
    expected = tvpd(tmp_path / "whole/tvpds.vtm")
    assert len(expected[0][0]) > 5 and len(expected[0][1][-1]) > 5
    for ranks in (1, 2):
        folder = tmp_path / f"on-{ranks}"
        assert (
            cli("watch", "--against", files, "--delta", 0.1, "--save", folder / "library")[0] == 0
        )
        out = simulate(paraview, folder, ranks, *WAVELET, "-s", SCRIPT)
        assert not (out / "errors.log").exists(), (out / "errors.log").read_text()
        assert tvpd(out / "tvpd.vtu") == expected
        log = [json.loads(line) for line in (out / "log.jsonl").read_text().splitlines()]
        assert ([one["step"] for one in log], log[-1]["distance"]) == (list(range(6)), 0)
        assert "most like files" in (out / "report.html").read_text("utf-8")


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_bad_step_is_logged_and_the_simulation_goes_on(paraview, tmp_path, cli, ranks):
    for step in range(5):
        values = datasets.noise(seed=step)
        datasets.save(datasets.image(values), tmp_path / f"good_{step}.vti")
        values[0, 0] = np.inf if step == 2 else values[0, 0]
        datasets.save(datasets.image(values), tmp_path / f"f_{step}.vti")
    cli("watch", "--against", tmp_path / "good_*.vti", "--delta", 1, "--save", tmp_path / "library")
    out = simulate(paraview, tmp_path, ranks, *FILES, "-g", "f_*.vti", "-s", SCRIPT)
    assert "The step at 2.0 failed: The field is infinite" in (out / "errors.log").read_text()
    lines = (out / "log.jsonl").read_text().splitlines()
    assert [json.loads(line)["time"] for line in lines] == [0, 1, 3, 4]


def test_without_its_library_it_stops_no_rank(paraview, tmp_path):
    out = simulate(paraview, tmp_path, 2, *WAVELET, "-s", SCRIPT)
    assert (out / "errors.log").read_text().count("is no saved library") == 1


@pytest.mark.parametrize(
    ("times", "logged"), [([0, 0, 0], [10, 11, 12]), ([0, 0.5, 1], [0, 0.5, 1])]
)
def test_without_a_time_it_takes_the_number_of_the_step(paraview, tmp_path, cli, times, logged):
    datasets.bumps(tmp_path / "runs", range(2))
    cli("watch", "--against", tmp_path / "runs", "--delta", 0.5, "--save", tmp_path / "library")
    (tmp_path / "solver.py").write_text(
        "from paraview.catalyst import bridge\n"
        "from vtkmodules.vtkIOXML import vtkXMLImageDataReader\n"
        f"bridge.initialize(), bridge.add_pipeline({str(SCRIPT)!r}, 2)\n"
        f"for k, time in enumerate({times}):\n"
        "    reader = vtkXMLImageDataReader()\n"
        "    reader.SetFileName(f'runs/0_{k}.vti'), reader.Update()\n"
        "    bridge.coprocess(time, 10 + k, reader.GetOutput(), name='input')\n"
        "bridge.finalize()\n"
    )
    out = simulate(paraview, tmp_path, 1, "--sym", "solver.py")
    assert not (out / "errors.log").exists(), (out / "errors.log").read_text()
    lines = (out / "log.jsonl").read_text().splitlines()
    assert [json.loads(line)["time"] for line in lines] == logged
