"""Failures that the user can mend. Each message names the cause and the way out."""


class ConfigError(ValueError):
    """The config, or how a command was called, is wrong. Exit code 2."""


class DataError(ValueError):
    """An input file is wrong. Exit code 1."""
