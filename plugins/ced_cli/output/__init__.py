"""What a command found, on its way to the terminal, the folder, the report and the state."""
