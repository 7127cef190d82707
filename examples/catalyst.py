# script-version: 2.0
"""A Catalyst script: follow a simulation against a library, and save its TVPD. See docs/live.md."""

import os

from paraview import catalyst

from ced_vtk.catalyst import InSitu

options = catalyst.Options()
watch = InSitu(against=os.environ.get("CED_LIBRARY", "library"), out="ced-watch")


def catalyst_execute(info):
    watch.execute(info)


def catalyst_finalize():
    watch.finalize()
