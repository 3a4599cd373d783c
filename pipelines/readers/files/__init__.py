"""Each format of file, frame or database, into DuckDB with its values as they are."""
