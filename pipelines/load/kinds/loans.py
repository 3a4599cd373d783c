"""The kinds of source whose rows are about single loans."""

from dataclasses import replace

from vintagelab.pipelines.load.kinds.fields import STATUSES, Field, Kind, Rule

_LOAN = (Field("loan_id", "text", required=True), Field("lender", "text"))
_LOAN_KEY = ("lender", "loan_id")
_GRANT = (
    Field("originated_on", "date"),
    Field("original_principal", "money", minimum=0),
)
_REQUIRED_GRANT = tuple(replace(field, required=True) for field in _GRANT)
_TERMS = (
    Field("term_months", "integer", minimum=0),
    Field("interest_rate", "number"),
    Field("predicted_pd", "number", minimum=0, maximum=1),
)
_BALANCES = (
    Field("principal", "money", minimum=0, below_zero="an overpayment"),
    Field("lost_principal", "money", minimum=0),
    Field("sale_proceeds", "money", minimum=0),
)
# The reader turns it into a status, so it is not stored.
_PAYOFF = Field("repaid_on", "date", yields=True)
_CASH = tuple(
    Field(name, "money", is_extra=True)
    for name in ("recovered", "interest_paid", "fees_paid")
)
_LIMIT = Field("credit_limit", "money", is_extra=True, is_attribute=True)


def _but_for_cards(name: str, *fields: Field) -> tuple[Field, ...]:
    """A card may be in credit, and has no original principal."""
    return tuple(
        replace(field, waived_by=_LIMIT.name) if field.name == name else field
        for field in fields
    )


def _not_before_granting(field: str) -> Rule:
    broken = f"date_trunc('month', {field}) < date_trunc('month', originated_on)"
    return Rule(field, broken, "it is before the loan was granted")


LOAN_KINDS: dict[str, Kind] = {
    "snapshots": Kind(
        fields=(
            *_LOAN,
            Field("as_of", "date", required=True),
            # More would be a duration that Parquet has kept as seconds.
            Field(
                "days_past_due",
                "integer",
                minimum=0,
                maximum=99_999,
                below_zero="a loan paid ahead",
            ),
            Field("status", "text", choices=STATUSES),
            Field("arrears", "money"),
            _PAYOFF,
            *(
                replace(field, to_date=field.name not in ("principal", "sale_proceeds"))
                for field in _but_for_cards("principal", *_BALANCES, *_CASH)
            ),
            _LIMIT,
            Field(
                "is_forborne", "integer", is_flag=True, is_extra=True, is_attribute=True
            ),
            *_GRANT,
            *_TERMS,
        ),
        one_of=("days_past_due", "status"),
        rules=(
            _not_before_granting("repaid_on"),
            Rule(
                "days_past_due",
                "days_past_due is null and status is null",
                "a row needs days past due or a status",
            ),
        ),
        key=(*_LOAN_KEY, "as_of"),
        dated_by="as_of",
        if_set_aside="its loan then keeps the balance and days of its row before",
        ranks_filings=True,
        has_attributes=True,
    ),
    "loans": Kind(
        fields=(
            *_LOAN,
            *_but_for_cards("original_principal", *_REQUIRED_GRANT),
            *_TERMS,
            _LIMIT,
        ),
        key=_LOAN_KEY,
        ranks_filings=True,
        has_attributes=True,
        loading=(("loans", "core.loaded_loans"),),
        if_set_aside="its loan may then be in no table",
    ),
    "outcomes": Kind(
        fields=(
            *_LOAN,
            *_REQUIRED_GRANT,
            *_TERMS,
            Field("status", "text", required=True, choices=STATUSES),
            Field("last_paid_on", "date", required=True, may_be_empty=True),
            Field("closed_on", "date"),
            _PAYOFF,
            *_BALANCES,
            *_CASH,
        ),
        rules=(
            _not_before_granting("last_paid_on"),
            _not_before_granting("repaid_on"),
            _not_before_granting("closed_on"),
            Rule(
                "last_paid_on",
                "status = 'repaid' and last_paid_on is null and closed_on is null",
                "a repaid loan needs the date of its last payment or of its closing",
            ),
            Rule(
                "interest_rate",
                "interest_rate < 0 or interest_rate > 3",
                "a yearly rate is a fraction, 0.12 for 12%",
            ),
        ),
        key=_LOAN_KEY,
        ranks_filings=True,
        has_attributes=True,
        loading=(("loans", "core.loaded_loans"), ("outcomes", "core.loaded_outcomes")),
        if_set_aside="its loan and any loss are then in no table",
    ),
    "schedule": Kind(
        fields=(
            *_LOAN,
            Field("due_on", "date", required=True, years_ahead=60),
            Field("principal_due", "money", required=True, minimum=0),
            Field("interest_due", "money", minimum=0),
            Field("fees_due", "money", minimum=0),
            *_GRANT,
            *_TERMS,
        ),
        key=(*_LOAN_KEY, "due_on"),
        has_attributes=True,
        loading=(
            ("schedule_loans", "core.loaded_loans"),
            ("schedule", "core.loaded_schedule"),
        ),
        if_set_aside="its instalment then never falls due",
    ),
    "payments": Kind(
        fields=(
            *_LOAN,
            Field("paid_on", "date", required=True),
            Field("amount", "money", required=True),
            Field("payment_id", "text"),
            Field("closes_as", "text", choices=("repaid", "written_off")),
        ),
        key=(*_LOAN_KEY, "payment_id"),
        may_repeat=True,
        may_have_no_rows=True,
        dated_by="paid_on",
        if_set_aside="its loan then seems not to have paid, and may default",
    ),
}

# Not one of LOAN_KINDS, whose rows stay on Spark.
RENUMBERING = Kind(
    fields=(
        Field("loan_id", "text", required=True, aliases=("new_id", "new_loan_id")),
        Field("lender", "text"),
        Field("former_id", "text", required=True, aliases=("old_id", "old_loan_id")),
    ),
    key=("lender", "former_id"),
    if_set_aside="its loan then counts twice",
)
