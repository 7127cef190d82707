"""One step, from its VTK data to one domain, and from that to its diagram.

A result depends on the field and its domain, never on how they are stored: `partitions` copies
each data set, `grids` and `meshes` make one whole of the copies, and `steps` takes its diagram.
"""
