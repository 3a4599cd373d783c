"""One engine runs a book off. Curves, expected loss and the allowance read it."""
