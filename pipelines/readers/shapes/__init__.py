"""Where the table lies in a file, and how a wide one is stacked."""
