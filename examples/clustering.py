"""Cluster the sample ensemble, and show the embedding, the strips and the distances.

ced paraview python examples/clustering.py [PICTURE.png]
"""

from paraview import simple

import views
from ced_vtk.scripting import checked, fetch_table


def analyse(runs, k, delta=0.0):
    """The chain from runs to clusters, and the views of its result."""
    diagrams = simple.CEDPersistenceDiagrams(registrationName="Diagrams", Input=runs)
    tvpds = simple.CEDBuildTVPD(registrationName="TVPDs", Input=diagrams, Delta=delta)
    clusters = simple.CEDClustering(registrationName="Clusters", Input=tvpds, NumberOfClusters=k)
    table = fetch_table(clusters, "Clusters")
    print("members:", *table["member"])
    print("labels:", *table["cluster"])
    print("inertia:", table["inertia"][0])

    embedding = checked(simple.CEDEmbedding(registrationName="Embedding", Input=clusters))
    strips = checked(
        simple.CEDAlignmentStrip(registrationName="Strips", Input=clusters, Height=1.65)
    )
    matrix = simple.CEDDistanceMatrix(registrationName="Distances", Input=clusters)
    heat_map = checked(simple.CEDHeatMap(registrationName="Heat map", Input=matrix))

    left, middle, right = (views.new_view() for _ in range(3))
    views.show(embedding, left, range(4), ["cluster"], lift=0.06)
    has_gaps = simple.OutputPort(strips, 2).GetDataInformation().GetNumberOfCells() > 0
    views.show(strips, middle, range(4), ["elapsed", "cost"] + ["operation"] * has_gaps, flat=True)
    views.show(heat_map, right, range(3), ["distance"], flat=True)
    views.fit(left, 1.3, below=0.15)
    views.fit(middle, 0.85, below=0.09)
    views.fit(right, 0.8, below=0.2)
    return left, middle, right


def build():
    runs = checked(simple.CEDSampleEnsemble(registrationName="Runs"))
    embedding, strips, heat_map = analyse(runs, k=3)
    fields = views.new_view()
    views.follow(runs, 10)
    views.show_fields(runs, fields)
    views.caption("burst, merge, chain by row", fields)
    views.fit(fields, 0.8, above=0.09, below=0.02)
    lower = ("row", 0.5, fields, heat_map)
    return views.arrange(("row", 0.47, ("column", 0.56, embedding, lower), strips), "Clustering")


if __name__ == "__main__":
    views.save_picture(build())
