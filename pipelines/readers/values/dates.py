"""Dates as people write them. A whole column decides the order of day and month."""

import re
from collections import Counter
from datetime import date, timedelta

from vintagelab.pipelines.errors import DataError
from vintagelab.pipelines.readers.files import bounds
from vintagelab.pipelines.readers.names import literals
from vintagelab.pipelines.readers.rows import HEADING, Rows, Value, is_present
from vintagelab.pipelines.readers.values.spellings import TIME, formatted, readings
from vintagelab.pipelines.readers.values.zones import in_local_time
from vintagelab.warehouse.quoting import literal

_ISO = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")


def read_dates(rows: Rows, text: Value, field: str = "") -> Value:
    """Even a huge file has few distinct dates: Python reads each, SQL looks it up."""
    if rows.any(f"contains({text.sql}, ':')"):
        text = in_local_time(rows, text)
    day = _without_time(rows, text)
    what = "the header" if text.name == HEADING else f"column {text.name!r}"
    counts = _count_spellings(rows, day)
    if len(counts) > bounds.DATE_SPELLINGS:
        raise DataError(
            f"{what} has over {bounds.DATE_SPELLINGS:,} distinct values, "
            "too many for dates. Check that it is the column you meant."
        )
    if not rows.options.date_format and all(map(_ISO.fullmatch, counts)):
        sql = f"try_cast({day} as date)"
    elif dates := _settle(rows, what, list(counts), field):
        days = literal(f"[{', '.join(map(str, dates.values()))}]")
        place = f"enum_code(try_cast({day} as enum({literals(dates)})))"
        sql = f"cast({days} as date[])[cast({place} as integer) + 1]"
    else:
        sql = "cast(null as date)"
    result = rows.derive(sql)
    unreadable = text.check(
        f"case when {result} is null then {is_present(text.sql)} end",
        "it is not a date; write it like 2024-01-31, or set `date_format`",
    )
    return text.becomes(result, "DATE", unreadable)


def count_dates(rows: Rows, text: Value, *, keep_codes: bool) -> int:
    """How many of a column's values could be dates. 12-01-03 may be a code."""
    date_format = rows.options.date_format
    code = r"\d+|(\d\d?[-. ]){2}\d\d" if keep_codes else r"\d+"
    return sum(
        count
        for day, count in _count_spellings(rows, _without_time(rows, text)).items()
        if (date_format and formatted(day, date_format, ""))
        or (not re.fullmatch(code, day) and readings(day, ""))
    )


def _without_time(rows: Rows, text: Value) -> str:
    sql = text.sql
    return rows.derive(
        f"if(contains({sql}, ':'), regexp_replace({sql}, {literal(TIME)}, ''), {sql})"
    )


def _count_spellings(rows: Rows, day: str) -> dict[str, int]:
    """Up to one more than the limit, in the order of the file."""
    most = bounds.DATE_SPELLINGS + 1
    rest = f"where {day} is not null group by 1 order by min(_line) limit {most}"
    return dict(rows.fetch(f"{day}, count(*)", rest))


def _settle(rows: Rows, what: str, texts: list[str], field: str) -> dict[str, date]:
    date_format = rows.options.date_format
    dates: dict[str, date] = {}
    doubtful: dict[str, dict[str, date]] = {}
    for text in texts:
        if date_format and (day := formatted(text, date_format, field)):
            dates[text] = day
        elif "" in (options := readings(text, field)):
            dates[text] = options[""]
        elif options:
            if "serial" in options:
                options["serial"] += timedelta(rows.serial_shift)
            doubtful[text] = options
    if date_format:
        codes = "".join(re.findall("%([dmbByY])", date_format))
        order = codes.lower().replace("b", "m")
        for text, options in doubtful.items():
            # The format settles the order of other spellings too. A column of months
            # or of 20240131 beside it needs no settling.
            if order in options:
                dates[text] = options[order]
            elif "serial" in options:
                dates[text] = options["serial"]
            elif len(options) == 1 and not options.keys() & {"dmy", "mdy"}:
                [dates[text]] = options.values()
        return dates
    return dates | _agree(what, doubtful)


def _agree(what: str, doubtful: dict[str, dict[str, date]]) -> dict[str, date]:
    """The dates under the one order that fits every value."""
    fits = Counter(order for options in doubtful.values() for order in options)
    orders = [order for order, count in fits.items() if count == len(doubtful)]
    way_out = 'Set `date_format`, as in date_format = "%d/%m/%Y" or "%m/%d/%Y".'
    if doubtful and not orders:
        [(usual, _)] = fits.most_common(1)
        odd = next(text for text, options in doubtful.items() if usual not in options)
        plain = min(
            (text for text, options in doubtful.items() if usual in options),
            key=lambda text: len(doubtful[text]),
        )
        raise DataError(
            f"{what} mixes ways of writing dates: it has both "
            f"{plain!r} and {odd!r}. {way_out}"
        )
    for text, options in doubtful.items():
        if len(days := {options[order] for order in orders}) > 1:
            either = " or ".join(f"{day.day} {day:%B %Y}" for day in sorted(days))
            raise DataError(
                f"{what} is ambiguous: {text!r} could be {either}, and "
                f"the other values do not settle it. {way_out}"
            )
    return {text: options[orders[0]] for text, options in doubtful.items()}
