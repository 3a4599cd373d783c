"""What a caller knows of a fit's columns, and the fit itself cannot."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from vintagelab.models.drawing.formats import number, percent, points

_MEASURES = {
    "default_share": "default share",
    "bad_share": "bad share",
    "npl_ratio": "NPL ratio",
    "ever_default_amount_share": "ever-default share",
    "default_loan_share": "default share (by count)",
    "bad_loan_share": "bad share (by count)",
    "npl_loan_ratio": "NPL ratio (by count)",
    "ever_default_loan_share": "ever-default share (by count)",
    "default_rate": "yearly default rate",
}


def measure_name(measure: str) -> str:
    return _MEASURES.get(measure, measure.replace("_", " "))


@dataclass(frozen=True)
class Glossary:
    """A column that it does not list keeps its name, and is shown as a plain number."""

    words: Mapping[str, str] = field(default_factory=dict)
    """Each as it reads inside a sentence."""
    rates: Collection[str] = ()
    """Fractions, to be shown as percentages."""
    percentages: Collection[str] = ()
    """Columns in which 1 is one percentage point."""

    def name(self, column: str) -> str:
        return self.words.get(column, column)

    def title(self, column: str) -> str:
        """To open a sentence or head a table. A column's own name is left alone."""
        words = self.words.get(column)
        return column if words is None else words[:1].upper() + words[1:]

    def value(self, column: str, value: float) -> str:
        return percent(value) if column in self.rates else number(value)

    def difference(self, column: str, value: float) -> str:
        return points(value) if column in self.rates else number(value)


PLAIN = Glossary()
