"""The household default simulation of Madeira (2019)."""

import os
from collections.abc import Mapping, Sequence
from datetime import date

from vintagelab.models.frames import Frame
from vintagelab.models.household.result import Simulation
from vintagelab.models.household.settings import (
    Design,
    HouseholdRisk,
    ObservedAs,
    Settings,
    Stress,
)
from vintagelab.models.shared.arguments import check_whole
from vintagelab.models.shared.threads import one_thread


@one_thread()
def simulate(
    households: Frame,
    labour: Frame,
    funding: Frame,
    draws: int = 135_000,
    horizon: int = 8,
    design: Design = "window",
    seed: int = 0,
    *,
    loans: Frame = None,
    workers: Frame = None,
    spending: Frame = None,
    observed: Frame = None,
    economy: Frame = None,
    debt_series: str | None = None,
    income_series: str | None = None,
    start: date | None = None,
    end: date | None = None,
    survey_period: date | None = None,
    stresses: Sequence[Stress] = (),
    stress_term: float = 0.75,
    stress_rate: float = 0.051,
    stress_ceiling: float = 0.75,
    household_risk: HouseholdRisk = "segment",
    own_draws: int = 200,
    observed_as: ObservedAs = "sum",
    permanent_sd: float | None = None,
    transitory_sd: float | None = None,
    replacement_ratio: float | None = None,
    discount_opening_income: bool = True,
    mean_preserving_shocks: bool = False,
    cut_speed: float = 0.15,
    floor_quantile: float = 0.2,
    cap_opening_spending: bool = True,
    min_spending_share: float = 0.3,
    loss_given_default: float = 0.5,
    bank_term: int = 8,
    retail_term: int = 4,
    exclusion: int = 8,
    rate_cap: float = 1.5,
    max_rate: float | None = None,
    refuse_above_cap: bool = False,
    floating_rates: bool = False,
    ceiling_scale: float = 1.0,
    permanent_multiple: float = 4.0,
    income_multiple: float = 1.0,
    peer_quantile: float = 0.75,
    debt_in_ceiling: bool = True,
    min_cell: int = 30,
    income_floor: float = 0.1,
    max_debt_ratio: float = 2.0,
    max_service_ratio: float = 1.0,
    coefficients: Mapping[str, Mapping[str, float]] | None = None,
    money_per_dollar: float | None = None,
    threads: int | None = None,
) -> Simulation:
    """Put a survey's households through past labour markets, and count defaults.

    Money is real and monthly, and interest rates are yearly fractions. A frame with no
    rows counts as not given. docs/methods/household.md lists each frame's columns.

    Args:
        households: The survey, a row for each household.
        labour: The chances of losing and finding a job, by worker type and quarter.
        funding: Lenders' real cost of funds, by quarter.
        draws: How many households to draw from the survey, by weight.
        horizon: The quarters within which a default counts.
        design: "window" starts the survey afresh in every quarter. "continuous" runs
            once, and replaces those who have no debt left.
        seed: Fixes the draws, which every window and scenario shares.
        loans: Consumer loans. By default, the loan columns of `households`.
        workers: The labour force. By default, the worker columns of `households`.
        spending: A budget survey, to fit the consumption function to.
        observed: Lenders' own quarterly ratios, to validate against. The model is then
            run again without job losses, and without any history of debt.
        economy: Macro series, as period, series and value.
        debt_series: The series of household debt in `economy`. Whoever starts in a
            quarter owes and pays what was surveyed, times that quarter's ratio of
            debt to income over the ratio in `survey_period`.
        income_series: The series of household income, in the same prices. Leave it
            out if `debt_series` is already a ratio.
        start: Leave out the quarters before this day's.
        end: Leave out the quarters after this day's.
        survey_period: A day in the quarter whose labour market the survey saw. By
            default, the last quarter.
        stresses: Changes to new lending, each of which is run on its own.
        stress_term: What "term" multiplies the terms by.
        stress_rate: What "rate" adds to the cost of funds.
        stress_ceiling: What "ceiling" multiplies the credit limit by.
        household_risk: Give a household the risk of its "segment", or its "own".
        own_draws: How often each household is followed to find its own.
        observed_as: Take the "sum" of observed flows over a horizon, or the "mean" of
            observed stocks.
        permanent_sd: Of a quarter's lasting shock to log pay, where labour has none.
        transitory_sd: The same, of its passing shock.
        replacement_ratio: The share of pay kept out of work, where no frame has it.
        discount_opening_income: Start from pay less what unemployment is expected to
            cost, and not from full pay.
        mean_preserving_shocks: Centre shocks so that they leave mean pay unchanged.
        cut_speed: The share of spending above the floor that is cut after a deficit.
        floor_quantile: The floor, as a quantile of peers' opening spending.
        cap_opening_spending: Hold drawn spending to income less debt service.
        min_spending_share: The share of income that this cap always allows.
        loss_given_default: The share of a defaulted loan that its lender loses.
        bank_term: Quarters over which a new bank loan is repaid.
        retail_term: The same, of a retailer's loan.
        exclusion: Quarters without credit after a default.
        rate_cap: The highest rate, as a multiple of retailers' mean rate.
        max_rate: The highest rate as a yearly fraction, in place of `rate_cap`.
        refuse_above_cap: Refuse whoever breaks even only above the cap.
        floating_rates: Reprice the loans taken in the simulation every quarter.
        ceiling_scale: Multiplies the credit limit.
        permanent_multiple: Months of permanent income in the limit.
        income_multiple: Months of current income in the limit.
        peer_quantile: The quantile of indebted peers' debt that anyone may owe.
        debt_in_ceiling: Count the debt already held as a least credit limit.
        min_cell: The fewest surveyed households that make a group of peers.
        income_floor: A share of the median income. Lower incomes count as this in the
            equations, and are left out of the consumption fit.
        max_debt_ratio: The most that debt over yearly income counts in a score.
        max_service_ratio: The most that debt service over income counts in it.
        coefficients: Estimates by term for "consumption", "bank" or "retail", to use
            in place of a fit.
        money_per_dollar: Converts a US fallback from dollars of 2022. By default, the
            rate that gives the survey the US median income.
        threads: By default, one for each processor up to 8. It changes no result.

    Raises:
        NotEnoughData: There are no debtors, or too few quarters for the horizon.
        ModelError: An argument or a value is not valid, a worker type has no labour
            rows, or a quarter is missing.
    """
    arguments = dict(locals())
    settings = Settings.among(arguments)
    if threads is None:
        threads = min(os.cpu_count() or 1, 8)
    check_whole("threads", threads, 1)

    from vintagelab.models.household.assemble import run  # numba is slow to load.

    return run(arguments, settings, threads)
