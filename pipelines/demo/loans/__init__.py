"""The synthetic loans: how they are granted, drawn, paid and lost."""
