"""A run against a library of finished ones, while it is still going."""
