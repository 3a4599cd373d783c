"""How a source writes dates and numbers, settled by all of its files together."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from vintagelab.pipelines.errors import DataError
from vintagelab.pipelines.init.columns import Column
from vintagelab.pipelines.init.draft import Settings
from vintagelab.pipelines.readers.rows import Rows
from vintagelab.pipelines.readers.values.dates import read_dates
from vintagelab.pipelines.readers.values.numbers import read_numbers
from vintagelab.pipelines.readers.values.spellings import readings, without_time


def settle_dates(columns: Mapping[str, Column], settings: Settings) -> None:
    """One month's file may not show whether the day comes first. A year's will."""
    texts = {field: c for field, c in columns.items() if not c.value.is_date}
    orders = {
        text: set(options)
        for field, column in texts.items()
        for text in _spellings(column)
        if (options := readings(text, field)).keys() & {"dmy", "mdy"}
    }
    if orders and len(shared := set.intersection(*orders.values())) == 1:
        example = min(orders, key=lambda text: len(orders[text]))
        date_format = _format(example, shared.pop())
        settings.put("date_format", value=date_format, why=f"As in {example}.")
        _adopt(next(iter(texts.values())).rows, date_format=date_format)
    for field, column in texts.items():
        try:
            read_dates(column.rows, column.text, field)
        except DataError as error:
            settings.ask("date_format", question=str(error))


def settle_decimal(
    columns: Sequence[Column], amounts: Sequence[Column], settings: Settings
) -> None:
    """`amounts` are those of the columns that hold money."""
    texts = [column for column in columns if column.value.type == "VARCHAR"]
    if not texts:
        return
    rows = texts[0].rows
    doubtful = (f"regexp_matches({c.text.sql}, ',|\\.\\d{{3}}(\\D|$)')" for c in texts)
    if not rows.any(" or ".join(doubtful)):
        return
    try:
        failures = {mark: sum(_failures(c, mark) for c in texts) for mark in ".,"}
        if failures["."] == failures[","]:
            for column in texts:
                read_numbers(rows, column.text, is_amount="rate" not in column.ideas)
            return
        mark = min(".,", key=failures.__getitem__)
        # A few slips must not turn the thousands of many amounts into decimals.
        money = [column for column in texts if column in amounts]
        if sum(_thousands(c, mark) for c in money) > abs(failures["."] - failures[","]):
            for column in money:
                read_numbers(rows, column.text, is_amount=True)
    except DataError as error:
        settings.ask("decimal", question=str(error))
        _adopt(rows, decimal=".")  # Only to go on. No refresh uses it.
        return
    settings.put("decimal", value=mark)
    _adopt(rows, decimal=mark)


def _thousands(column: Column, mark: str) -> int:
    pattern = rf"\D*[1-9]\d{{0,2}}[{mark}]\d{{3}}\D*"
    where = f"where regexp_full_match({column.text.sql}, '{pattern}')"
    [(count,)] = column.rows.fetch("count(*)", where)
    return int(count)


def _failures(column: Column, mark: str) -> int:
    rows = replace(column.rows)
    _adopt(rows, decimal=mark)
    number = read_numbers(rows, column.text, is_amount=False)
    [(count,)] = rows.fetch(f"count({column.text.sql}) - count({number.sql})")
    return int(count)


def _adopt(rows: Rows, **options: str) -> None:
    rows.options = rows.options.model_copy(update=options)


def _spellings(column: Column) -> set[str]:
    found = column.rows.fetch(f"distinct {column.text.sql}", "order by 1 limit 50000")
    return {without_time(text) for (text,) in found if text}


def _format(example: str, order: str) -> str:
    mark = re.sub(r"\d", "", example)[:1]
    year = "%Y" if re.search(r"\d{4}", example) else "%y"
    return mark.join(year if part == "y" else f"%{part}" for part in order)
