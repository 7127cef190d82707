"""The `ced` command. It has no Python API."""
