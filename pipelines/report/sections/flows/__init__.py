"""The sections on what moves between one date and the next."""
