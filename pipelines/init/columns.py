"""What a column's values are like. Each fact is worked out when first asked for."""

from dataclasses import dataclass, field
from functools import cached_property

from vintagelab.pipelines.init.words.vocabulary import ideas_of
from vintagelab.pipelines.readers.rows import Rows, Value, is_present
from vintagelab.pipelines.readers.values.conversion import as_text
from vintagelab.pipelines.readers.values.numbers import count_numbers
from vintagelab.pipelines.readers.values.spellings import readings, without_time

FEW = 30  # A column of codes has no more distinct values than this.


@dataclass(eq=False)
class Column:
    rows: Rows
    value: Value
    _changes: dict["Column", bool] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.value.name

    @property
    def ideas(self) -> frozenset[str]:
        return ideas_of(self.name)

    @cached_property
    def text(self) -> Value:
        return as_text(self.rows, self.value)

    @cached_property
    def filled(self) -> int:
        return int(self._over_present("count(*)"))

    @cached_property
    def distinct(self) -> int:
        return int(self._over_present(f"count(distinct {self.text.sql})"))

    @cached_property
    def commonest(self) -> list[str]:
        """Up to 200 values."""
        sql = self.text.sql
        rest = f"where {is_present(sql)} group by 1 order by count(*) desc, 1 limit 200"
        return [value for (value,) in self.rows.fetch(sql, rest)]

    @cached_property
    def sample(self) -> list[str]:
        """Up to 200 values, from all over the alphabet."""
        if len(self.commonest) < 200:
            return self.commonest
        sql = self.text.sql
        rest = f"where {is_present(sql)} group by 1 order by hash({sql}) limit 200"
        return [value for (value,) in self.rows.fetch(sql, rest)]

    @cached_property
    def is_number(self) -> bool:
        if self.value.type != "VARCHAR":
            return self.value.is_number
        return count_numbers(self.rows, self.text) > 0.9 * self.filled

    def could_be_dates(self, name: str = "") -> bool:
        """202401 and 45322 could be, though they are numbers too."""
        dates = sum(bool(readings(without_time(v), name)) for v in self.commonest)
        return self.value.is_date or dates > len(self.commonest) / 2

    def changes_within(self, loan_id: "Column") -> bool:
        """Whether it takes several values for more than a stray loan."""
        if loan_id not in self._changes:
            self._changes[loan_id] = self._share_changing(loan_id) > 0.01
        return self._changes[loan_id]

    def _share_changing(self, loan_id: "Column") -> float:
        sql = self.text.sql
        loans = self.rows.select(
            f"min({sql}) <> max({sql}) as changes",
            f"group by {loan_id.text.sql} having count(*) > 1",
        )
        query = f"select avg(coalesce(changes, false)::int) from ({loans})"
        share = self.rows.database.value(query)
        return float(share or 0)

    def _over_present(self, aggregate: str) -> int:
        [(result,)] = self.rows.fetch(aggregate, f"where {is_present(self.text.sql)}")
        return int(result)
