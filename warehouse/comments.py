"""Descriptions, from the comments in SQL files to `COMMENT ON`.

A comment above a statement describes its table. A comment above an output
column, or at the end of its line, describes the column.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from sqlglot import tokenize
from sqlglot.tokens import Token, TokenType

from vintagelab.warehouse.quoting import identifier, literal, relation

_OPENING = {TokenType.L_PAREN, TokenType.L_BRACKET, TokenType.L_BRACE}
_CLOSING = {TokenType.R_PAREN, TokenType.R_BRACKET, TokenType.R_BRACE}


def comment_sql(
    kind: str, name: str, description: str, columns: Mapping[str, str]
) -> str:
    """Statements that describe a table or view and its columns."""
    target = relation(name)
    return f"comment on {kind} {target} is {literal(description)};" + "".join(
        f"comment on column {target}.{identifier(column)} is {literal(meaning)};"
        for column, meaning in columns.items()
    )


def selected_columns(tokens: Sequence[Token]) -> dict[str, str]:
    """The described output columns of a query's final SELECT."""
    outer = [(i, t.token_type) for i, (t, d) in enumerate(_depths(tokens)) if d == 0]
    start = next((i for i, kind in outer if kind == TokenType.SELECT), len(tokens))
    end = next(
        (
            i
            for i, kind in outer
            if i > start
            and kind in (TokenType.FROM, TokenType.UNION, TokenType.SEMICOLON)
            and tokens[i - 1].token_type != TokenType.DISTINCT
        ),
        len(tokens),
    )
    return {
        item[-1].text.lower(): meaning
        for item, meaning in _items(tokens[start + 1 : end])
        if meaning
    }


def declared_tables(text: str) -> Iterator[tuple[str, str, dict[str, str]]]:
    """Name, description and column descriptions of each CREATE TABLE in a script."""
    tokens = tokenize(text, read="duckdb")
    for _, group in groupby(tokens, lambda t: t.token_type == TokenType.SEMICOLON):
        statement = list(group)
        if [t.text.lower() for t in statement[:2]] == ["create", "table"]:
            name = "".join(t.text for t in statement[2:5])
            columns = {item[0].text: text for item, text in _items(statement[6:-1])}
            yield name, _sentence(statement[:1]), columns


def _depths(tokens: Sequence[Token]) -> Iterator[tuple[Token, int]]:
    depth = 0
    for token in tokens:
        depth -= token.token_type in _CLOSING
        yield token, depth
        depth += token.token_type in _OPENING


def _items(tokens: Sequence[Token]) -> Iterator[tuple[list[Token], str]]:
    """Each item of a comma-separated list, with its comment."""
    item: list[Token] = []
    for token, depth in _depths(tokens):
        if depth == 0 and token.token_type == TokenType.COMMA:
            yield item, _sentence([*item, token])
            item = []
        else:
            item.append(token)
    if item:
        yield item, _sentence(item)


def _sentence(tokens: Sequence[Token]) -> str:
    return " ".join(line.strip() for token in tokens for line in token.comments)
