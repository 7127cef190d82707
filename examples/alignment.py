"""Align two sample runs. The time slider then plays both fields at their matched moments.

ced paraview python examples/alignment.py [PICTURE.png]
"""

import numpy as np
from paraview import simple

from ced_vtk.scripting import fetch_table, pair_dashboard
from screenshot import save_if_asked


def build():
    runs = simple.CEDSampleEnsemble(registrationName="Runs")
    layout = pair_dashboard(runs, FirstMember="burst-1", SecondMember="burst-3")
    simple.FindSource("Features").FollowTime = 1
    simple.GetAnimationScene().AnimationTime = 7
    steps = fetch_table(simple.FindSource("Matching"), "Alignment")
    print("distance:", steps["distance"][0])
    print("lag:", np.nanmedian(steps["lag"]))
    return layout


if __name__ == "__main__":
    save_if_asked(build())
