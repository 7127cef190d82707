"""Cluster the sample ensemble, and show its fields, embedding, distances and strips.

ced paraview python examples/clustering.py [PICTURE.png]
"""

from paraview import simple

from ced_vtk.scripting import dashboard, fetch_table
from screenshot import save_if_asked


def print_clusters():
    table = fetch_table(simple.FindSource("Clusters"), "Clusters")
    print("members:", *table["member"])
    print("labels:", *table["cluster"])
    print("inertia:", table["inertia"][0])


def build():
    layout = dashboard(simple.CEDSampleEnsemble(registrationName="Runs"), NumberOfClusters=3)
    print_clusters()
    return layout


if __name__ == "__main__":
    save_if_asked(build())
