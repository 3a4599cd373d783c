"""A source's `columns`: each field's column and units, or a question about it."""

import re

from vintagelab.pipelines.init.columns import FEW, Column
from vintagelab.pipelines.init.draft import Settings
from vintagelab.pipelines.init.guesses.codes import has_buckets, map_buckets, map_status
from vintagelab.pipelines.init.guesses.doubts import (
    may_be_another_bank,
    median_and_largest,
    overdue_part,
)
from vintagelab.pipelines.init.guesses.evidence import objections
from vintagelab.pipelines.init.guesses.matching import Match
from vintagelab.pipelines.init.words.vocabulary import (
    UNKNOWN,
    fit,
    is_way_to_pay,
    meaning_of,
)
from vintagelab.pipelines.load.kinds import KINDS, Field
from vintagelab.pipelines.readers.names import key, listed
from vintagelab.warehouse.quoting import identifier

_MEANINGS = {
    "loan_id": "the loan's id",
    "as_of": "the date of the balances",
    "days_past_due": "the days past due",
    "status": "whether the loan is open, repaid, written off or sold",
    "principal": "the principal outstanding",
    "originated_on": "the date of granting",
    "original_principal": "the amount lent",
    "credit_limit": "the limit of a card or a credit line",
    "lost_principal": "the principal written off so far",
    "repaid_on": "the date on which the loan was repaid in full",
    "last_paid_on": "the date of the last payment",
    "sale_proceeds": "the price for which the loan was sold",
    "closed_on": "the date of closing",
    "amount": "the cash received",
    "default_rate": "the period's default rate, as a fraction",
    "performing_before": "the loans performing at the start of the period",
}
_FRACTIONS = ("interest_rate", "predicted_pd", "default_rate")
# Leaving these out moves no vintage figure, so a doubt is not worth a question.
_SPARED = ("lender", "arrears", "predicted_pd", "term_months", "interest_rate")
_ENDINGS = {"writeoff", "default", "close", "sale", "loss"}


def map_fields(match: Match, columns: Settings, skip: set[str]) -> set[str]:
    """Fill `columns`, but for `skip`. Returns the fields mapped or asked about."""
    status = match.found.get("status")
    if status and has_buckets(status) and "days_past_due" in match.fields:
        match.found.setdefault("days_past_due", status)
    covered = set()
    against = objections(match)
    for name, field in match.fields.items():
        if name in skip:
            continue
        objection = against.get(name)
        if objection and objection.is_decisive:
            _withdraw(match, field, objection.reason, columns)
        elif name in match.found:
            _map(match, field, columns)
            if objection:
                columns.doubt(name, why=f"{objection.reason}.")
            elif name in match.loose and field.type == "money":
                header = match.found[name].name
                meaning = _MEANINGS.get(name, name)
                columns.doubt(name, why=f"{header!r} is taken to be {meaning}.")
        elif field.is_extra and not field.is_attribute:
            _offer_cash(match, field, columns)
            continue
        elif (candidates := _candidates(match, field)) is not None:
            columns.ask(name, question=_question(field, candidates))
        else:
            continue
        covered.add(name)
    return covered


def _offer_cash(match: Match, field: Field, columns: Settings) -> None:
    """A header does not say whether an amount is to date, so none is mapped."""
    name = field.name
    if found := [c.name for c in match.doubts.get(name, []) if c in match.spare]:
        monthly = f', with for_the_month = ["{name}"] if it is not a total to date'
        columns.remark(
            f"{listed(found, 3)} may be {name}. To count it in the returns, map it "
            f"under columns{monthly * field.to_date}."
        )


def _withdraw(match: Match, field: Field, reason: str, columns: Settings) -> None:
    """The values contradict the header. Ask, unless the field can be spared."""
    if field.name in _SPARED and match.kind != "outcomes":
        columns.remark(f"{reason}, so it is not taken for {field.name}.")
    else:
        others = [c for c in match.spare if fit(field.name, c.name)]
        columns.ask(field.name, question=f"{reason}. So {_question(field, others)}")


def _map(match: Match, field: Field, columns: Settings) -> None:
    name, column = field.name, match.found[field.name]
    quoted = identifier(column.name)
    if name == "status":
        has_days = match.kind == "outcomes" or match.may_have("days_past_due")
        map_status(column, columns, has_days=has_days)
    elif name == "lender" and may_be_another_bank(match, column):
        question = (
            f"{column.name!r} changes within a loan, and each lender's loans are "
            f"kept apart. If lenders share loan ids, write {quoted}. If it is not the "
            'lender, write { sql = "null" }.'
        )
        columns.ask(name, question=question)
    elif name == "principal" and (overdue := overdue_part(match, column)):
        both = f"{quoted} + coalesce({identifier(overdue.name)}, 0)"
        question = (
            f"does {column.name!r} include {overdue.name!r}? If so, write {quoted}. "
            f"If not, write {{ sql = '{both}' }}."
        )
        columns.ask(name, question=question)
    elif name == "days_past_due" and (has_buckets(column) or _is_bucket_code(column)):
        map_buckets(column, columns)
    elif name == "term_months" and "year" in column.ideas:
        columns.put(name, value={"sql": f"{quoted} * 12"}, why="It is in years.")
    elif name == "term_months" and not column.is_number:
        _map_worded_term(column, columns)
    elif (name in _FRACTIONS or _is_percent_cell(match, column)) and column.is_number:
        _map_fraction(name, column, columns)
    elif field.type == "money" and (doubt := _doubt_on_money(match, column)):
        columns.ask(name, question=doubt)
    elif field.type == "money" and "cents" in column.ideas:
        columns.put(name, value={"sql": f"{quoted} / 100"}, why="It is in cents.")
    elif key(column.name) != key(name):
        columns.put(name, value=column.name)


def _is_percent_cell(match: Match, column: Column) -> bool:
    return match.kind == "triangle" and "percent" in column.ideas


def _is_bucket_code(column: Column) -> bool:
    return "bucket" in column.ideas and column.distinct <= FEW


def _map_worded_term(column: Column, columns: Settings) -> None:
    if all(re.fullmatch(r"(?i)\d+ *m[a-zęą.]*", term) for term in column.commonest):
        sql = f"nullif(regexp_extract({identifier(column.name)}, '^[0-9]+'), '')"
        columns.put("term_months", value={"sql": sql})
    else:
        question = (
            f'{column.name!r} is not in months. Convert it with {{ sql = "..." }}.'
        )
        columns.ask("term_months", question=question)


def _map_fraction(name: str, column: Column, columns: Settings) -> None:
    median, largest = median_and_largest(column)
    says_percent = "percent" in column.ideas
    # A yearly interest rate of 2 may be 2% or 200%. A probability of 2 is 2%.
    most = 3 if name == "interest_rate" and not says_percent else 1
    is_percent = most < largest <= 1000 and (median > 1 or name != "interest_rate")
    sql = f"{identifier(column.name)} / 100"
    if any("%" in v for v in column.commonest) or (largest <= 1 and not says_percent):
        if key(column.name) != key(name):
            columns.put(name, value=column.name)
    elif is_percent:
        why = f"It is in percent: the median is {median:g}."
        columns.put(name, value={"sql": sql}, why=why)
    else:
        columns.ask(
            name,
            question=f"the median of {column.name!r} is {median:g}, and the largest "
            f"{largest:g}. If it is a fraction, name the column. If it is in percent, "
            f"write {{ sql = '{sql}' }}.",
        )


def _doubt_on_money(match: Match, column: Column) -> str | None:
    quoted = identifier(column.name)
    for other in match.spare:
        if other.ideas - {"loan", "id"} == {"currency"} and other.distinct > 1:
            return (
                f"{other.name!r} holds {listed(other.commonest, 5)}, but a book has "
                f"one currency. Convert with {{ sql = '{quoted} * ...' }} or, if the "
                f"amounts are already in one, write {quoted}."
            )
        is_sort = other.ideas & {"status", "state", "type"} and other.distinct > 1
        if (
            is_sort
            and match.kind == "payments"
            and not all(map(is_way_to_pay, other.commonest))
        ):
            return (
                f"{other.name!r} holds {listed(other.commonest, 5)}. If every row is "
                f"cash received, write {quoted}. If not, give the others 0 with "
                '{ sql = "case ... end" }.'
            )
    has_signs = any(re.search("[-−(]", value) for value in column.commonest)
    if has_signs and column.is_number and median_and_largest(column)[0] < 0:
        return (
            f"{column.name!r} is mostly negative. If that is the ledger's sign for "
            f"it, write {{ sql = '-{quoted}' }}."
        )
    return None


def _candidates(match: Match, field: Field) -> list[Column] | None:
    """The columns that an unmatched field might be. None if there is nothing to ask."""
    name = field.name
    doubts = [column for column in match.doubts.get(name, []) if column in match.spare]
    if doubts and (name not in _SPARED or match.kind == "outcomes"):
        return doubts
    one_of = KINDS[match.kind].one_of
    if field.required or (
        one_of[:1] == (name,) and not any(map(match.may_have, one_of))
    ):
        return [column for column in match.spare if match.suits(field, column)]
    if match.kind != "snapshots":
        return None
    # A tape runs without these, so missing one would give wrong figures quietly.
    if name in ("principal", "days_past_due"):
        return [
            column
            for column in match.spare
            if UNKNOWN in column.ideas
            and column.is_number
            and not match.is_fixed(column)
        ] or None
    if name == "status":
        return [column for column in match.spare if _may_close(match, column)] or None
    return None


def _may_close(match: Match, column: Column) -> bool:
    if column.ideas & _ENDINGS and not column.ideas & {"rate", "probability"}:
        return True
    is_code = (
        column.distinct <= FEW and not column.is_number and not column.could_be_dates()
    )
    if not (is_code and match.repeats and match.changes(column)):
        return False
    if any(map(meaning_of, column.commonest)):
        return True
    # Whoever wrote the canonical names would have called a status `status`.
    is_canonical = match.has_header("loan_id", "as_of", "days_past_due")
    is_coded = all(len(v) < 5 and v.isupper() for v in column.commonest)
    is_unexplained = UNKNOWN in column.ideas and "other" not in column.ideas
    return is_unexplained and (is_coded or not is_canonical)


def _question(field: Field, candidates: list[Column]) -> str:
    question = f"which column gives {_MEANINGS.get(field.name, field.name)}?"
    if candidates:
        question += f" It may be {listed([column.name for column in candidates], 8)}."
    question += ' Name it, or work it out with { sql = "..." }.'
    if not field.required:
        question += ' If there is none, write { sql = "null" }.'
    return question
