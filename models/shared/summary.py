"""Plain-text layout for every result's `summary()`."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import zip_longest
from textwrap import fill

WIDTH = 78


class Summary(str):
    """Text that a prompt or a notebook shows as it is, without quotes."""

    def __repr__(self) -> str:
        return str(self)


def summary(title: str, *blocks: str) -> Summary:
    """The title and the blocks that are not empty, ruled off from each other."""
    parts = [title.center(WIDTH).rstrip(), *filter(None, blocks)]
    return Summary(f"\n{'=' * WIDTH}\n".join(parts))


def facts(values: Mapping[str, object]) -> str:
    """Labelled values in two columns, read down and then across."""
    lines = [
        f"{label}: " + _text(value).rjust(WIDTH // 2 - len(label) - 4)
        for label, value in values.items()
    ]
    half = (len(lines) + 1) // 2
    pairs = zip_longest(lines[:half], lines[half:], fillvalue="")
    return "\n".join(f"{left}    {right}".rstrip() for left, right in pairs)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Rows under a header: the first column to the left, the rest to the right."""
    cells = [list(header), *([_text(value) for value in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    padding = max(2, (WIDTH - sum(widths)) // (len(widths) - 1))
    lines = [
        label.ljust(widths[0])
        + "".join(v.rjust(w + padding) for v, w in zip(rest, widths[1:], strict=True))
        for label, *rest in cells
    ]
    return "\n".join([lines[0], "-" * WIDTH, *map(str.rstrip, lines[1:])])


def notes(sentences: Iterable[str]) -> str:
    """Numbered remarks for the foot of a summary."""
    return "\n".join(
        fill(f"[{number}] {text}", WIDTH, subsequent_indent="    ")
        for number, text in enumerate(sentences, 1)
    )


def _text(value: object) -> str:
    if value is None:
        return ""
    return f"{value:#.5g}".rstrip(".") if isinstance(value, float) else str(value)
