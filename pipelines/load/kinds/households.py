"""The kinds of source behind the household simulation. Money is by the month."""

from dataclasses import replace

from vintagelab.pipelines.load.kinds.fields import Field, Kind


def _flag(name: str) -> Field:
    return Field(name, "integer", minimum=0, maximum=1, is_flag=True)


def _share(name: str, *aliases: str, required: bool = False) -> Field:
    return Field(name, "number", required, minimum=0, maximum=1, aliases=aliases)


def _amount(name: str, required: bool = False) -> Field:
    return Field(name, "money", required, minimum=0)


_HOUSEHOLD = (
    Field("household_id", "text", required=True),
    Field("wave", "text"),
    Field("implicate", "integer", minimum=1),
)
_HOUSEHOLD_KEY = ("wave", "household_id", "implicate")
_PEOPLE = (
    Field("weight", "number", required=True, minimum=0),
    Field("age", "integer", required=True, minimum=0, maximum=130),
    Field("education", "integer", required=True, minimum=1, maximum=4),
    Field("household_size", "integer", required=True, minimum=1),
)
_PERIOD = Field(
    "period",
    "date",
    required=True,
    aliases=("quarter", "date", "observation_date"),
    earliest_year=1900,
)
_RETURN = Field("asset_return", "number", minimum=-0.9, maximum=1)

HOUSEHOLD_KINDS: dict[str, Kind] = {
    "households": Kind(
        fields=(
            *_HOUSEHOLD,
            *_PEOPLE,
            *map(_flag, ("is_female", "is_couple", "is_capital_region")),
            Field("region", "text"),
            Field("industry", "text"),
            _amount("liquid_assets", required=True),
            *map(_amount, ("other_income", "mortgage_payment", "consumption")),
            *map(_flag, ("missed_payment", "is_constrained")),
        ),
        key=_HOUSEHOLD_KEY,
    ),
    "household_loans": Kind(
        fields=(
            *_HOUSEHOLD,
            Field("loan_id", "text"),
            Field("lender_class", "text", choices=("bank", "retail")),
            Field("portfolio", "text"),
            _amount("balance", required=True),
            _amount("instalment"),
            Field("interest_rate", "number", minimum=0, maximum=3),
            Field("remaining_months", "number", minimum=0),
        ),
        key=(*_HOUSEHOLD_KEY, "loan_id"),
        may_repeat=True,
    ),
    "workers": Kind(
        fields=(
            *_HOUSEHOLD,
            Field("worker_id", "text"),
            Field("worker_type", "text", required=True),
            replace(_amount("earnings", required=True), may_be_empty=True),
            _flag("is_unemployed"),
            _amount("jobless_income"),
            _share("replacement_ratio"),
        ),
        key=(*_HOUSEHOLD_KEY, "worker_id"),
        may_repeat=True,
    ),
    "labour": Kind(
        fields=(
            Field("worker_type", "text", required=True),
            _PERIOD,
            _share("job_loss", "EU", required=True),
            _share("job_finding", "UE", required=True),
            _share("unemployment_rate", "u"),
            Field("income_growth", "number", minimum=0.5, maximum=2, aliases=("G",)),
            _share("permanent_sd"),
            _share("transitory_sd"),
            _share("replacement_ratio", "RR"),
        ),
        key=("worker_type", "period"),
    ),
    "funding": Kind(
        fields=(
            _PERIOD,
            replace(
                _RETURN,
                name="cost_of_funds",
                required=True,
                may_be_empty=True,
                aliases=("CF",),
            ),
            _RETURN,
            Field("debt_multiplier", "number", minimum=0),
            Field("instalment_multiplier", "number", minimum=0),
        ),
        key=("period",),
    ),
    "spending": Kind(
        fields=(
            Field("interview_id", "text"),
            *_PEOPLE,
            # Refunds and business losses make these negative. The fit leaves them out.
            Field("consumption", "money", required=True, may_be_empty=True),
            Field("income", "money", required=True, may_be_empty=True),
            Field("income_volatility", "number", minimum=0),
        ),
        key=("interview_id",),
        may_repeat=True,
    ),
    "observed": Kind(
        fields=(
            Field("portfolio", "text"),
            _PERIOD,
            _share("npl"),
            # Provisions that are released make an expense negative.
            Field("enpl", "number", minimum=-1, maximum=1),
        ),
        one_of=("npl", "enpl"),
        key=("period", "portfolio"),
    ),
}
