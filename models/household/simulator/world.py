"""The calibrated survey and the history, packed for the kernel."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import polars as pl
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from vintagelab.models.household.inputs import equations
from vintagelab.models.household.inputs.calibration import Calibration
from vintagelab.models.household.inputs.cells import Cells
from vintagelab.models.household.inputs.columns import LENDER_CLASSES
from vintagelab.models.household.inputs.debt import MULTIPLIERS
from vintagelab.models.household.inputs.equations import MOVING_TERMS, RESIDUAL_SD
from vintagelab.models.household.inputs.history import History
from vintagelab.models.household.inputs.survey import Survey
from vintagelab.models.household.settings import Scenario, Settings
from vintagelab.models.household.simulator import records
from vintagelab.models.shared.arrays import Floats, Ints

Records = NDArray[np.void]

# Evenly spaced quantiles stand for the spending that a household may draw, so that a
# floor depends on neither the seed nor the number of draws.
_SPENDING_QUANTILES = ndtri((np.arange(50) + 0.5) / 50)


@dataclass(frozen=True)
class World:
    survey: Survey
    history: History
    settings: Settings
    households: Records
    workers: Records
    loans: Records
    labour: Records
    """By worker type and quarter."""
    slopes: Records
    peers: Ints
    """The records of every cell, end to end."""

    @property
    def weights(self) -> Floats:
        return self.survey.households["weight"].to_numpy()

    @property
    def deficit_share(self) -> float:
        """Of households, those whose opening spending exceeds what they can spare."""
        spare, most = self.households["spare_income"], self.households["max_spending"]
        chances = self.share_spending_over(spare) * (most > spare)
        return float(np.average(chances, weights=self.weights))

    def share_spending_over(self, limits: Floats) -> Floats:
        """Each household's chance of drawing spending above its limit, uncapped."""
        usual, sd = self.households["usual_spending"], self.households["spending_sd"]
        with np.errstate(all="ignore"):
            chance = ndtr(np.log(usual / np.maximum(limits, 0)) / sd)
        return np.where((sd != 0) & (limits > 0), chance, usual > limits)

    def without_job_losses(self) -> Self:
        """Everyone is in work throughout. The calibration stays as it is."""
        labour, workers = self.labour.copy(), self.workers.copy()
        labour["job_loss"] = labour["unemployment_rate"] = workers["is_unemployed"] = 0
        return replace(self, labour=labour, workers=workers)

    def without_debt_history(self) -> Self:
        funding = self.history.funding.with_columns(**dict.fromkeys(MULTIPLIERS, 1.0))
        return replace(self, history=replace(self.history, funding=funding))

    def market(self, scenario: Scenario) -> Records:
        funding = self.history.funding
        cost = funding["cost_of_funds"].to_numpy()
        return _packed(
            records.MARKET,
            funding,
            cost=cost + scenario.added_cost,
            cap=self._caps(cost + scenario.added_cost),
            opening_cost=cost,
            opening_cap=self._caps(cost),
            savings_growth=(1 + funding["asset_return"]) ** 0.25,
        )

    def rules(self, scenario: Scenario, is_continuous: bool) -> records.Rules:
        values = vars(self.settings) | scenario._asdict()
        values |= {"is_continuous": is_continuous}
        values |= {"income_floor": self.survey.income_floor}
        # One type for each field, or the kernel would be compiled again for another.
        types = records.Rules.__annotations__
        return records.Rules(*(kind(values[name]) for name, kind in types.items()))

    def _caps(self, costs: Floats) -> Floats:
        if self.settings.max_rate is not None:
            return np.full(len(costs), float(self.settings.max_rate))
        risk = self.households["opening_risk"][:, records.RETAIL]
        loss, weights = self.settings.loss_given_default * risk, self.weights
        rates = (np.maximum((cost + loss) / (1 - loss), 0) for cost in costs)
        means = [np.average(each, weights=weights) for each in rates]
        return np.array(means, np.float64) * self.settings.rate_cap


def build(
    survey: Survey, history: History, calibration: Calibration, settings: Settings
) -> World:
    rows, workers, loans = survey.households, survey.workers, survey.loans
    cells = Cells.of(rows, settings.min_cell)
    sizes = np.array([len(members) for members in cells.members])
    debt, weights = rows["debt"].to_numpy(), rows["weight"].to_numpy()
    households = _packed(
        records.HOUSEHOLD,
        rows,
        savings=rows["liquid_assets"],
        mortgage=3 * rows["mortgage_payment"],
        **_spending(survey, cells, calibration, settings),
        peer_debt=cells.quantile(debt, weights * (debt > 0), settings.peer_quantile),
        first_worker=rows["workers"].cum_sum() - rows["workers"],
        first_loan=rows["loans"].cum_sum() - rows["loans"],
        first_peer=(sizes.cumsum() - sizes)[cells.of_record],
        peers=sizes[cells.of_record],
        **_scores(survey, calibration, settings),
    )
    opening = "permanent_income" if settings.discount_opening_income else "earnings"
    scores = [calibration.equations[name].estimates for name in LENDER_CLASSES]
    slopes = [tuple(each.get(term, 0) for term in MOVING_TERMS) for each in scores]
    return World(
        survey,
        history,
        settings,
        households,
        _packed(
            records.WORKER,
            workers,
            permanent_income=workers[opening],
            replacement_ratio=workers["own_ratio"],
            type=workers["worker_type"].rank("dense") - 1,
        ),
        _packed(
            records.LOAN,
            loans,
            instalment=3 * loans["payment"],
            rate=(1 + loans["interest_rate"]) ** 0.25 - 1,
            lender=loans["lender_class"] == "retail",
            is_new=0,
        ),
        _packed(records.LABOUR, history.labour).reshape(-1, history.funding.height),
        np.array(slopes, records.SLOPES),
        np.concatenate(cells.members),
    )


def _packed(dtype: np.dtype[np.void], rows: pl.DataFrame, **fields: Any) -> Records:
    """Each field as given, or else from the column of its name."""
    packed = np.empty(rows.height, dtype)
    for name in dtype.names or ():
        packed[name] = np.asarray(fields[name] if name in fields else rows[name])
    return packed


def _spending(
    survey: Survey, cells: Cells, calibration: Calibration, settings: Settings
) -> dict[str, Floats]:
    rows = survey.households
    income, usual = rows["income"].to_numpy(), rows["consumption"].to_numpy().copy()
    spare = income - rows["debt_service"].to_numpy()
    sd, most = np.zeros(rows.height), np.full(rows.height, np.inf)
    if (drawn := np.isnan(usual)).any():
        function = calibration.equations["consumption"]
        terms = equations.consumption_terms(survey.income_floor)
        usual[drawn] = np.exp(function.index(rows, terms))[drawn]
        spread = function.estimates.get(RESIDUAL_SD, 0.0)
        spreads = [
            function.estimates.get(f"{RESIDUAL_SD}_{n}", spread) for n in range(5)
        ]
        sd[drawn] = np.abs(spreads)[rows["education"].to_numpy()][drawn]
        if settings.cap_opening_spending:
            most[drawn] = np.maximum(spare, settings.min_spending_share * income)[drawn]
    possible = usual[:, None] * np.exp(sd[:, None] * _SPENDING_QUANTILES)
    possible = np.minimum(possible, most[:, None])
    least = cells.quantile(possible, rows["weight"].to_numpy(), settings.floor_quantile)
    return {
        "spare_income": 3 * spare,
        "usual_spending": 3 * usual,
        "spending_sd": sd,
        "max_spending": 3 * most,
        "min_spending": 3 * least,
    }


def _scores(
    survey: Survey, calibration: Calibration, settings: Settings
) -> dict[str, Floats]:
    fixed, whole = [], []
    for name in LENDER_CLASSES:
        terms = equations.score_terms(f"{name}_debt", survey.income_floor, settings)
        traits = {key: term for key, term in terms.items() if key not in MOVING_TERMS}
        fixed.append(calibration.equations[name].index(survey.households, traits))
        whole.append(calibration.equations[name].index(survey.households, terms))
    return {
        "score": np.column_stack(fixed),
        "opening_risk": ndtr(np.column_stack(whole)),
    }
