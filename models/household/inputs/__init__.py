"""The survey and the history, read and checked, and the equations fitted to them."""
