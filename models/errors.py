"""What a model raises when it cannot give an honest answer."""


class ModelError(ValueError):
    """The data or the arguments do not allow the fit. The message names the cause."""


class NotEnoughData(ModelError):
    """The data is sound but too small or too flat. The message says what is needed."""
