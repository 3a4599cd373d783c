"""From a file as it was saved to typed rows. Start at `reader.py`."""
