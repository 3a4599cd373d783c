"""Delimited text: its encoding, its records, and whether it was cut off."""
