"""One module for each question. It gives the outcome that its command and its filter both show."""
