"""The filters that answer questions, in real ParaView, against the core."""

import numpy as np
import pytest

import ced_core as ced
import ced_vtk
import datasets
import paraview_ced
from programs import quiet

SCRIPT = """
def cut(*folders):
    diagrams = CEDPersistenceDiagrams(Input=CEDEnsembleReader(FileNames=list(folders)))
    return CEDBuildTVPD(Input=diagrams, Delta=1)

def drawn(source, *ports):
    checked(source)
    return [source.GetDataInformation(port).GetNumberOfCells() for port in ports]

both = cut(*sys.argv[1:])
groups = CEDCompareGroups(Input=both)
check = CEDCheck(Input=both, Candidate="r21", Level=0.4)
modes = CEDPrincipalModes(Input=both, NumberOfModes=2)
ahead = CEDForecast(Input=both, Member="r1", SubdivisionsSeen=3, Steps=2, Backtest=1)
give(groups=fetch_table(groups, "Times"), check=fetch_table(check, "Times"))
give(scores=fetch_table(modes, "Scores"), spread=fetch_table(ahead, "Spread"))
give(aspects=fetch_table(groups, "Aspects"))
give(alone=fetch_table(CEDCompareGroups(Input=both, Aspect="topology"), "Times"))
give(clearest=fetch_table(CEDClustering(Input=both, Aspect="auto"), "Clusters"))
give(errors=fetch_table(ahead, "Errors"))
pictures = [(groups, (0, 1, 2, 6, 7, 8)), (check, (0, 2, 3))]
pictures += [(modes, (1, 2, 3)), (ahead, (1, 2, 3, 4))]
give(cells=[count for source, ports in pictures for count in drawn(source, *ports)])
give(chained=[cells_of(CEDVineyard(Input=modes)), cells_of(CEDEmbedding(Input=ahead))])
modes.Animate, modes.NumberOfFrames = 1, 3
modes.UpdatePipelineInformation()
heights = []
for time in modes.TimestepValues:
    modes.UpdatePipeline(time)
    heights.append(modes.CellData["Death"].GetRange()[1])
give(times=list(modes.TimestepValues), heights=heights)
"""


def test_each_gives_the_cores_answer_and_a_picture(paraview, tmp_path):
    folders = (
        datasets.bumps(tmp_path / "a", range(5)),
        datasets.bumps(tmp_path / "b", range(20, 24), 3),
    )
    found = paraview.script(SCRIPT, *folders)
    tvpds = ced_vtk.build_tvpds(ced_vtk.read_ensemble(folders), 1).tvpds
    groups = ced.compare_aspects(tvpds, [1] * 5 + [0] * 4)
    assert found["groups"]["p_value"] == pytest.approx(groups.p_values)
    assert found["groups"]["first_difference"] == [3]
    assert found["aspects"]["p_value"] == pytest.approx(list(groups.aspects.values()))
    alone = ced.compare_groups(tvpds, [1] * 5 + [0] * 4)
    assert found["alone"]["p_value"] == pytest.approx(alone.p_values)
    assert found["clearest"]["cluster"] == [0] * 5 + [1] * 4
    check = ced.check_aspects(tvpds[6], tvpds[:6] + tvpds[7:], level=0.4)
    assert found["check"]["ratio"] == pytest.approx(check.ratios[:, -1])
    assert found["check"]["passed"] == [check.passed]
    assert found["scores"]["mode_2"] == pytest.approx(ced.principal_modes(tvpds, 2).scores[:, 1])
    library = [tvpds[0], *tvpds[2:]]
    assert found["spread"]["spread"] == pytest.approx(ced.forecast(tvpds[1][:3], library, 2).spread)
    assert found["errors"]["hold"] == pytest.approx(ced.backtest(library, 3, 2).hold)
    assert min(found["cells"] + found["chained"]) > 0
    assert found["times"] == [-2, 0, 2]
    assert np.all(np.diff(found["heights"]) > 0)


ONE_RUN = """
from ced_vtk.scripting import arrange

reader = CEDEnsembleReader(FileNames=[sys.argv[1]])
tracks = checked(CEDTracks(Input=reader, Extrema="maxima", MinimumPersistence=0.2))
lasting = Threshold(Input=tracks, Scalars=["CELLS", "lifetime"])
lasting.LowerThreshold, lasting.UpperThreshold = 10, 99
tubes = Tube(Input=ExtractSurface(Input=lasting), Radius=0.5)
tubes.UpdatePipeline()
give(lines=[cells_of(tracks), lasting.GetDataInformation().GetNumberOfCells()])
give(tubes=tubes.GetDataInformation().GetBounds(), points=fetch_table(tracks, "Points"))
view, marks = arrange([[tracks]]).GetView(0), []
for time in 2, 9:
    GetAnimationScene().UpdateAnimationUsingDataTimeSteps()
    GetAnimationScene().AnimationTime = time
    Render(view)
    marks.append(OutputPort(tracks, 1).GetDataInformation().GetBounds()[:2])
give(marks=marks)
timeline = checked(CEDTimeline(Input=CEDPersistenceDiagrams(Input=reader), KeyFrames=3))
fields = checked(CEDFields(Input=reader, Table=OutputPort(timeline, 5)))
give(frames=fetch_table(timeline, "Key Frames")["time"])
give(cells=[cells_of(timeline), cells_of(fields)])
"""


def test_tracks_take_threshold_and_tube_and_follow_the_time(paraview, tmp_path):
    y, x = np.mgrid[:20, :40]
    brief = np.exp(-((x - 35) ** 2 + (y - 16) ** 2) / 4)
    fields = [
        np.exp(-((x - 4 - 2 * t) ** 2 + (y - 6) ** 2) / 8) + brief * (t > 7) for t in range(12)
    ]
    np.save(path := tmp_path / "run.npy", fields)
    found = paraview.script(ONE_RUN, path, screen=True)
    assert quiet(found["output"]), found["output"]
    assert found["lines"] == [2, 1]
    assert found["tubes"][:4] == pytest.approx([4, 26, 5.5, 6.5], abs=0.1)
    assert found["points"]["x"] == [*range(4, 27, 2), 35, 35, 35, 35]
    assert found["marks"] == [[8, 8], [22, 35]]
    (expected,) = paraview_ced.open(path).timeline(key_frames=3).data["timelines"]
    assert found["frames"] == expected["key_frames"]
    assert found["cells"] == [12 * 12, 3 * 20 * 40]
