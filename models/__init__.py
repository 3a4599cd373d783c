"""Statistics only: frames in, frames out."""
