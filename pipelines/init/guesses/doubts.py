"""Signs that a column is not what its name says."""

from vintagelab.pipelines.errors import DataError
from vintagelab.pipelines.init.columns import Column
from vintagelab.pipelines.init.draft import Settings
from vintagelab.pipelines.init.guesses.matching import Match
from vintagelab.pipelines.readers.names import key
from vintagelab.pipelines.readers.values.conversion import as_number


def may_be_another_bank(match: Match, column: Column) -> bool:
    """Two lenders with one id give it two rows on a date. A payer's bank does not."""
    if key(column.name) == "lender" or not (match.repeats and match.changes(column)):
        return False
    day = match.found.get("as_of") or match.found.get("due_on")
    if day is None:
        return match.kind not in ("loans", "outcomes")
    row = f"{match.found['loan_id'].text.sql}, {day.text.sql}"
    twins = f"group by {row} having count(distinct {column.text.sql}) > 1 limit 1"
    return not column.rows.fetch("1", twins)


def overdue_part(match: Match, column: Column) -> Column | None:
    """Beside Capital vencido, Capital vigente may be only what is not yet due."""
    if "vigente" not in column.name.lower():
        return None
    overdue = column.ideas - {"current"} | {"late"}
    return next((c for c in match.columns if c.ideas == overdue and c.filled), None)


def ask_unit(cells: list[Column], settings: Settings) -> None:
    """A triangle's values are fractions, unless its source says otherwise."""
    try:
        largest = max((median_and_largest(column)[1] for column in cells), default=0)
    except DataError:  # Their decimal mark has been asked about.
        return
    if largest > 1:
        question = (
            f'its values reach {largest:g}. Write "percent" if 1.5 means 1.5%, '
            '"amount" to divide each by a column that you map to weight, or '
            '"fraction" if 1.5 means 150%.'
        )
        settings.ask("unit", question=question)


def median_and_largest(column: Column) -> tuple[float, float]:
    """Of the values other than 0."""
    number = as_number(column.rows, column.value).sql
    [(median, largest)] = column.rows.fetch(
        f"median({number}), max({number})", f"where {number} <> 0"
    )
    return float(median or 0), float(largest or 0)
