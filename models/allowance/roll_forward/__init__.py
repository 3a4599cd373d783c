"""From the figure that was reported to today's."""
