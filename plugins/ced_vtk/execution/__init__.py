"""How work is done: a step's way to its diagram, the caches, the executors and progress."""
