"""From VTK data sets to the scalar fields that the core takes."""
