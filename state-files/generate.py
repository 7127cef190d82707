"""Write the saved states from the examples, with the oldest ParaView that is to open them.

It needs a display, which xvfb-run gives.

ced paraview python state-files/generate.py [--vestec FOLDER] [--out FOLDER]
"""

import argparse
import importlib
import sys
from pathlib import Path
from xml.etree import ElementTree

from paraview import simple

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent / "examples"))


def make_portable(state, folders):
    """Take out the formats of numbers, which differ between versions, and this machine's paths."""
    tree = ElementTree.parse(state)
    for proxy in tree.iter("Proxy"):
        for one in proxy.findall("Property"):
            if one.get("name").endswith("Format"):
                proxy.remove(one)
            for domain in one.findall("Domain"):  # ParaView works these out again.
                one.remove(domain)
    text = ElementTree.tostring(tree.getroot(), "unicode")
    for folder in folders:  # The state names the databases, and whoever loads it says where.
        text = text.replace(f"{folder}/", "")
    state.write_text(text + "\n", "utf-8")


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
    layout = importlib.import_module(name).build(*folders)
    layout.SetSize(*importlib.import_module("screenshot").SIZE)
    simple.RenderAllViews()
    state = args.out / f"{name}.pvsm"
    simple.SaveState(str(state))
    make_portable(state, folders)
    simple.ResetSession()
    print("wrote", state)
