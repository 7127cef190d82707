"""Write the saved states from the examples. It needs a display, which xvfb-run gives.

ced paraview python state-files/generate.py [--vestec FOLDER] [--out FOLDER]
"""

import argparse
import importlib
import sys
from pathlib import Path

from paraview import simple

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent / "examples"))

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument(
    "--vestec", type=Path, help="holds the four databases; without it, that state stays"
)
parser.add_argument("--out", type=Path, default=HERE)
args = parser.parse_args()

examples = {"clustering": [], "alignment": [], "geodesic": []}
if args.vestec:
    examples["vestec"] = [args.vestec.resolve()]
for name, folders in examples.items():
    importlib.import_module(name).build(*folders)
    state = args.out / f"{name}.pvsm"
    simple.SaveState(str(state))
    text = state.read_text()
    for folder in folders:  # The state names the databases, and whoever loads it says where.
        text = text.replace(f"{folder}/", "")
    state.write_text(text)
    simple.ResetSession()
    print("wrote", state)
