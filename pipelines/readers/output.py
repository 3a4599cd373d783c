"""What the reader leaves behind: typed rows, each with its first problem."""

from collections.abc import Sequence

from vintagelab.pipelines.readers.rows import HEADING, MANY_ROWS, Check, Rows
from vintagelab.warehouse.quoting import identifier, literal

_NO_PROBLEM = 'cast(null as struct("column" varchar, value varchar, cause varchar))'


def create(
    rows: Rows,
    into: str,
    columns: dict[str, str],
    checks: Sequence[Check],
    kept: str = "true",
) -> tuple[int, int]:
    """Count the rows and the bad rows. A row that is not `kept` is left out."""
    is_sound = rows.is_in_place and not _any_broken(rows, checks)
    problem = _NO_PROBLEM if is_sound else _problem(rows, checks)
    outputs = ", ".join(f"{sql} as {identifier(name)}" for name, sql in columns.items())
    select = rows.select(f"_line, {outputs}, {problem} as _problem")
    return rows.create(into, f"select * from ({select}) where {kept}")


def _any_broken(rows: Rows, checks: Sequence[Check]) -> bool:
    """Asked one at a time, most checks on a plain column are settled by statistics."""
    conditions = [f"({check.broken})" for check in checks]
    options = rows.options
    has_sql = options.preset or any(origin.sql for origin in options.columns.values())
    [(count,)] = rows.fetch("count(*)")
    if has_sql or count < MANY_ROWS:
        return rows.any(" or ".join(conditions) or "false")
    return any(map(rows.any, conditions))


def _problem(rows: Rows, checks: Sequence[Check]) -> str:
    """SQL for a row's first problem."""

    def struct(column: str, shown: str, cause: str) -> str:
        value = f"cast({shown} as varchar)"
        name = {HEADING: HEADING, **rows.headings}.get(column) or literal(column)
        return f"{{'column': {name}, 'value': {value}, 'cause': {cause}}}"

    first = rows.columns[0]
    branches = [
        f"when _fault is not null then {struct(first.name, first.shown, '_fault')}",
        *(
            f"when {check.broken} then "
            + struct(check.column, check.shown, literal(check.cause))
            for check in checks
        ),
    ]
    return f"case {' '.join(branches)} end"
