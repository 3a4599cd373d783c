"""What the tape shows: its moves, its pools, and their sums by term and age."""
