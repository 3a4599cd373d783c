"""Read SQL files into steps, and order them by what each reads.

References are found among a file's words, not in a syntax tree, so a file may use
any syntax that DuckDB has.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from vintagelab.warehouse.build.headers import Header
from vintagelab.warehouse.build.twins import relations_of
from vintagelab.warehouse.comments import selected_columns
from vintagelab.warehouse.errors import WarehouseError
from vintagelab.warehouse.migrations import SCHEMAS
from vintagelab.warehouse.quoting import identifier
from vintagelab.warehouse.sql_files import SqlFile
from vintagelab.warehouse.tokens import Tokens, tokenize, unquoted

# The words that can follow a table's name and are not its alias.
_CLAUSE = re.compile(
    "anti|asof|at|cross|except|fetch|full|group|having|inner|intersect|join|left|limit"
    "|natural|offset|on|order|pivot|positional|qualify|right|select|semi|tablesample"
    "|union|unpivot|using|where|window"
)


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
    severity: str | None
    references: tuple[Reference, ...]
    file: SqlFile
    tokens: Tokens = field(compare=False, repr=False)
    words: frozenset[str]

    @cached_property
    def reads(self) -> list[str]:
        return list(dict.fromkeys(reference.name for reference in self.references))

    @cached_property
    def columns(self) -> dict[str, str]:
        """What the file's comments say of its output columns."""
        return selected_columns(self.tokens)


def order_steps(files: Sequence[SqlFile]) -> list[Step]:
    """Every file as a step, each after those that it reads."""
    macros = frozenset(file.name for file in files if "." not in file.name)
    steps: dict[str, Step] = {}
    for file in files:
        for step in _steps_of(file, macros):
            if steps.setdefault(step.name, step) is not step:
                raise WarehouseError(
                    f"{step.label} would build {step.name}, which exists already. "
                    "Give the file another name."
                )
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


def upstream(steps: Sequence[Step], *names: str) -> list[Step]:
    """The steps of these names, each after all those that it needs."""
    needed = set(names)
    for step in reversed(steps):
        if step.name in needed:
            needed.update(step.reads)
    return [step for step in steps if step.name in needed]


def as_cte(step: Step, names: set[str]) -> str:
    """The step as a CTE, which reads CTEs in place of the relations in `names`."""
    text = step.sql
    for reference in reversed(step.references):
        if reference.name in names:
            local = identifier(reference.name)
            if not reference.has_alias:
                local += f" as {identifier(reference.name.partition('.')[2])}"
            text = text[: reference.start] + local + text[reference.end :]
    return f"{identifier(step.name)} as (\n{text}\n)"


@cache
def _steps_of(file: SqlFile, macros: frozenset[str]) -> list[Step]:
    return [_parse(part, header, macros) for part, header in relations_of(file)]


def _parse(file: SqlFile, header: Header, macros: frozenset[str]) -> Step:
    tokens, words = _one_statement(file)
    is_check = file.name.startswith("checks.")
    if file.name in macros:
        kind = _macro_kind(file, [unquoted(word) for word in words])
    else:
        kind = header.kind or ("view" if is_check else "table")
    return Step(
        name=file.name,
        label=file.label,
        sql=file.text[: tokens.end(len(words) - 1)],
        kind=kind,
        description=header.description,
        severity=(header.severity or "warning") if is_check else None,
        references=tuple(_references(tokens, macros, file.name)),
        file=file,
        tokens=tokens,
        words=frozenset(words),
    )


def _macro_kind(file: SqlFile, words: list[str]) -> str:
    if file.name not in words[:5]:
        raise WarehouseError(f"{file.label} must create a macro called {file.name}.")
    if "type" in words[: words.index(file.name)]:
        return "type"
    return "macro table" if ("as", "table") in pairwise(words) else "macro"


def _one_statement(file: SqlFile) -> tuple[Tokens, list[str]]:
    """The file's tokens, and the words of its statement."""
    tokens = tokenize(file.text)
    if tokens.is_left_open:
        raise WarehouseError(f"{file.label}: a quote or comment is open.")
    words = list(tokens.words)
    while words and words[-1] == ";":
        words.pop()
    if not words or ";" in words:
        raise WarehouseError(f"{file.label} must hold exactly one statement.")
    return tokens, words


def _references(
    tokens: Tokens, macros: frozenset[str], own_name: str
) -> Iterable[Reference]:
    words = [*tokens.words, ";", ";", ";"]
    sought = _spellings(macros)
    places = [(i, unquoted(word)) for i, word in enumerate(words) if word in sought]
    # A CTE or alias may share a schema's name, and its columns are no relations.
    bare = {name for i, name in places if words[i + 1] != "."}
    for i, name in places:
        before, after = words[i - 1], words[i + 1]
        is_schema = name in SCHEMAS and (name not in bare or before in ("from", "join"))
        if is_schema and after == "." and words[i + 2] != ";":
            following = words[i + 3]
            is_name = following[0] in '"_' or following[0].isalpha()
            yield Reference(
                f"{name}.{unquoted(words[i + 2])}",
                tokens.start(i),
                tokens.end(i + 2),
                is_call=following == "(",
                has_alias=is_name and not _CLAUSE.fullmatch(following),
            )
        elif name in macros and name != own_name and (after == "(" or before == "in"):
            yield Reference(name, tokens.start(i), tokens.end(i), True, False)


@cache
def _spellings(macros: frozenset[str]) -> set[str]:
    return {form for name in (*SCHEMAS, *macros) for form in (name, f'"{name}"')}
