"""Each picture, laid out once as shapes and labels, for VTK and for the report alike.

Lengths are shares of a picture's extent or multiples of its text size. They were chosen by eye, on
the sample and the paper's ensembles, and no result depends on them.
"""
