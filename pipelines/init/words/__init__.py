"""What headers and values mean, and which of them are about people."""
