"""Charts of a household simulation: its risk, its borrowers, and what was observed."""
