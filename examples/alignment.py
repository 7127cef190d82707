"""Align two sample runs, and show the strip between their fields and their diagrams.

ced paraview python examples/alignment.py [PICTURE.png]
"""

import numpy as np
from paraview import simple

import views
from ced_vtk.scripting import checked, fetch_table

MEMBERS = ("burst-1", "burst-3")


def member_views(runs, matching, features, side, lag):
    """A member's field with its costliest features, and its diagram, both `lag` ahead in time."""
    name = MEMBERS[side]
    block = simple.ExtractBlock(
        registrationName=name, Input=runs, Selectors=[f"//*[@label='{name}']"]
    )
    shifted = simple.TemporalShiftScale(
        registrationName=f"{name} in step", Input=block, PostShift=-lag
    )
    diagram = simple.CEDDiagramAtTime(
        registrationName=f"Diagram of {name}",
        Input=matching,
        Member=name,
        TimeOffset=lag,
        Thickness=1.8,
    )
    field, plane = views.new_view(), views.new_view()
    views.show_fields(shifted, field)
    views.show(features, field, [side])
    views.caption(f"{name}, with the costliest features", field)
    views.show(checked(diagram), plane, range(3))
    colours = simple.GetColorTransferFunction("Persistence")
    colours.ApplyPreset("CED Cost", True)
    colours.RescaleTransferFunction(0, 1.3)
    colours.AutomaticRescaleRangeMode = "Never"
    views.fit(field, 1, above=0.1)
    views.fit(plane, 1)
    return "row", 0.5, field, plane


def chart(matching, column):
    view = simple.CreateView("XYChartView")
    shown = simple.Show(simple.OutputPort(matching, 2), view)
    shown.UseIndexForXAxis, shown.XArrayName, shown.SeriesVisibility = 0, "time", [column]
    shown.SeriesColor = [column, "0.23", "0.51", "0.88"]
    view.BottomAxisTitle, view.LeftAxisTitle, view.ShowLegend = f"time of {MEMBERS[0]}", column, 0
    view.BottomAxisTitleFontSize = view.LeftAxisTitleFontSize = 13
    view.BottomAxisTitleBold = view.LeftAxisTitleBold = 0
    return view


def build():
    runs = checked(simple.CEDSampleEnsemble(registrationName="Runs"))
    diagrams = simple.CEDPersistenceDiagrams(registrationName="Diagrams", Input=runs)
    tvpds = simple.CEDBuildTVPD(registrationName="TVPDs", Input=diagrams)
    matching = simple.CEDMatching(
        registrationName="Matching", Input=tvpds, FirstMember=MEMBERS[0], SecondMember=MEMBERS[1]
    )
    steps = fetch_table(matching, "Alignment")
    lag = float(np.nanmedian(steps["lag"]))
    print("distance:", steps["distance"][0])
    print("lag:", lag)

    strip = checked(simple.CEDAlignmentStrip(registrationName="Strip", Input=matching, Height=0.75))
    features = checked(
        simple.CEDFeatureMatching(
            registrationName="Features", Input=matching, FollowTime=1, Thickness=1.6
        )
    )
    middle = views.new_view()
    views.follow(runs, 7)
    views.show(strip, middle, range(4), ["elapsed", "cost", "operation"], flat=True, lift=0.11)
    views.fit(middle, 5, below=0.33)
    top = ("row", 0.62, member_views(runs, matching, features, 0, 0), chart(matching, "lag"))
    bottom = ("row", 0.62, member_views(runs, matching, features, 1, lag), chart(matching, "cost"))
    views.follow(runs, 7)
    return views.arrange(("column", 0.35, top, ("column", 0.46, middle, bottom)), "Alignment")


if __name__ == "__main__":
    views.save_picture(build())
