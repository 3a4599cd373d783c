"""The compiled loop that follows each household, and what it is fed."""
