"""The model to and from VTK data, TTK's layout and files."""
