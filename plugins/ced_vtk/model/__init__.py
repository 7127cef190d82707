"""The ensemble, the options, the analyses and their tables."""
