"""What is done with a fit: who is cyclical, stress paths, and refits on subsamples."""
