"""Which column is which field of a kind, by its name and its values."""

import re
from collections.abc import Sequence

from vintagelab.pipelines.init.columns import FEW, Column
from vintagelab.pipelines.init.words.people import is_personal
from vintagelab.pipelines.init.words.vocabulary import (
    UNKNOWN,
    Tier,
    day_range,
    fit,
    meaning_of,
)
from vintagelab.pipelines.load.kinds import KINDS, Field
from vintagelab.pipelines.readers.names import key

_FIXED_AT_GRANTING = ("originated_on", "original_principal")
# Attributes that tie loans together. They are kept, and are no field and no segment.
_LINKS = frozenset(map(key, ("replaces", "borrower_id")))
_OPENING = re.compile(r"(?i)ini[ct]ial|pocz[aą]tkow")


class Match:
    """`found` has the fields that are sure. `doubts` has the candidates for others.

    Those in `loose` were found by a name that says little, such as Amount.
    """

    def __init__(self, columns: Sequence[Column], kind: str) -> None:
        self.kind = kind
        self.fields = {f.name: f for f in KINDS[kind].fields}
        has_links = KINDS[kind].has_attributes and "loan_id" in self.fields
        self.links = [c for c in columns if has_links and key(c.name) in _LINKS]
        columns = [column for column in columns if column not in self.links]
        # Only rows about single loans are about people. Names we gave are not guesses.
        self.personal = [
            column
            for column in columns
            if "loan_id" in self.fields
            and key(column.name) not in map(key, self.fields)
            and is_personal(column)
        ]
        self.columns = [column for column in columns if column not in self.personal]
        self.loose: set[str] = set()
        self.found: dict[str, Column] = {}
        self.doubts: dict[str, list[Column]] = {}
        self._choose("loan_id", "sure")
        self._choose("loan_id", "bare")
        for tier in ("sure", "bare", "maybe"):
            for name in self.fields:
                self._choose(name, tier)
        self._status_by_values()

    @property
    def repeats(self) -> bool:
        """Whether loans have several rows each."""
        loan_id = self.found.get("loan_id")
        return loan_id is not None and loan_id.distinct < 0.9 * loan_id.filled

    @property
    def spare(self) -> list[Column]:
        return [c for c in self.columns if c not in self.found.values() and c.filled]

    def has(self, *names: str) -> bool:
        return all(name in self.found for name in names)

    def may_have(self, name: str) -> bool:
        return name in self.found or name in self.doubts

    def has_header(self, *names: str) -> bool:
        """Whether the file has these canonical names."""
        return set(map(key, names)) <= {key(column.name) for column in self.columns}

    def changes(self, column: Column) -> bool:
        return column.changes_within(self.found["loan_id"])

    def is_fixed(self, column: Column) -> bool:
        return self.repeats and not self.changes(column)

    def suits(self, field: Field, column: Column) -> bool:
        """Whether the column's values could be the field's."""
        name = field.name
        if name in _FIXED_AT_GRANTING and self.repeats and self.changes(column):
            return False
        if name == "as_of" and self.kind == "snapshots":
            # In one month's file it is one date. The other dates are the loans' own.
            is_shared = self.changes(column) if self.repeats else column.distinct <= 3
            return is_shared and column.could_be_dates(name)
        if name == "loan_id":
            fractions = (
                re.fullmatch(r"-?\d+[.,]\d*[1-9]", v) for v in column.commonest
            )
            return "id" in column.ideas or not any(fractions)
        if name == "status":
            is_place = "state" in column.ideas or UNKNOWN in column.ideas
            is_place = is_place and not any(map(meaning_of, column.commonest))
            return column.distinct <= FEW and not (is_place and self.is_fixed(column))
        if field.type == "date":
            return column.could_be_dates(name)
        if name == "days_past_due" and any(map(day_range, column.commonest)):
            return column.distinct <= FEW
        if name == "term_months":  # "36 months" will do.
            return all(value[0].isdigit() for value in column.commonest)
        return field.type == "text" or column.is_number

    def _choose(self, name: str, tier: Tier) -> None:
        if name not in self.fields or self.may_have(name):
            return
        ranks = {
            column: found[1]
            for column in self.columns
            if column not in self.found.values()
            and (found := self._fit(self.fields[name], column))
            and found[0] == tier
        }
        best = [column for column in ranks if ranks[column] == min(ranks.values())]
        if name == "principal" and tier == "bare" and self.repeats:
            # A Principal that never moves may well be the amount that was lent.
            moving = list(filter(self.changes, best))
            best = moving or best
            if not moving and not self.has("original_principal"):
                tier = "maybe"
        if name == "principal" and tier == "bare" and (rivals := self._rivals(best)):
            ranks |= dict.fromkeys(rivals, 0)
            tier = "maybe"
        if len(best) == 1 and tier != "maybe":
            self.found[name] = best[0]
            if tier == "bare":
                self.loose.add(name)
        elif best:
            self.doubts[name] = list(ranks)

    def _rivals(self, balances: list[Column]) -> list[Column]:
        """A balance may include interest, if another column could be the principal."""
        if any("principal" in column.ideas for column in balances):
            return []
        return [
            column
            for column in self.spare
            if column.ideas >= {"principal", UNKNOWN}
            and self._fit(self.fields["principal"], column)
            and not self.is_fixed(column)
        ]

    def _is_outstanding(self, principal: Column) -> bool:
        """Whether a column called principal cannot be the amount lent."""
        return self.has_header("original_principal") or (
            self.has_header("loan_id", "as_of")
            and self.repeats
            and self.changes(principal)
        )

    def _may_open_the_month(self, column: Column) -> bool:
        """Saldo inicial is the amount lent only if the months show it to be fixed."""
        if self.kind != "snapshots" or self.repeats or not _OPENING.search(column.name):
            return False
        closing = column.ideas - {"original"} | {"end"}
        return "balance" in column.ideas or any(
            c.ideas == closing for c in self.columns
        )

    def _fit(self, field: Field, column: Column) -> tuple[Tier, int] | None:
        if key(column.name) == key(field.name) and (
            field.name != "principal" or self._is_outstanding(column)
        ):
            return "sure", -1
        found = fit(field.name, column.name)
        if key(column.name) in map(key, field.aliases):
            found = "sure", 0
        if not found or not column.filled or not self.suits(field, column):
            return None
        if field.name == "original_principal" and self._may_open_the_month(column):
            return "maybe", 0
        is_unproven = field.name == "status" and "state" in column.ideas
        if is_unproven and not any(map(meaning_of, column.commonest)):
            return "maybe", 0  # Estado is also a part of Brazil.
        return found

    def _status_by_values(self) -> None:
        if "status" not in self.fields or self.has("status"):
            return
        telling = [
            column
            for column in self.spare
            if len(column.commonest) <= FEW
            and len(meanings := set(map(meaning_of, column.commonest)) - {None}) > 1
            and meanings & {"repaid", "written_off", "closed"}
        ]
        if len(telling) == 1:
            self.found["status"] = telling[0]
            self.doubts.pop("status", None)
        elif telling:
            self.doubts["status"] = telling
