"""Which lines are totals."""

import re
from collections.abc import Sequence

from vintagelab.pipelines.readers.values.spellings import (
    formatted,
    readings,
    without_time,
)

TOTAL = (
    r"(?:grand |gran |sub-? ?)?"
    r"(?:totals?|totales|totale|totais|totaal|sum|suma|soma|summe|gesamt|razem"
    r"|ogółem|łącznie|итого|всего)"
)
_LABEL = re.compile(rf"(?i){TOTAL}(?: general| geral| \(.*\))?\W*|{TOTAL} .*:")
_PHRASE = re.compile(rf"(?i){TOTAL}[ :].*")
_SENTENCE = re.compile(rf"(?i){TOTAL}\b[^;|\t]*")
_FIGURE = re.compile(r"\D{0,4}\d[\d\s.,']*\D{0,4}")


class Totals:
    """`dated` has the places of the columns in which every row needs a date."""

    def __init__(self, dated: Sequence[int], date_format: str | None) -> None:
        self._dated, self._date_format = dated, date_format
        self._names: set[str] = set()  # Labels of dated rows, such as Total Bank.

    def is_total(self, cells: list[str]) -> bool:
        if not _SENTENCE.match(next(filter(None, cells))):
            return False
        label, *figures = filter(None, cells)
        days = {cells[n] for n in self._dated if n < len(cells)} - {"", label}
        if any(map(self._is_date, days)):
            self._names.add(label)
            return False
        if not figures:
            return bool(_SENTENCE.fullmatch(label))
        # "Total cartera" could be a name, so it must also lack what a row needs.
        is_undated = bool(self._dated) and not days and label not in self._names
        is_label = _LABEL.fullmatch(label) or (is_undated and _PHRASE.fullmatch(label))
        return bool(is_label) and all(map(_FIGURE.fullmatch, figures))

    def _is_date(self, text: str) -> bool:
        text, date_format = without_time(text), self._date_format
        return bool(
            readings(text, "") or (date_format and formatted(text, date_format, ""))
        )
