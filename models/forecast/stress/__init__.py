"""From a scenario to the multiples of each hazard."""
