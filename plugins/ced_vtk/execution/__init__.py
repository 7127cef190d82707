"""The cache and the executors."""
