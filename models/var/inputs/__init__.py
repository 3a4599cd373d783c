"""From a frame to series, and from those to one sample on one calendar."""
