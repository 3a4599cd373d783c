"""The kinds of source: the canonical columns of each, and what makes a row bad."""

from dataclasses import dataclass, replace
from typing import Literal

FieldType = Literal["text", "date", "money", "number", "integer"]

SQL_TYPES: dict[FieldType, str] = {
    "text": "varchar",
    "date": "date",
    "money": "decimal(18, 4)",
    "number": "double",
    "integer": "integer",
}
STATUSES = ("open", "default", "repaid", "written_off", "sold")


@dataclass(frozen=True)
class Field:
    """A canonical column. A `required` one must be in the file and never be empty."""

    name: str
    type: FieldType
    required: bool = False
    may_be_empty: bool = False
    minimum: float | None = None
    maximum: float | None = None
    choices: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()
    """Other headers that need no mapping."""
    earliest_year: int | None = None
    years_ahead: int | None = None
    """These two widen the reader's limits on dates."""


@dataclass(frozen=True)
class Rule:
    """A row is bad, because of `field`, where the SQL condition `broken` is true."""

    field: str
    broken: str
    cause: str


@dataclass(frozen=True)
class Wide:
    """A file may have one column per `heading`, each holding values of `cell`."""

    heading: str
    cell: str = "value"
    dated_heading: str | None = None
    """If set, headings are counts such as `MOB 3`, or else dates for this field."""


@dataclass(frozen=True)
class Kind:
    """A kind of source. A file needs at least one of the columns in `one_of`.

    Good rows go to `core.loaded_<kind>`, which sql/migrations creates with `load_id`,
    `line` and the fields. Joining it to `core.live_loads` gives the rows that count.
    """

    fields: tuple[Field, ...]
    one_of: tuple[str, ...] = ()
    rules: tuple[Rule, ...] = ()
    key: tuple[str, ...] = ()
    """The fields that identify a row. Rows that share them must be identical."""
    may_repeat: bool = False
    """Whether rows with nothing in the key's last field are all distinct events."""
    dated_by: str | None = None
    """If set, a changed file replaces only the months that this field spans."""
    wide: Wide | None = None
    has_attributes: bool = False
    """Whether a file's other columns are kept, as attributes of its loans."""
    loading: tuple[tuple[str, str], ...] = ()
    """Files of sql/loading and the tables that they fill, where a copy will not do."""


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
    Field("principal", "money", minimum=0),
    Field("lost_principal", "money", minimum=0),
    Field("sale_proceeds", "money", minimum=0),
)


def _not_before_granting(field: str) -> Rule:
    broken = f"date_trunc('month', {field}) < date_trunc('month', originated_on)"
    return Rule(field, broken, "it is before the loan was granted")


KINDS: dict[str, Kind] = {
    "snapshots": Kind(
        fields=(
            *_LOAN,
            Field("as_of", "date", required=True),
            Field("days_past_due", "integer", minimum=0),
            Field("status", "text", choices=STATUSES),
            Field("arrears", "money"),
            *_BALANCES,
            *_GRANT,
            *_TERMS,
        ),
        one_of=("days_past_due", "status"),
        rules=(
            Rule(
                "days_past_due",
                "days_past_due is null and status is null",
                "a row needs days past due or a status",
            ),
        ),
        key=(*_LOAN_KEY, "as_of"),
        dated_by="as_of",
        has_attributes=True,
        loading=(
            ("tape_loans", "core.loaded_loans"),
            ("snapshots", "core.loaded_snapshots"),
        ),
    ),
    "loans": Kind(
        fields=(*_LOAN, *_REQUIRED_GRANT, *_TERMS),
        key=_LOAN_KEY,
        has_attributes=True,
        loading=(("loans", "core.loaded_loans"),),
    ),
    "outcomes": Kind(
        fields=(
            *_LOAN,
            *_REQUIRED_GRANT,
            *_TERMS,
            Field("status", "text", required=True, choices=STATUSES),
            Field("last_paid_on", "date", required=True, may_be_empty=True),
            Field("closed_on", "date"),
            *_BALANCES,
        ),
        rules=(
            _not_before_granting("last_paid_on"),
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
        has_attributes=True,
        loading=(("loans", "core.loaded_loans"), ("outcomes", "core.loaded_outcomes")),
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
        dated_by="paid_on",
    ),
    "triangle": Kind(
        fields=(
            Field("vintage", "date", required=True, aliases=("cohort",)),
            Field("age", "integer", minimum=0, maximum=1200, aliases=("mob",)),
            Field("as_of", "date", aliases=("period",)),
            Field("value", "number", required=True, may_be_empty=True),
            Field("weight", "number", minimum=0),
            Field("segment", "text"),
        ),
        one_of=("age", "as_of"),
        rules=(
            Rule("age", "age is null and as_of is null", "a cell needs age or as_of"),
            Rule(
                "as_of",
                "value is not null and last_day(as_of) < vintage",
                "it is before its vintage; leave such a cell empty",
            ),
        ),
        key=("vintage", "age", "as_of", "segment"),
        wide=Wide("age", dated_heading="as_of"),
    ),
    "macro": Kind(
        fields=(
            Field(
                "period",
                "date",
                required=True,
                aliases=("date", "observation_date", "month", "quarter", "year"),
                earliest_year=1800,
            ),
            Field("series", "text", required=True),
            Field("value", "number", required=True, may_be_empty=True),
        ),
        key=("series", "period"),
        wide=Wide("series"),
    ),
    # No canonical columns: every column is kept, typed by all of its values.
    "table": Kind(fields=()),
}
