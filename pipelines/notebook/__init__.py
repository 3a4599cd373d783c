"""From a frame to its vintage tables, with no config. Start at `analysis.py`."""
