"""The layout of each picture, shared by the filters and the report."""
