"""Expected loss: today's book, run off period by period under each scenario."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np
import polars as pl

from vintagelab.models.forecast.engine.book_loss import book_loss
from vintagelab.models.forecast.engine.fitted import Fitted
from vintagelab.models.forecast.loss import breakdown, tables, words
from vintagelab.models.forecast.loss.arguments import read_inputs
from vintagelab.models.forecast.loss.record import back_test, loss_range
from vintagelab.models.forecast.loss.scenario import ScenarioLoss
from vintagelab.models.forecast.projection.intervals import check_level
from vintagelab.models.forecast.rates.severity import Lgd
from vintagelab.models.forecast.result import ExpectedLoss
from vintagelab.models.forecast.stress.paths import Outlooks
from vintagelab.models.forecast.stress.scenarios import read_scenarios
from vintagelab.models.frames import Frame, rereadable
from vintagelab.models.shared.arguments import check_counts
from vintagelab.models.shared.threads import one_thread


@one_thread()
def expected_loss(
    frame: Frame,
    scenarios: Sequence[Mapping[str, Any]] = (),
    *,
    segments: Frame = None,
    recoveries: Frame = None,
    exposures: Frame = None,
    drawdowns: Frame = None,
    economy: Frame = None,
    paths: Frame = None,
    macro: Sequence[str] = (),
    log: Sequence[str] = (),
    adverse: Mapping[str, Literal["up", "down"]] | None = None,
    sensitivities: Mapping[str, float] | None = None,
    borrow_from: str | None = None,
    lags: int | None = None,
    lgd: Lgd = None,
    discount_rate: float | Literal["own"] = 0.0,
    horizon_months: int | None = None,
    reversion_months: int | None = None,
    tail_months: int | None = None,
    lending_months: int = 12,
    card_months: int = 36,
    drawn_share: float | None = None,
    level: float = 0.9,
    origins: int = 3,
) -> ExpectedLoss:
    """12-month and lifetime expected loss, by vintage, segment, scenario and period.

    Args:
        frame: The rows of `model_inputs.forecast_cells`.
        scenarios: Each has a `name`, a `weight`, a `stress` ("crisis" or "build_up"),
            and at most one of `path`, `shocks`, `severity` and `replay`. With a
            `target_loss`, it is also scaled until lifetime loss is that.
        segments: The rows of `model_inputs.forecast_segments`.
        recoveries: Those of `model_inputs.forecast_recoveries`.
        exposures: Those of `model_inputs.forecast_exposures`.
        drawdowns: Those of `model_inputs.forecast_drawdowns`.
        economy: The history of the macro series, as `var.fit` takes it.
        paths: Their futures: the same, with a `scenario` column. In either, periods
            longer than the book's are filled in smoothly.
        macro: The series that may move defaults, prepayment and loss given default.
        log: Those of them to take the natural logarithm of.
        adverse: Which way each is bad, where its name does not say.
        sensitivities: By series, the share by which defaults rise for a point worse,
            or 1% of an index. They stand in place of what the book shows.
        borrow_from: A longer series of default or charge-off rates in `economy`, whose
            link to the others is taken for the book's.
        lags: The order of the VAR that spreads `shocks`. By default, four months'.
        lgd: Loss given default, for the book or by one attribute's segments. By
            default, the tape's own, net of recoveries.
        discount_rate: A yearly rate, or "own" for each pool's interest rate.
        horizon_months: For how long to follow any path. By default, to its end.
        reversion_months: How long the return from there takes. By default, 12.
        tail_months: For how long past the oldest age seen the hazard goes on. By
            default, to the end of the contract.
        lending_months: For how long new loans are granted, at last year's pace.
        card_months: For how long a card or a credit line is followed.
        drawn_share: What it draws of its undrawn limit before default. By default,
            the tape's own.
        level: The share of outcomes that the range should hold.
        origins: From how many past year ends to test it, at most.

    Raises:
        NotEnoughData: The tape has no defaults, or no losses and no `lgd` is given.
        ModelError: An argument or a scenario is not valid, or there are no balances.
    """
    check_level(level)
    check_counts(0, origins=origins)
    chosen, segments = read_scenarios(scenarios), rereadable(segments)
    inputs = read_inputs(
        *(frame, segments, recoveries, exposures, drawdowns),
        economy=economy,
        paths=paths,
        macro=macro,
        log=log,
        adverse=adverse,
        sensitivities=sensitivities,
        borrow_from=borrow_from,
        lags=lags,
        lgd=lgd,
        discount_rate=discount_rate,
        horizon_months=horizon_months,
        reversion_months=reversion_months,
        tail_months=tail_months,
        lending_months=lending_months,
        card_months=card_months,
        drawn_share=drawn_share,
    )
    fitted = Fitted(inputs, inputs.moves.last)
    outlooks = Outlooks(fitted)
    baseline = book_loss(fitted, outlooks.outlook())
    runs = [ScenarioLoss(outlooks, scenario, baseline) for scenario in chosen]
    totals = pl.DataFrame([run.totals() for run in runs]).with_row_index("ordering", 1)
    amounts = pl.col(*baseline.by_pool, "new_lending_amount", "new_lending_loss")
    total = totals.select(amounts.dot("weight")).row(0, named=True)
    trials = tables.LOSS_BACKTEST.from_rows(list(back_test(fitted, origins)))
    lower, upper = loss_range(fitted, total["loss_lifetime"], trials, level)
    by_segment, lacking = breakdown.by_segment(fitted, runs, segments)
    notes = [
        *words.assumptions(fitted, total),
        *words.about_scenarios(
            outlooks, [(run.scenario, run.departure) for run in runs]
        ),
        *lacking,
    ]
    total |= breakdown.rates(fitted, baseline) | {
        "period": fitted.history.dates(np.array([fitted.history.now]))[0],
        "lower": lower,
        "upper": upper,
        "level": level,
        "assumptions": "\n".join(notes),
    }
    return ExpectedLoss(
        weighted=tables.WEIGHTED.frame([total]),
        scenarios=tables.SCENARIOS.frame(totals),
        losses=breakdown.by_vintage(fitted, runs),
        losses_by_segment=by_segment,
        paths=tables.PATHS.frame(pl.concat(run.by_period() for run in runs)),
        link=tables.LINK.from_rows(list(words.link_rows(fitted))),
        causes=tables.CAUSES.from_rows([row for run in runs for row in run.by_cause()]),
        loss_backtest=trials,
    )
