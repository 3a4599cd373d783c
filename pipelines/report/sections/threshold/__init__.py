"""The section on who is cyclical."""
