"""The section on age, period and vintage."""
