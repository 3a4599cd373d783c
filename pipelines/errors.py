"""Failures that the user can mend. Each message names the cause and the way out."""

from collections.abc import Callable, Collection, Iterable
from difflib import get_close_matches
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from vintagelab.pipelines.process.tasks import Refreshed


class ConfigError(ValueError):
    """The config, or how a command was called, is wrong. Exit code 2."""


class DataError(ValueError):
    """An input file is wrong. Exit code 1."""


class PartlyDone(RuntimeError):
    """Part of a refresh failed, and the rest was done. Exit code 1."""

    refreshed: "Refreshed"


class FitError(PartlyDone):
    """A model failed. A target may have, too."""


class PublishError(PartlyDone):
    """A `[[publish]]` target failed, and no model did."""


def suggest(wrong: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or else all of them."""
    names = sorted(known)
    return nearest(wrong, names, '"{}"'.format).lstrip() or (
        f"Choose from: {', '.join(names)}." if names else "There are none."
    )


def nearest(
    wrong: str, known: Iterable[str], quoted: Callable[[str], str] = repr
) -> str:
    """A space and a sentence that offers the nearest known name, or nothing."""
    by_letters = {_letters(name): name for name in known}
    close = get_close_matches(_letters(wrong), by_letters, n=1)
    return f" Did you mean {quoted(by_letters[close[0]])}?" if close else ""


def one_of(what: str, given: str, known: Collection[str]) -> str:
    """For a config validator: `given`, if it is among the known names."""
    if given not in known:
        raise ValueError(f'there is no {what} "{given}". {suggest(given, known)}')
    return given


def _letters(name: str) -> str:
    """Case and punctuation are no part of a near miss."""
    return "".join(filter(str.isalnum, name)).casefold() or name
