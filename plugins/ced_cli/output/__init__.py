"""Where an outcome goes: the terminal, the output folder and the state."""
