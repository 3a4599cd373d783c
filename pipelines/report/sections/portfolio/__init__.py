"""The sections on the book and its vintages."""
