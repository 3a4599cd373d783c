"""From the arguments and the frame to a sample and its candidate thresholds."""
