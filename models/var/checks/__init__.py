"""Tests of the series and of the residuals, and the warnings that follow."""
