"""The graph of SQL files, and building what is stale in it. Start at `builder.py`."""
