"""Expected loss: its arguments, its frames and its record."""
