"""What the kernel reads and writes. Its money is by the quarter, except incomes."""

from typing import NamedTuple

import numpy as np

BANK, RETAIL = 0, 1


def _record(floats: str, integers: str = "", pairs: str = "") -> np.dtype[np.void]:
    """A pair holds one value for banks and one for retailers."""
    return np.dtype(
        [
            *((name, "f8") for name in floats.split()),
            *((name, "i8") for name in integers.split()),
            *((name, "f8", 2) for name in pairs.split()),
        ]
    )


# `score` is the part of each probit's index that never moves, and `opening_risk` the
# probability in the surveyed state.
HOUSEHOLD = _record(
    "other_income savings mortgage spare_income usual_spending spending_sd "
    "max_spending min_spending peer_debt",
    "first_worker workers first_loan loans first_peer peers",
    "score opening_risk",
)
# `replacement_ratio` is NaN if the worker states none, and that of the type applies.
WORKER = _record("permanent_income replacement_ratio", "type is_unemployed")
# `quarters` counts an annuity's payments to come, and is below 1 for other loans. A
# surveyed loan has a `rate` of NaN if it states none.
LOAN = _record("balance instalment rate", "lender quarters is_new")
LABOUR = _record(
    "job_loss job_finding unemployment_rate income_growth permanent_sd transitory_sd "
    "replacement_ratio"
)
# A stress reaches only new lending, so surveyed loans have prices of their own.
MARKET = _record(
    "cost cap opening_cost opening_cap savings_growth debt_multiplier "
    "instalment_multiplier"
)
SLOPES = _record("log_income debt_ratio service_ratio unemployment_risk")
# One quarter of one household. `debt` is before the quarter's instalments, `savings`
# are after everything, and `arrival` is the step at which the household came in.
ENTRY = _record(
    "income permanent_income unemployment_risk spending service savings borrowed "
    "ceiling",
    "record arrival unemployed is_default is_excluded",
    "debt",
)
# One household over one horizon. `exposure` is its debt at its first default.
OUTCOME = _record("exposure", "record is_default", "debt")
# Outcomes added up. The pairs are sums of opening debt, the last two weighted by
# default and by exposure over opening debt.
TALLY = _record("draws defaults", pairs="debt npl_debt enpl_debt")


class Rules(NamedTuple):
    horizon: int
    is_continuous: bool
    bank_term: int
    retail_term: int
    exclusion: int
    cut_speed: float
    loss_given_default: float
    ceiling_scale: float
    permanent_multiple: float
    income_multiple: float
    income_floor: float
    max_debt_ratio: float
    max_service_ratio: float
    debt_in_ceiling: bool
    refuse_above_cap: bool
    floating_rates: bool
    mean_preserving_shocks: bool
