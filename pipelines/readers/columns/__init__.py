"""From a file's columns to ours: mappings, expressions and presets."""
