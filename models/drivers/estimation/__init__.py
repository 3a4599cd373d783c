"""The likelihood of the multiples, draws of them, and the book replayed under each."""
