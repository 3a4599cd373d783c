"""The methods that complete a vintage's curve, their intervals and their back-test."""
