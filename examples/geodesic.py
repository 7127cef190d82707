"""Play the geodesic from one sample run to another, as vineyards.

ced paraview python examples/geodesic.py [PICTURE.png]
"""

from paraview import simple

from ced_vtk.scripting import arrange, fetch_table
from screenshot import save_if_asked

MEMBERS = {"FirstMember": "burst-1", "SecondMember": "chain-3"}


def vineyard(source, name=""):
    return simple.CEDVineyard(
        registrationName=f"Vineyard of {name or 'the geodesic'}",
        Input=source,
        Member=name,
        MinimumRelativePersistence=0.06,
        Thickness=2,
    )


def build():
    runs = simple.CEDSampleEnsemble(registrationName="Runs")
    diagrams = simple.CEDPersistenceDiagrams(registrationName="Diagrams", Input=runs)
    tvpds = simple.CEDBuildTVPD(registrationName="TVPDs", Input=diagrams)
    matching = simple.CEDMatching(registrationName="Matching", Input=tvpds, **MEMBERS)
    path = simple.CEDGeodesic(registrationName="Geodesic", Input=tvpds, Animate=1, **MEMBERS)
    print("distance:", fetch_table(matching, "Alignment")["distance"][0])

    scene = simple.GetAnimationScene()
    scene.TimeKeeper.SuppressedTimeSources = [runs]  # so that time runs from 0 to 1
    scene.UpdateAnimationUsingDataTimeSteps()
    scene.AnimationTime = scene.TimeKeeper.Time = 0.5
    first, last = (vineyard(tvpds, name) for name in MEMBERS.values())
    strip = simple.CEDAlignmentStrip(registrationName="Strip", Input=matching)
    return arrange([[first, vineyard(path), last], [strip]], "Geodesic")


if __name__ == "__main__":
    save_if_asked(build())
