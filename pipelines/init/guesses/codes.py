"""Status words and buckets of days, as `values` tables."""

from vintagelab.pipelines.config.policy import Policy
from vintagelab.pipelines.init.columns import Column
from vintagelab.pipelines.init.draft import Settings
from vintagelab.pipelines.init.words.vocabulary import day_range, meaning_of
from vintagelab.pipelines.load.kinds import STATUSES


def has_buckets(column: Column) -> bool:
    return any(map(day_range, column.commonest))


def map_status(column: Column, columns: Settings, *, has_days: bool) -> None:
    """`has_days` is whether something else says how late a loan is."""
    meanings = {
        word: "late" if day_range(word) else meaning_of(word) for word in _codes(column)
    }
    settled = {status: status for status in STATUSES}
    if has_days:
        settled["late"] = "open"
    if "written_off" in meanings.values():
        settled["closed"] = "repaid"
    if has_buckets(column) and "0" in meanings:
        meanings["0"] = "open"
    if all(word.lower() in STATUSES for word in meanings):
        if column.name != "status":
            columns.put("status", value=column.name)
        return
    why = "A word that is not listed here makes a bad row."
    columns.put("status", "column", value=column.name, why=why)
    for word, meaning in meanings.items():
        if meaning in settled:
            columns.put("status", "values", word, value=settled[meaning])
        else:
            hint = " If it counts months late, map days_past_due." * word.isdigit()
            question = f"which is it: {', '.join(STATUSES)}?{hint}"
            columns.ask("status", "values", word, question=question)


def map_buckets(column: Column, columns: Settings) -> None:
    why = "Each bucket stands for a day inside its range."
    columns.put("days_past_due", "column", value=column.name, why=why)
    for label in _codes(column):
        key = ("days_past_due", "values", label)
        if (days := _days(label)) is None:
            columns.ask(*key, question="how many days past due does this stand for?")
        else:
            columns.put(*key, value=days)


def _days(label: str) -> int | str | None:
    """Empty where the status says it all. None where the label does not settle it."""
    if span := day_range(label):
        low, high = span
        threshold = Policy().default_dpd
        if low < threshold and (high is None or high > threshold):
            return None  # Some of its loans are in default and some are not.
        return low + 15 if high is None else (low + high + 1) // 2
    meaning = "open" if label == "0" else meaning_of(label)
    return None if meaning in (None, "late") else 0 if meaning == "open" else ""


def _codes(column: Column) -> list[str]:
    """Even NA, which is a code to the reader."""
    sql = column.text.sql
    rest = f"where {sql} is not null group by 1 order by count(*) desc, 1 limit 200"
    return [code for (code,) in column.rows.fetch(sql, rest)]
