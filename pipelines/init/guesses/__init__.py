"""A file's kind, fields and formats, as guessed from its names and its values."""
