"""From a user's frame to the cells that are fitted."""
