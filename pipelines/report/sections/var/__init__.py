"""The section on the economy."""
