"""A refresh, from its plan to its outputs. Start at `refreshing.py`."""
