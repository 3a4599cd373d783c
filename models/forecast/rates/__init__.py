"""The rates at which a book moves: fitted to sums over pools, not to loans."""
