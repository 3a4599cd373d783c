"""What a model raises when it cannot give an honest answer."""

from collections.abc import Sequence
from difflib import get_close_matches


class ModelError(ValueError):
    """The data or the arguments do not allow the fit. The message names the cause."""


class NotEnoughData(ModelError):
    """The data is sound but too small or too flat. The message says what is needed."""


def check_choice(kind: str, given: object, choices: Sequence[object]) -> None:
    """Refuse a name that is not among the choices, and suggest the nearest one."""
    if given in choices:
        return
    names = {str(choice).lower(): choice for choice in choices}
    nearest = get_close_matches(str(given).lower(), names, n=1)
    guess = f"Did you mean {names[nearest[0]]!r}? " if nearest else ""
    raise ModelError(
        f"There is no {kind} {given!r}. {guess}"
        f"Choose from: {', '.join(map(str, choices))}."
    )
