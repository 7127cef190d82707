"""What the ParaView examples share: a picture at the end."""

import sys

from paraview import simple

SIZE = 1400, 900


def save_if_asked(layout):
    """Save the layout if the last argument of the script is a PNG file."""
    if sys.argv[-1].endswith(".png"):
        layout.SetSize(*SIZE)
        simple.SaveScreenshot(sys.argv[-1], layout, SeparatorWidth=0)
