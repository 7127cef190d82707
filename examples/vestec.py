"""Cluster the paper's four space-weather runs. FOLDER holds their .cdb databases.

ced paraview python examples/vestec.py FOLDER [PICTURE.png]
"""

import sys
from pathlib import Path

from paraview import simple

import views
from clustering import analyse


def build(folder):
    databases = [str(Path(folder, f"{name}.cdb")) for name in ("002", "004", "1952", "1954")]
    runs = simple.CEDEnsembleReader(registrationName="VESTEC", FileNames=databases)
    embedding, strips, heat_map = analyse(runs, k=2, delta=0.25)
    return views.arrange(("row", 0.47, ("column", 0.56, embedding, heat_map), strips), "VESTEC")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    views.save_picture(build(sys.argv[1]))
