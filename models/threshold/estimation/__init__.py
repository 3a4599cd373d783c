"""The search for thresholds, the regression at them, and the tests."""
