"""Bounds on a file, well above real use, so that a wrong file is refused quickly."""

from datetime import date

LINE_BYTES = 1_000_000
COLUMNS = 2_000
HEAD_LINES = 100  # The header is looked for in this many lines.
EXPANSION = 200  # An archive may grow this many times, or to EXPANDED_BYTES.
EXPANDED_BYTES = 100_000_000
DATE_SPELLINGS = 500_000  # Distinct values in a column of dates.
EARLIEST_DATE = date(1950, 1, 1)
YEARS_AHEAD = 10


def latest_date() -> date:
    return date(date.today().year + YEARS_AHEAD, 12, 31)


def expanded_bytes(archive_bytes: int) -> int:
    return max(EXPANDED_BYTES, EXPANSION * archive_bytes)
