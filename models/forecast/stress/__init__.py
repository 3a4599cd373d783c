"""From the economy, and from a scenario, to the multiples of each hazard."""
