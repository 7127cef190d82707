"""Tables of text: Cinema indexes, tables of pairs, and fields as grids or as long tables."""
