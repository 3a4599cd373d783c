"""The record of runs: what went into each, and how two of them differ."""
