"""Read SQL files into steps, and order them by what each reads.

References are found among sqlglot's tokens, not in its syntax tree, so a file may
use any syntax that DuckDB has.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise, takewhile

from sqlglot import tokenize
from sqlglot.errors import TokenError
from sqlglot.tokens import Token, TokenType

from vintagelab.warehouse.comments import selected_columns
from vintagelab.warehouse.errors import WarehouseError
from vintagelab.warehouse.migrations import SCHEMAS
from vintagelab.warehouse.sql_files import SqlFile

_SETTINGS = {
    "kind": ("table", "view"),
    "severity": ("info", "warning", "error", "bad_row"),
}
_SETTING = re.compile(rf"({'|'.join(_SETTINGS)}):\s*(\S+)$", re.IGNORECASE)


@dataclass(frozen=True)
class Reference:
    """A place in a step's SQL that names a relation or a macro."""

    name: str
    start: int
    end: int
    is_call: bool
    has_alias: bool


@dataclass(frozen=True)
class Step:
    name: str
    label: str
    sql: str
    kind: str
    """table, view, or, for a file in macros/, macro, macro table or type."""
    description: str
    columns: dict[str, str]
    severity: str | None
    references: tuple[Reference, ...]
    has_varying_columns: bool
    """Whether rows, or something outside the warehouse, may decide its columns."""

    @property
    def reads(self) -> list[str]:
        return list(dict.fromkeys(reference.name for reference in self.references))


def order_steps(files: Sequence[SqlFile]) -> list[Step]:
    """Every file as a step, each after those that it reads."""
    macros = frozenset(file.name for file in files if "." not in file.name)
    steps = {file.name: _parse(file, macros) for file in files}
    needs = {
        name: [read for read in step.reads if read in steps]
        for name, step in steps.items()
    }
    try:
        return [steps[name] for name in TopologicalSorter(needs).static_order()]
    except CycleError as error:
        circle = " → ".join(steps[name].label for name in error.args[1])
        raise WarehouseError(f"SQL files read each other: {circle}") from error


def downstream(steps: Sequence[Step], names: Iterable[str]) -> list[Step]:
    """The steps that read any of `names`, directly or not."""
    reached = set(names)
    found = []
    for step in steps:
        if reached.intersection(step.reads):
            reached.add(step.name)
            found.append(step)
    return found


def upstream(steps: Sequence[Step], name: str) -> list[Step]:
    """The step called `name`, last, and all those that it needs."""
    needed = {name}
    for step in reversed(steps):
        if step.name in needed:
            needed.update(step.reads)
    return [step for step in steps if step.name in needed]


@cache
def _parse(file: SqlFile, macros: frozenset[str]) -> Step:
    tokens = _one_statement(file)
    description, settings = _header(file)
    is_check = file.name.startswith("checks.")
    if file.name in macros:
        kind = _macro_kind(file, [token.text.lower() for token in tokens])
    else:
        kind = settings.get("kind", "view" if is_check else "table")
    return Step(
        name=file.name,
        label=file.label,
        sql=file.text[: tokens[-1].end + 1],
        kind=kind,
        description=description,
        columns=selected_columns(tokens),
        severity=settings.get("severity", "warning") if is_check else None,
        references=tuple(_references(tokens, macros - {file.name})),
        has_varying_columns=not file.is_ours
        or kind == "type"
        or any(token.token_type == TokenType.PIVOT for token in tokens),
    )


def _macro_kind(file: SqlFile, words: list[str]) -> str:
    if file.name not in words[:5]:
        raise WarehouseError(f"{file.label} must create a macro called {file.name}.")
    if "type" in words[: words.index(file.name)]:
        return "type"
    return "macro table" if ("as", "table") in pairwise(words) else "macro"


def _one_statement(file: SqlFile) -> list[Token]:
    try:
        tokens = tokenize(file.text, read="duckdb")
    except TokenError as error:
        raise WarehouseError(f"{file.label}: a quote or comment is open.") from error
    while tokens and tokens[-1].token_type == TokenType.SEMICOLON:
        tokens.pop()
    if not tokens or any(token.token_type == TokenType.SEMICOLON for token in tokens):
        raise WarehouseError(f"{file.label} must hold exactly one statement.")
    return tokens


def _header(file: SqlFile) -> tuple[str, dict[str, str]]:
    """The opening comment's prose, and its `kind:` and `severity:` lines."""
    prose, settings = [], {}
    lines = map(str.strip, file.text.lstrip().splitlines())
    for line in takewhile(lambda line: line.startswith("--"), lines):
        line = line.removeprefix("--").strip()
        if match := _SETTING.match(line):
            key, value = match[1].lower(), match[2].lower()
            if value not in _SETTINGS[key]:
                choices = ", ".join(_SETTINGS[key])
                raise WarehouseError(f"{file.label}: {key} must be one of {choices}.")
            settings[key] = value
        elif line:
            prose.append(line)
    return " ".join(prose), settings


def _references(tokens: list[Token], macros: frozenset[str]) -> Iterable[Reference]:
    kinds = [token.token_type for token in tokens] + [TokenType.SEMICOLON] * 3
    # A CTE or alias may share a schema's name, and its columns are no relations.
    bare = {
        t.text.lower() for i, t in enumerate(tokens) if kinds[i + 1] != TokenType.DOT
    }
    for i, token in enumerate(tokens):
        word = token.text.lower()
        if kinds[i] == TokenType.STRING:
            continue
        is_schema = word in SCHEMAS and (
            word not in bare or kinds[i - 1] in (TokenType.FROM, TokenType.JOIN)
        )
        if is_schema and kinds[i + 1] == TokenType.DOT and i + 2 < len(tokens):
            table, after = tokens[i + 2], kinds[i + 3]
            yield Reference(
                f"{word}.{table.text.lower()}",
                token.start,
                table.end + 1,
                is_call=after == TokenType.L_PAREN,
                has_alias=after
                in (TokenType.ALIAS, TokenType.VAR, TokenType.IDENTIFIER),
            )
        elif word in macros and (
            kinds[i + 1] == TokenType.L_PAREN or kinds[i - 1] == TokenType.IN
        ):
            yield Reference(word, token.start, token.end + 1, True, False)
