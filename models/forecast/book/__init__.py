"""What the tape shows: the book's history, its hazard and its loss given default."""
