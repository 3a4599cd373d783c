"""One household, from its savings through two loans to default and exclusion.

It has a certain 1,000 a month, spends 1,200, and pays 100 on a mortgage. It has 1,000
saved, and owes a bank 1,000 free of interest, at 100 a month. Its only peer spends
800, which sets the floor. New loans last 2 quarters. Banks see no risk and their funds
cost 46.41% a year, so they charge 10% a quarter. The limit is 1.5 x 1,000.

q  spending                bills           short by          owes after
1  3600 - 1200/4 = 3300    300 + 300       900, from savings 700
2  3300 - 900/4 = 3075     300 + 300       675 - 100 = 575   400 + 575
3  3075 - 675/4 = 2906.25  600 + 331.31    837.56            100 + 301.19 + 837.56
4  2779.69                 400 + 331.31    993.59            438.72 + 993.59
                           + 482.59
5  2684.77                 300 + 482.59    1039.86 > room    default
                           + 572.50

575 x 0.1 / (1 - 1.1^-2) = 331.31, and 575 x 1.1 - 331.31 = 301.19. Likewise 837.56
costs 482.59 and leaves 438.72, and 993.59 costs 572.50 and leaves 520.45. The room in
quarter 5 is 1500 - 520.45 = 979.55.
"""

import polars as pl
import pytest

from support.synthetic.surveys import quarters, world_of
from vintagelab.models import household

FRAMES = {
    "households": pl.DataFrame(
        {
            "household_id": ["followed", "peer"],
            "weight": 1,
            "age": 40,
            "education": 2,
            "household_size": 2,
            "other_income": 1000,
            "consumption": [1200, 800],
            "mortgage_payment": 100,
            "liquid_assets": 1000,
            "balance": [1000, 0],
            "instalment": 100,
            "interest_rate": 0,
        }
    ),
    "labour": None,
    "funding": pl.DataFrame(
        {"period": quarters(14), "cost_of_funds": 1.1**4 - 1, "asset_return": 0}
    ),
}
RULES = {
    "cut_speed": 0.25,
    "bank_term": 2,
    "permanent_multiple": 1,
    "income_multiple": 0.5,
    "coefficients": {"bank": {"intercept": -40}},
}


def money(values):
    return pytest.approx(values, abs=0.01)


def test_its_quarters(ledgers):
    (ledger,) = ledgers(world_of(FRAMES, **RULES), [0], 14)
    assert ledger["spending"][:4] == money([3300, 3075, 2906.25, 2779.69])
    assert ledger["service"][:5] == money([600, 600, 931.31, 1213.90, 1355.09])
    assert ledger["savings"][:2] == money([100, 0])
    assert ledger["borrowed"][:5] == money([0, 575, 837.56, 993.59, 0])
    assert ledger["debt"][:6, 0] == money([1000, 700, 975, 1238.75, 1432.31, 0])
    assert ledger["is_default"].tolist() == [0] * 4 + [1] + [0] * 9
    assert ledger["is_excluded"].tolist() == [0] * 5 + [1] * 8 + [0]
    assert ledger["spending"][4:13] == money([3 * (1000 - 100)] * 9)


@pytest.mark.parametrize(("horizon", "npl", "enpl"), [(4, 0, 0), (5, 1, 1.43231)])
def test_its_lenders_risk(horizon, npl, enpl):
    series = household.simulate(**FRAMES, draws=20, horizon=horizon, **RULES).series
    system = series.filter(level="system")
    assert system["period"].to_list() == quarters(14)[horizon - 1 :].to_list()
    assert set(system["npl"]) == {npl}
    assert system["enpl"].to_numpy() == pytest.approx(enpl, abs=1e-5)
    assert system["expected_loss"].to_numpy() == pytest.approx(enpl / 2, abs=1e-5)


def test_its_own_risk_is_not_its_peers():
    found = household.simulate(**FRAMES, draws=20, household_risk="own", **RULES)
    assert found.households["mean_npl"].to_list() == [1, 0]
    assert found.households["mean_enpl"].to_list() == [money(1.43), None]
