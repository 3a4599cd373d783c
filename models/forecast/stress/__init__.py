"""From a scenario to its path for the hazard."""
