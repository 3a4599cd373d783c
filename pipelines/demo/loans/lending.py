"""Granting synthetic loans: who borrows how much, from whom, at what risk."""

from collections.abc import Sequence

import numpy as np

from vintagelab.models.shared.arrays import Floats, Ints
from vintagelab.pipelines.demo.loans.behaviour import default_probability
from vintagelab.pipelines.demo.loans.book import NEVER, Book
from vintagelab.pipelines.demo.world import World

GRADES = ("A", "B", "C", "D", "E")
_GRADE_SHARES = (20, 28, 26, 17, 9)
_GRADE_RISK = np.array([0.3, 0.6, 1.0, 1.6, 2.6])
_GRADE_PRICING = np.array([0.7, 0.85, 1.0, 1.2, 1.45])

_RISK_SPREAD_IN_GRADE = 0.15
_PRINCIPAL_SPREAD = 0.3
_PRINCIPAL_STEP_CENTS = 5_000
# Large enough that the arrears of a real default are always material.
_MIN_INSTALMENT_CENTS = 2_500


def grant(
    world: World, numbers: Ints, vintage_factor: float, rng: np.random.Generator
) -> Book:
    """One month's new loans, at age 0."""
    size = len(numbers)

    def pick(shares: Sequence[float]) -> Ints:
        return rng.choice(len(shares), size, p=np.divide(shares, sum(shares)))

    lender = pick([each.share for each in world.lenders])
    product = pick([each.share for each in world.products])
    grade = pick(_GRADE_SHARES)

    def of_product(field: str) -> Floats:
        return np.array([getattr(each, field) for each in world.products])[product]

    term = of_product("term_months").astype(np.int64)
    peak_age = of_product("peak_age").astype(np.int64)
    prepayment = of_product("prepayment")
    rate = of_product("interest_rate") * _GRADE_PRICING[grade]
    rate_bp = np.rint(10_000 * rate).astype(np.int64)
    principal = _principal(of_product("median_principal"), term, rng)
    hazard = (
        of_product("hazard")
        * np.array([each.risk for each in world.lenders])[lender]
        * _GRADE_RISK[grade]
        * rng.lognormal(0, _RISK_SPREAD_IN_GRADE, size)
    )

    def some_age(share: float) -> Ints:
        return np.where(rng.random(size) < share, rng.integers(1, term + 1), NEVER)

    return Book(
        number=numbers,
        lender=lender,
        product=product,
        grade=grade,
        due_day=rng.integers(1, 29, size),
        term=term,
        rate_bp=rate_bp,
        instalment=_annuity(principal, rate_bp, term),
        hazard=hazard * vintage_factor,
        peak_age=peak_age,
        prepayment=prepayment,
        # The scorecard sees the borrower, but not how loose the times are.
        predicted_pd=default_probability(hazard, peak_age, term, prepayment),
        fee_age=some_age(world.unpaid_fee_share),
        unreported_age=some_age(world.missing_month_share),
        age=np.zeros_like(numbers),
        missed=np.zeros_like(numbers),
        principal=principal,
        scheduled_principal=principal.copy(),
    )


def _principal(median: Floats, term: Ints, rng: np.random.Generator) -> Ints:
    wanted = 100 * median * rng.lognormal(0, _PRINCIPAL_SPREAD, len(term))
    cents = np.maximum(wanted, _MIN_INSTALMENT_CENTS * term)
    steps: Ints = np.ceil(cents / _PRINCIPAL_STEP_CENTS).astype(np.int64)
    return steps * _PRINCIPAL_STEP_CENTS


def _annuity(principal: Ints, rate_bp: Ints, term: Ints) -> Ints:
    rate = rate_bp / 120_000
    # The present value of 1 a month, which at no interest is the term.
    value = np.divide(1 - (1 + rate) ** -term, rate, out=1.0 * term, where=rate != 0)
    instalment: Ints = np.rint(principal / value).astype(np.int64)
    return instalment
