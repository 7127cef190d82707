"""Results as Matplotlib figures, for notebooks and scripts."""
