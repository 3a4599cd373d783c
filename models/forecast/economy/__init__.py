"""The macro series, and the terms through which they move a hazard."""
