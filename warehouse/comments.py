"""Descriptions, from the comments in SQL files to `COMMENT ON`.

A comment above a statement describes its table. A comment above an output
column, or at the end of its line, describes the column.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress

import duckdb

from vintagelab.warehouse.quoting import identifier, literal, relation
from vintagelab.warehouse.tokens import Tokens, tokenize, unquoted

Execute = Callable[[str], duckdb.DuckDBPyConnection]
"""`Database.execute`, for the modules that `database.py` itself imports."""

_DEEPER = {"(": 1, "[": 1, "{": 1, ")": -1, "]": -1, "}": -1}


def comment_sql(
    kind: str, name: str, description: str, columns: Mapping[str, str]
) -> str:
    """Statements that describe a table or view and its columns."""
    target = relation(name)
    return f"comment on {kind} {target} is {literal(description)};" + "".join(
        f"comment on column {target}.{identifier(column)} is {literal(meaning)};"
        for column, meaning in columns.items()
    )


@contextmanager
def defining(execute: Execute) -> Iterator[None]:
    """For thousands of statements that read no rows, such as `COMMENT ON`.

    Optimising each, and waking threads for it, would be two thirds of their cost.
    """
    [(threads,)] = execute("select current_setting('threads')").fetchall()
    execute("set threads = 1; pragma disable_optimizer")
    try:
        yield
    finally:
        # A failed transaction refuses these too, and its own error is the news.
        with suppress(duckdb.Error):
            execute(f"pragma enable_optimizer; set threads = {threads}")


def selected_columns(tokens: Tokens) -> dict[str, str]:
    """The described output columns of a query's final SELECT. `x.*` is "*"."""
    words = tokens.words
    outer = list(_outermost(words, 0, len(words)))
    start = next((i for i in outer if words[i] == "select"), len(words))
    end = next(
        (
            i
            for i in outer
            if i > start
            and words[i] in ("from", "union", ";")
            and words[i - 1] != "distinct"
        ),
        len(words),
    )
    return {
        "*" if item[1:3] == [".", "*"] else unquoted(item[-1]): meaning
        for item, meaning in _items(tokens, start + 1, end)
        if meaning
    }


def declared_tables(text: str) -> Iterator[tuple[str, str, dict[str, str]]]:
    """Name, description and column descriptions of each CREATE TABLE in a script."""
    tokens = tokenize(text)
    words = tokens.words
    ends = [i for i, word in enumerate([*words, ";"]) if word == ";"]
    for start, end in zip([0, *(end + 1 for end in ends)], ends, strict=False):
        if words[start : start + 2] == ["create", "table"]:
            items = _items(tokens, start + 6, end - 1)
            columns = {unquoted(item[0]): meaning for item, meaning in items}
            name = "".join(words[start + 2 : start + 5])
            yield name, tokens.remarks(start, start), columns


def _outermost(words: list[str], start: int, end: int) -> Iterator[int]:
    """The places of the words that are in no brackets."""
    depth = 0
    for i in range(start, end):
        depth += _DEEPER.get(words[i], 0)
        if depth == 0:
            yield i


def _items(tokens: Tokens, start: int, end: int) -> Iterator[tuple[list[str], str]]:
    """Each item of a comma-separated list, with its comment."""
    commas = [i for i in _outermost(tokens.words, start, end) if tokens.words[i] == ","]
    for stop in [*commas, end]:
        if start < stop:
            yield tokens.words[start:stop], tokens.remarks(start, min(stop, end - 1))
        start = stop + 1
