"""What only runs inside ParaView: registration, and the window."""
