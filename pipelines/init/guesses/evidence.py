"""Whether the rest of each row bears out a guess that was made from a header.

A tape often has the applicant's record elsewhere beside the loan's own, under like
names: AmountDelinquent, DaysPastDue, ChargeOffAmount.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from string import Formatter

from vintagelab.pipelines.errors import DataError
from vintagelab.pipelines.init.columns import Column
from vintagelab.pipelines.init.guesses.codes import has_buckets
from vintagelab.pipelines.init.guesses.matching import Match
from vintagelab.pipelines.init.words.vocabulary import day_range, meaning_of
from vintagelab.pipelines.readers.names import key, literals
from vintagelab.pipelines.readers.values.conversion import as_number, convert
from vintagelab.warehouse.quoting import literal


@dataclass(frozen=True)
class Test:
    """Of the rows where `among` holds, `odd` should hold on few. Both name fields."""

    field: str
    among: str
    odd: str
    finding: str
    most: float = 0.5
    # Whether even one odd row is worth a word, as it would change a default.
    is_strict: bool = False


@dataclass(frozen=True)
class Objection:
    field: str
    reason: str
    is_decisive: bool


_TESTS = (
    Test(
        "days_past_due",
        "{days_past_due} > 0",
        "{days_past_due} <> trunc({days_past_due})",
        "is no whole number on {} late rows",
    ),
    Test(
        "originated_on",
        "{originated_on} is not null",
        "{originated_on} > last_day({as_of})",
        "is after the row's own date on {} rows",
        most=0.2,
    ),
    Test(
        "days_past_due",
        "{days_past_due} > 0",
        "{days_past_due} > last_day({as_of}) - {originated_on} + 31",
        "is more than the loan's age on {} late rows",
    ),
    Test(
        "arrears",
        "{days_past_due} > 30 and {is_live}",
        "{arrears} <= 0",
        "is 0 on {} rows that are over 30 days late",
        most=0.1,
        is_strict=True,
    ),
    Test(
        "arrears",
        "{arrears} > 0 and {is_live}",
        "{days_past_due} = 0",
        "is above 0 on {} rows with arrears, though they are not late",
    ),
    Test(
        "lost_principal",
        "{lost_principal} > 0",
        "{is_sound}",
        "has a loss on {} rows with one, though the loan is sound",
    ),
    Test(
        "sale_proceeds",
        "{is_sound}",
        "{sale_proceeds} > 0",
        "has a price on {} rows of sound loans",
        most=0.1,
    ),
    Test(
        "closed_on",
        "{is_open}",
        "{closed_on} is not null",
        "has a date on {} open loans",
    ),
    Test(
        "closed_on",
        "{closed_on} is not null",
        "{closed_on} <= {originated_on}",
        "is no later than the granting on {} rows",
    ),
    Test(
        "principal",
        "{principal} > 0",
        "{principal} > 2 * {original_principal}",
        "is over twice the amount lent on {} rows",
    ),
    Test("term_months", "true", "{term_months} > 600", "is over 600 on {} rows"),
    Test(
        "last_paid_on",
        "{last_paid_on} is not null",
        "last_day({last_paid_on}) < {originated_on}",
        "is before the granting on {} rows",
        most=0.2,
    ),
)


def objections(match: Match) -> dict[str, Objection]:
    """The strongest for each field. A canonical name is no guess, and gets none."""
    found: dict[str, Objection] = {}
    for objection in (*_never_moving(match), *_failed_tests(match)):
        name = objection.field
        is_guess = key(match.found[name].name) != key(name)
        if is_guess and not (name in found and found[name].is_decisive):
            found[name] = objection
    return found


def _failed_tests(match: Match) -> Iterator[Objection]:
    for test in _TESTS:
        if not match.has(test.field):
            continue
        column = match.found[test.field]
        if test.field == "days_past_due" and not column.is_number:
            continue  # Buckets say what they are.
        parts = Formatter().parse(test.among + test.odd)
        sql = {name: _sql(match, name) for _, name, _, _ in parts if name}
        if None in sql.values():
            continue
        [(odd, among)] = column.rows.fetch(
            f"count(*) filter ({test.odd.format(**sql)}), count(*)",
            f"where {test.among.format(**sql)}",
        )
        is_decisive = odd > test.most * among
        if is_decisive or (odd and test.is_strict):
            finding = test.finding.format(f"{odd:,} of {among:,}")
            yield Objection(test.field, f"{column.name!r} {finding}", is_decisive)


def _never_moving(match: Match) -> Iterator[Objection]:
    """What stays as it was at the application is not about this loan."""
    if match.kind != "snapshots" or not match.repeats:
        return
    for name in ("days_past_due", "arrears", "principal"):
        column = match.found.get(name)
        # A loan may well stay in one bucket.
        if column and column.is_number and (number := _sql(match, name)):
            loans = column.rows.select(
                f"min({number}) = max({number}) as is_fixed, count(*) as months",
                f"group by {match.found['loan_id'].text.sql} "
                f"having count({number}) > 1 and max({number}) > 0",
            )
            query = f"select bool_and(is_fixed) and sum(months) > 2 from ({loans})"
            if column.rows.database.value(query):
                # A balance may stand still, if only interest is paid.
                reason = f"{column.name!r} never changes within a loan"
                yield Objection(name, reason, name != "principal")


def _sql(match: Match, name: str) -> str | None:
    """A field's values, or None if it has no column or that cannot be read yet."""
    if name == "is_live":
        return f"not {_has_status(match, 'repaid', 'written_off', 'sold', 'closed')}"
    if name == "is_open":
        return _has_status(match, "open")
    if name == "is_sound":
        return _is_sound(match)
    column: Column | None = match.found.get(name)
    if name == "days_past_due" and column and has_buckets(column):
        return _first_days(column)
    try:
        if column and match.fields[name].type == "date":
            return convert(column.rows, column.value, "date", name).sql
        if column and column.is_number:
            number = as_number(column.rows, column.value).sql
            return f"({number} / 100)" if "cents" in column.ideas else number
    except DataError:  # Its format has been asked about.
        pass
    return None


def _first_days(buckets: Column) -> str:
    """The first day of each row's bucket."""
    days = {label: 0 for label in buckets.commonest if meaning_of(label) == "open"}
    days |= {"0": 0} | {b: span[0] for b in buckets.commonest if (span := day_range(b))}
    branches = (f"when {literal(label)} then {day}" for label, day in days.items())
    return buckets.rows.derive(f"case {buckets.text.sql} {' '.join(branches)} end")


def _is_sound(match: Match) -> str | None:
    days, principal = _sql(match, "days_past_due"), _sql(match, "principal")
    if match.has("status"):
        return f"{_has_status(match, 'open', 'repaid')} and {days or 0} = 0"
    return f"{days} = 0 and {principal} > 0" if days and principal else None


def _has_status(match: Match, *meanings: str) -> str:
    status = match.found.get("status")
    words = [w for w in status.commonest if meaning_of(w) in meanings] if status else []
    if not (status and words):
        return "false"
    return f"coalesce({status.text.sql} in ({literals(words)}), false)"
