"""Play the geodesic from one sample run to another, as vineyards.

ced paraview python examples/geodesic.py [PICTURE.png]
"""

from paraview import simple

import views
from ced_vtk.scripting import checked, fetch_table

MEMBERS = {"FirstMember": "burst-1", "SecondMember": "chain-3"}
TOWARDS = (0.66, 0.3, 0.69)


def vineyard(source, name=""):
    vines = simple.CEDVineyard(
        registrationName=f"Vineyard of {name or 'the geodesic'}",
        Input=source,
        Member=name,
        MinimumRelativePersistence=0.06,
        Thickness=2,
    )
    view = views.new_view()
    views.show(checked(vines), view, range(2), [] if name else ["Persistence"])
    views.fit(view, 0.8, below=0.1, towards=TOWARDS)
    return view


def build():
    runs = checked(simple.CEDSampleEnsemble(registrationName="Runs"))
    diagrams = simple.CEDPersistenceDiagrams(registrationName="Diagrams", Input=runs)
    tvpds = simple.CEDBuildTVPD(registrationName="TVPDs", Input=diagrams)
    matching = simple.CEDMatching(registrationName="Matching", Input=tvpds, **MEMBERS)
    path = checked(
        simple.CEDGeodesic(registrationName="Geodesic", Input=tvpds, Animate=1, **MEMBERS)
    )
    print("distance:", fetch_table(matching, "Alignment")["distance"][0])

    views.follow(path, 0.5)
    first, last = (vineyard(tvpds, name) for name in MEMBERS.values())
    middle, below = vineyard(path), views.new_view()
    colours = simple.GetColorTransferFunction("Persistence")
    colours.ApplyPreset("CED Cost", True)
    colours.RescaleTransferFunction(0, 1.3)
    colours.AutomaticRescaleRangeMode = "Never"
    strip = checked(simple.CEDAlignmentStrip(registrationName="Strip", Input=matching, Height=0.75))
    views.show(strip, below, range(4), ["elapsed", "cost", "operation"], flat=True, lift=0.09)
    views.fit(below, 4, below=0.28)
    views.follow(path, 0.5)
    return views.arrange(
        ("column", 0.62, ("row", 1 / 3, first, ("row", 0.5, middle, last)), below), "Geodesic"
    )


if __name__ == "__main__":
    views.save_picture(build())
