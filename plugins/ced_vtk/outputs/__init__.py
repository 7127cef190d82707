"""An outcome as a report, as Matplotlib figures and as a folder."""
