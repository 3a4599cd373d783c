"""The sections on what the numbers rest on: models, checks and loads."""
