"""What the ParaView examples share: white views, legends, and a picture at the end."""

import sys

from paraview import simple

INK = [0.1, 0.1, 0.1]


def new_view():
    """A white view with a parallel camera."""
    view = simple.CreateView("RenderView")
    view.UseColorPaletteForBackground = 0
    view.Background = [1, 1, 1]
    view.OrientationAxesVisibility = 0
    view.CameraParallelProjection = 1
    return view


def show(source, view, ports=(0,), legends=(), flat=False, lift=0.045):
    """Show some outputs in their default colours, with a row of legends for some arrays."""
    for port in ports:
        shown = simple.Show(simple.OutputPort(source, port), view)
        shown.DiffuseColor = shown.AmbientColor = INK
        shown.Ambient, shown.Diffuse = (1, 0) if flat else (0.4, 0.7)
    for place, name in enumerate(legends):
        bar = simple.GetScalarBar(simple.GetColorTransferFunction(name), view)
        bar.Title, bar.ComponentTitle, bar.Visibility = name, "", 1
        bar.AutoOrient, bar.Orientation, bar.WindowLocation = 0, "Horizontal", "Any Location"
        bar.ScalarBarLength, bar.ScalarBarThickness = 0.22, 10
        bar.Position = [0.39 + 0.32 * (place - (len(legends) - 1) / 2), lift]
        bar.TitleColor = bar.LabelColor = INK
        bar.TitleFontSize = bar.LabelFontSize = 12
        bar.RangeLabelFormat, bar.UseCustomLabels = "%.2g", 1


def show_fields(source, view):
    """Show the sample's fields, in one colour scale for all times."""
    shown = simple.Show(source, view)
    shown.Representation = "Surface"
    simple.ColorBy(shown, ("POINTS", "height"))
    shown.Ambient, shown.Diffuse = 1, 0
    colours = simple.GetColorTransferFunction("height")
    colours.ApplyPreset("Inferno (matplotlib)", True)
    colours.RescaleTransferFunction(-0.15, 1.1)
    colours.AutomaticRescaleRangeMode = "Never"


def caption(text, view):
    """Put a line of text at the top of a view."""
    shown = simple.Show(simple.Text(registrationName=text, Text=text), view)
    shown.Color, shown.FontSize, shown.WindowLocation = INK, 14, "Upper Center"


def fit(view, aspect, above=0.0, below=0.0, towards=(0, 0, 1)):
    """Fill a view that is at least `aspect` times as wide as high, leaving shares of it free."""
    boxes = [
        shown.Input.GetDataInformation().GetBounds()
        for shown in view.Representations
        if shown.GetXMLName().endswith(("GeometryRepresentation", "GridRepresentation"))
        and shown.Visibility
    ]
    low = [min(box[2 * axis] for box in boxes) for axis in range(3)]
    high = [max(box[2 * axis + 1] for box in boxes) for axis in range(3)]
    size = [b - a for a, b in zip(low, high, strict=True)]
    width = size[0] * towards[2] + size[2] * towards[0]
    height = size[1] + size[2] * towards[1]
    scale = 0.53 * max(height / (1 - above - below), width / aspect)
    focus = [(a + b) / 2 for a, b in zip(low, high, strict=True)]
    focus[1] += (above - below) * scale
    simple.Render(view)
    view.CameraFocalPoint = view.CenterOfRotation = focus
    view.CameraPosition = [c + 6 * scale * t for c, t in zip(focus, towards, strict=True)]
    view.CameraViewUp, view.CameraParallelScale = [0, 1, 0], scale


def arrange(tree, name):
    """Lay views out. `tree` is a view, or ("row" or "column", the first's share, tree, tree)."""
    layout = simple.CreateLayout(name)

    def place(node, cell):
        if not isinstance(node, tuple):
            layout.AssignView(cell, node)
            return
        direction, share, first, second = node
        (layout.SplitHorizontal if direction == "row" else layout.SplitVertical)(cell, share)
        place(first, 2 * cell + 1)
        place(second, 2 * cell + 2)

    place(tree, 0)
    layout.SetSize(1400, 900)
    return layout


def follow(source, time):
    """Let `source` alone give the time steps, and go to `time`."""
    scene = simple.GetAnimationScene()
    others = [other for other in simple.GetSources().values() if other != source]
    scene.TimeKeeper.SuppressedTimeSources = others
    scene.UpdateAnimationUsingDataTimeSteps()
    scene.AnimationTime = scene.TimeKeeper.Time = time


def save_picture(layout):
    """Save the layout if the last argument of the script is a PNG file."""
    if sys.argv[-1].endswith(".png"):
        simple.SaveScreenshot(sys.argv[-1], layout, SeparatorWidth=0)
