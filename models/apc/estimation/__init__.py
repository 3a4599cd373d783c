"""The design matrix, the three solvers, and the choice of spec and trend."""
