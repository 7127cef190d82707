"""What the questions have in common: their options, their job and the form of their outcome."""
