"""Split SQL into words and the comments between them.

A refresh reads every file of the graph, and sqlglot takes ten times as long over it.
"""

import re
from dataclasses import dataclass
from itertools import accumulate, chain

# Block comments nest. A regular expression can follow them only so far.
_BLOCK = r"/\*(?:(?!/\*|\*/).)*+\*/"
for _ in range(4):
    _BLOCK = rf"/\*(?:(?!/\*|\*/).|{_BLOCK})*+\*/"
_COMMENT = re.compile(rf"--[^\n]*|{_BLOCK}", re.DOTALL)
_TOKEN = re.compile(
    rf"""
    ((?:\s+|{_COMMENT.pattern})*+)
    (
        [eE]'(?:[^'\\]|\\.|'')*+'
        | \w[\w$]*
        | '(?:[^']|'')*+'
        | "(?:[^"]|"")*+"
        | \$(?P<tag>\w*)\$.*?\$(?P=tag)\$
        | /\* | :: | . | \Z
    )""",
    re.DOTALL | re.VERBOSE,
)


@dataclass(frozen=True)
class Tokens:
    words: list[str]
    """Names, literals and signs, in lower case and with their quotes."""
    gaps: list[str]
    """The space and comments before each word, and after the last."""
    edges: list[int]
    """Where each word starts and ends."""

    @property
    def is_left_open(self) -> bool:
        return not {"'", '"', "/*"}.isdisjoint(self.words)

    def start(self, index: int) -> int:
        return self.edges[2 * index]

    def end(self, index: int) -> int:
        return self.edges[2 * index + 1]

    def remarks(self, first: int, last: int) -> str:
        """The comments above these words, among them and at the end of their line."""
        above, *among, after = self.gaps[first : last + 2]
        texts = [
            text for text, is_beside in _comments(above) if not (first and is_beside)
        ]
        texts += [text for gap in among if gap != " " for text, _ in _comments(gap)]
        is_last = last + 1 == len(self.words)
        texts += [text for text, is_beside in _comments(after) if is_beside or is_last]
        # Those for the linter describe nothing.
        return " ".join(text for text in texts if not text.startswith("noqa"))


def tokenize(text: str) -> Tokens:
    found = _TOKEN.findall(text)
    words = [word.lower() for _, word, _ in found if word]
    gaps = [gap for gap, _, _ in found[: len(words) + 1]]
    edges = accumulate(chain.from_iterable((len(g), len(w)) for g, w, _ in found))
    return Tokens(words, gaps, list(edges))


def unquoted(word: str) -> str:
    return word[1:-1].replace('""', '"') if word.startswith('"') else word


def _comments(gap: str) -> list[tuple[str, bool]]:
    """Each comment's text, and whether it is on the line of the word before."""
    return [
        (
            (found[0][2:] if found[0][0] == "-" else found[0][2:-2]).strip(),
            "\n" not in gap[: found.start()],
        )
        for found in _COMMENT.finditer(gap)
    ]
