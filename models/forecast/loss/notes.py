"""A fit's notes, a sentence each. Those that need attention start with `WARNING`."""

from collections.abc import Iterable

WARNING = "Warning: "


def assumptions_among(notes: Iterable[str]) -> list[str]:
    return [note for note in notes if not note.startswith(WARNING)]


def warnings_among(notes: Iterable[str]) -> list[str]:
    said = (note.removeprefix(WARNING) for note in notes if note.startswith(WARNING))
    return [note[:1].upper() + note[1:] for note in said]
