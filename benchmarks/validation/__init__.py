"""How often the verdicts are right, on ensembles whose answer is known. `make validate` runs it."""
