"""One household's quarters, compiled. Numbered comments follow the method's steps.

Everything compiled is in this one file, since numba's cache watches no other.
"""

from collections.abc import Callable
from math import erfc, exp, isnan, log, sqrt
from typing import Any, TypeAlias, TypeVar, cast

import numba

from vintagelab.models.household.simulator.records import BANK, RETAIL, Rules

# One record of a type in `records`, or an array of them.
Record: TypeAlias = Any
Array: TypeAlias = Any
_Function = TypeVar("_Function", bound=Callable[..., Any])


def compiled(function: _Function) -> _Function:
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
    try:
        return cast(_Function, numba.njit(function, cache=True, **options))
    except RuntimeError:  # There is no folder that the cache can be written to.
        return cast(_Function, numba.njit(function, **options))


@compiled
def annuity(principal: float, rate: float, quarters: int) -> float:
    if rate < 1e-9:
        return principal / quarters
    return principal * rate / (1 - (1 + rate) ** -quarters)


@compiled
def break_even(cost: float, loss: float) -> float:
    """The yearly rate at which a lender that expects this loss covers its cost."""
    return max((cost + loss) / (1 - loss), 0.0)


@compiled
def _quarterly(rate: float) -> float:
    return sqrt(sqrt(1 + rate)) - 1


@compiled
def live(
    draw: int, start: int, record: int, households: Array, workers: Array,
    loans: Array, labour: Array, market: Array, slopes: Array, peers: Array,
    rules: Rules, household_luck: Array, worker_luck: Array, jobs: Array, book: Array,
    ledger: Array,
) -> None:  # fmt: skip
    """Fill the `ledger` from quarter `start`. `jobs` and `book` are scratch space."""
    origin = home = households[record]
    savings = spending = saving = 0.0
    arrival = size = excluded = 0
    for step in range(len(ledger)):
        quarter, entry = start + step, ledger[step]
        prices = market[quarter]

        if step == arrival:
            home = households[record]
            spread = exp(home.spending_sd * household_luck[draw, step, 1])
            spending = min(home.usual_spending * spread, home.max_spending)
            savings, saving = home.savings, home.spare_income - spending
            for k in range(home.workers):
                jobs[k] = workers[home.first_worker + k]
                if not rules.is_continuous:
                    chance = labour[jobs[k].type, quarter].unemployment_rate
                    jobs[k].is_unemployed = worker_luck[draw, 0, k, 0] < chance
            size = home.loans
            for n in range(size):
                book[n] = loans[home.first_loan + n]
                _open(book[n], home, prices, rules)

        # 1 and 2: jobs and earnings.
        pay = lasting_pay = pay_at_risk = 0.0
        entry.unemployed = 0
        for k in range(home.workers):
            job = jobs[k]
            flows = labour[job.type, quarter]
            chance = 1 - flows.job_finding if job.is_unemployed else flows.job_loss
            job.is_unemployed = worker_luck[draw, step + 1, k, 0] < chance
            lasting = flows.permanent_sd * worker_luck[draw, step + 1, k, 1]
            passing = flows.transitory_sd * worker_luck[draw, step + 1, k, 2]
            if rules.mean_preserving_shocks:
                lasting -= flows.permanent_sd * flows.permanent_sd / 2
                passing -= flows.transitory_sd * flows.transitory_sd / 2
            job.permanent_income *= flows.income_growth * exp(lasting)
            kept = job.replacement_ratio if job.is_unemployed else 1.0
            kept = flows.replacement_ratio if isnan(kept) else kept
            pay += job.permanent_income * exp(passing) * kept
            lasting_pay += job.permanent_income
            pay_at_risk += job.permanent_income * flows.unemployment_rate
            entry.unemployed += job.is_unemployed
        entry.income = home.other_income + pay
        entry.permanent_income = home.other_income + lasting_pay
        entry.unemployment_risk = pay_at_risk / lasting_pay if lasting_pay else 0.0

        # 3: bills.
        entry.debt[BANK] = entry.debt[RETAIL] = remaining = 0.0
        entry.service = home.mortgage
        count, size = size, 0
        for n in range(count):
            loan = book[n]
            entry.debt[loan.lender] += loan.balance
            owed = loan.balance * (1 + loan.rate)
            paid = loan.instalment
            if loan.quarters == 1 or owed <= paid * (1 + 1e-9):
                paid = owed
            loan.balance, loan.quarters = owed - paid, loan.quarters - 1
            entry.service += paid
            remaining += loan.balance
            if loan.balance > 0:
                book[size] = loan
                size += 1

        # 4 and 7: planned spending and cash. 6: the credit limit.
        if saving < 0:
            spending -= rules.cut_speed * max(spending - home.min_spending, 0.0)
        saving = 3 * entry.income - spending - entry.service
        cash = savings * prices.savings_growth + saving
        limit = rules.permanent_multiple * entry.permanent_income
        limit = max(limit + rules.income_multiple * entry.income, home.peer_debt)
        if rules.debt_in_ceiling:
            limit = max(limit, entry.debt[BANK] + entry.debt[RETAIL])
        entry.ceiling = rules.ceiling_scale * limit

        if rules.floating_rates:
            for n in range(size):
                loan = book[n]
                if loan.is_new:
                    rate = _offer(loan.lender, home, entry, slopes, prices, rules)
                    loan.rate = _quarterly(min(rate, prices.cap))
                    loan.instalment = annuity(loan.balance, loan.rate, loan.quarters)

        # 8: the outcome, with 5, the offer, only for those who need one.
        entry.is_excluded, entry.is_default, entry.borrowed = excluded > 0, 0, 0.0
        if excluded:
            excluded -= 1
        elif cash >= 0:
            savings = cash
        else:
            lender = RETAIL if entry.debt[RETAIL] > entry.debt[BANK] else BANK
            rate = _offer(lender, home, entry, slopes, prices, rules)
            is_refused = rules.refuse_above_cap and rate > prices.cap
            if is_refused or -cash > entry.ceiling - remaining:
                entry.is_default, size, excluded = 1, 0, rules.exclusion
            else:
                loan = book[size]
                loan.balance = entry.borrowed = -cash
                loan.lender, loan.is_new = lender, 1
                loan.quarters = rules.retail_term if lender else rules.bank_term
                loan.rate = _quarterly(min(rate, prices.cap))
                loan.instalment = annuity(loan.balance, loan.rate, loan.quarters)
                savings, size = 0.0, size + 1
        if entry.is_default or entry.is_excluded:
            spending, saving = max(3 * entry.income - home.mortgage, 0.0), 0.0
        entry.record, entry.arrival = record, arrival
        entry.spending, entry.savings = spending, savings

        # 9: replacement, from the first holder's cell, so that the mix does not drift.
        if rules.is_continuous and not (size or excluded):
            place = int(household_luck[draw, step + 1, 0] * origin.peers)
            record, arrival = peers[origin.first_peer + place], step + 1


@compiled
def _open(loan: Record, home: Record, prices: Record, rules: Rules) -> None:
    loan.balance *= prices.debt_multiplier
    if isnan(loan.rate):
        loss = rules.loss_given_default * home.opening_risk[loan.lender]
        rate = break_even(prices.opening_cost, loss)
        loan.rate = _quarterly(min(rate, prices.opening_cap))
    if loan.quarters:
        loan.instalment = annuity(loan.balance, loan.rate, loan.quarters)
    else:
        loan.instalment *= prices.instalment_multiplier


@compiled
def _offer(
    lender: int, home: Record, now: Record, slopes: Array, prices: Record, rules: Rules
) -> float:
    """The lender's yearly rate, before the cap."""
    slope, income = slopes[lender], max(now.income, rules.income_floor)
    debt_ratio = now.debt[lender] / (12 * max(now.permanent_income, rules.income_floor))
    index = (
        home.score[lender]
        + slope.log_income * log(income)
        + slope.debt_ratio * min(debt_ratio, rules.max_debt_ratio)
        + slope.service_ratio * min(now.service / (3 * income), rules.max_service_ratio)
        + slope.unemployment_risk * now.unemployment_risk
    )
    risk = erfc(-index / sqrt(2.0)) / 2
    return break_even(prices.cost, rules.loss_given_default * risk)


@compiled
def follow(
    records: Array, households: Array, workers: Array, loans: Array, labour: Array,
    market: Array, slopes: Array, peers: Array, rules: Rules, household_luck: Array,
    worker_luck: Array, jobs: Array, book: Array, ledger: Array, outcomes: Array,
) -> None:  # fmt: skip
    """Fill `outcomes`, by draw and result, for draws that start as these `records`."""
    for draw in range(len(records)):
        for result in range(outcomes.shape[1]):
            if result == 0 or not rules.is_continuous:
                live(
                    draw, result, records[draw], households, workers, loans, labour,
                    market, slopes, peers, rules, household_luck, worker_luck, jobs,
                    book, ledger,
                )  # fmt: skip
            first = rules.horizon + result if rules.is_continuous else 0
            opening, outcome = ledger[first], outcomes[draw, result]
            outcome.record, outcome.is_default, outcome.exposure = opening.record, 0, 0
            outcome.debt[BANK] = opening.debt[BANK]
            outcome.debt[RETAIL] = opening.debt[RETAIL]
            for step in range(first, first + rules.horizon):
                entry = ledger[step]
                if entry.is_default and entry.arrival == opening.arrival:
                    outcome.is_default = 1
                    outcome.exposure = entry.debt[BANK] + entry.debt[RETAIL]
                    break


@compiled
def add_up(outcomes: Array, tallies: Array) -> None:
    """Add each outcome to its record's tally, in the order of the draws."""
    for draw in range(outcomes.shape[0]):
        for result in range(outcomes.shape[1]):
            outcome = outcomes[draw, result]
            tally = tallies[outcome.record, result]
            tally.draws += 1
            tally.defaults += outcome.is_default
            whole = outcome.debt[BANK] + outcome.debt[RETAIL]
            for lender in range(2 if whole > 0 else 0):
                debt = outcome.debt[lender]
                tally.debt[lender] += debt
                tally.npl_debt[lender] += debt * outcome.is_default
                tally.enpl_debt[lender] += outcome.exposure * debt / whole
