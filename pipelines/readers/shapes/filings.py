"""Rows that were filed again, where the column `latest_by` says which is later."""

from vintagelab.pipelines.errors import DataError
from vintagelab.pipelines.load.kinds import Kind
from vintagelab.pipelines.readers.names import listed
from vintagelab.pipelines.readers.rows import Rows, Value, is_present
from vintagelab.pipelines.readers.values.conversion import as_found, as_text
from vintagelab.pipelines.readers.values.spellings import TIME
from vintagelab.warehouse.quoting import identifier, literal

FILED = "_filed"
_CLOCKS = "['%H:%M', '%H:%M:%S', '%H:%M:%S.%f', '%I:%M%p', '%I:%M:%S%p']"


def filing_order(rows: Rows, column: Value) -> Value:
    """Text that sorts as the filings were made, in any file. A blank comes first."""
    text = as_text(rows, column)
    # 2024.1 and 2024.10 differ, and a long number would lose its last digits.
    is_whole = not rows.any(rf"{is_present(text.sql)} and {text.sql} !~ '\d+(\.0)?'")
    found = column
    if column.type == "VARCHAR" and not is_whole:
        found = as_found(rows, column, keep_codes=False)
    if found.is_date:
        moment = f"cast({found.sql} as timestamp)"
        if column.type == "VARCHAR":
            moment = _with_time(text.sql, found.sql)
        order = f"strftime({moment}, '%Y-%m-%d %H:%M:%S.%f')"
    elif found.is_number or found.type == "BOOLEAN" or is_whole:
        number = f"try_cast({found.sql} as decimal(38, 9))"
        order = f"lpad(cast({number} as varchar), 40, '0')"
    else:
        _refuse_words(rows, text)
        padded = rf"regexp_replace({text.sql}, '(\d+)', '{'0' * 20}\1', 'g')"
        order = rf"regexp_replace({padded}, '0*(\d{{20}})', '\1', 'g')"
        order = f"if({is_present(text.sql)}, lower({order}), null)"
    rows.is_in_place = False
    blank = f"if({is_present(text.sql)}, null, '')"
    sql = rows.derive(f"if(_fault is null, coalesce({order}, {blank}), null)")
    negative = [found.check(f"{found.sql} < 0", "a filing's number cannot be below 0")]
    return found.becomes(sql, "VARCHAR", *negative * found.is_number)


def drop_refiled(rows: Rows, table: str, kind: Kind) -> int:
    """Delete the rows that a later one replaces, bad ones too. Count them."""
    table, key = identifier(table), list(map(identifier, kind.key))
    is_keyed = f"{key[-1]} is not null" if kind.may_repeat else "true"
    count = rows.database.value(f"""
        delete from {table} where rowid in (
            select rowid from {table}
            where {FILED} is not null and {is_keyed}
            qualify {FILED} < max({FILED}) over (partition by {", ".join(key)})
        )""")
    if count:
        rows.skipped_lines += count
        rows.notes.append(
            f"Left out {count:,} row{'s' * (count > 1)} filed again with a later "
            f"{rows.options.latest_by!r}."
        )
    return int(count)


def _with_time(text: str, day: str) -> str:
    """Two filings of one day differ by their time, which reading a date drops."""
    time = f"regexp_extract({text}, {literal(TIME)})"
    clock = rf"regexp_extract(upper({time}), '\d+:[\d:.]+ ?([AP]\.? ?M)?')"
    bare = rf"regexp_replace({clock}, ' |([AP])\.', '\1', 'g')"
    since_midnight = f"cast(try_strptime({bare}, {_CLOCKS}) as time)"
    return (
        rf"coalesce(if({text} ~ '\d{{4}}-.*:.*(Z|[-+]\d\d(:?\d\d)?)', "
        f"timezone('UTC', try_cast({text} as timestamptz)), null), "
        f"{day} + coalesce({since_midnight}, time '00:00'))"
    )


def _refuse_words(rows: Rows, text: Value) -> None:
    """v2 follows v1, but nothing says that "original" comes before "amended"."""
    wording = rf"regexp_replace(lower({text.sql}), '\d+', '0', 'g')"
    where = f"where {is_present(text.sql)} group by {wording} order by 1 limit 2"
    examples = [example for (example,) in rows.fetch(f"min({text.sql})", where)]
    if examples[1:]:
        raise DataError(
            f"`latest_by` needs dates or numbers, and {text.name!r} holds "
            f"{listed(examples)}. Number them in `columns`, as in filing = {{ column = "
            f'"{text.name}", values = {{ ... }} }}, and set latest_by = "filing".'
        )
