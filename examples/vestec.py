"""Cluster the paper's four space-weather runs. FOLDER holds their .cdb databases.

ced paraview python examples/vestec.py FOLDER [PICTURE.png]
"""

import sys
from pathlib import Path

from paraview import simple

from ced_vtk.scripting import dashboard
from clustering import print_clusters
from screenshot import save_if_asked


def build(folder):
    databases = [str(Path(folder, f"{name}.cdb")) for name in ("002", "004", "1952", "1954")]
    runs = simple.CEDEnsembleReader(registrationName="VESTEC", FileNames=databases)
    layout = dashboard(runs, Delta=0.25, NumberOfClusters=2)
    print_clusters()
    return layout


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    save_if_asked(build(sys.argv[1]))
