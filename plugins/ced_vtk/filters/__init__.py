"""The VTK algorithms. Each converts its input, calls the core and converts back."""
