"""How staged rows are stored: tapes, `table` sources and every other kind."""
