"""What must hold whatever the survey."""

from datetime import date

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from support.synthetic.surveys import survey, world_of
from vintagelab.models import household
from vintagelab.models.household.simulator import chance, engine, kernel
from vintagelab.models.results import tables_of

FRAMES = survey()
STRESSES = ["term", "rate", "ceiling"]
BETAS = pl.selectors.ends_with("_beta")


def changed(name, **columns):
    return FRAMES | {name: FRAMES[name].with_columns(**columns)}


def system(result, measure="npl"):
    return result.series.filter(level="system")[measure].to_numpy()


def defaults(world, scenario="baseline"):
    (found,) = engine.outcomes(world, world.settings.scenarios()[scenario], 1)
    return found["is_default"]


@pytest.fixture(scope="module")
def result():
    return household.simulate(**FRAMES, draws=8000, stresses=STRESSES)


@pytest.fixture(scope="module")
def world():
    return world_of(FRAMES, cap_opening_spending=False)


@pytest.fixture(scope="module")
def ledger(ledgers, world):
    found = ledgers(world, range(900), 20)
    assert all(found[name].any() for name in ("borrowed", "is_default", "is_excluded"))
    return found


def test_cash_is_accounted_for(world, ledger):
    before = np.column_stack([world.households["savings"], ledger["savings"][:, :-1]])
    growth = (1 + FRAMES["funding"]["cost_of_funds"].to_numpy()) ** 0.25
    came = 3 * ledger["income"] + before * growth + ledger["borrowed"]
    went = ledger["spending"] + ledger["service"] + ledger["savings"]
    is_sound = ledger["is_default"] + ledger["is_excluded"] == 0
    np.testing.assert_allclose(came[is_sound], went[is_sound], rtol=1e-12)


def test_borrowing_comes_after_savings_and_within_the_limit(ledger):
    for name in ("savings", "spending", "debt", "borrowed"):
        assert ledger[name].min() >= 0
    now, owed_after = ledger[:, :-1], ledger["debt"][:, 1:].sum(axis=2)
    borrows = now["borrowed"] > 0
    assert not now["savings"][borrows].any()
    assert (owed_after <= now["ceiling"] + 1e-9)[borrows].all()
    excluded = ledger[ledger["is_excluded"] == 1]
    assert not excluded["debt"].any() and not excluded["borrowed"].any()


def test_spending_falls_towards_the_floor_by_a_fixed_share(world, ledger):
    homes = world.households
    shock = chance.luck(0, range(900), 0, 0).households[:, 0, 1]
    opening = homes["usual_spending"] * np.exp(homes["spending_sd"] * shock)
    saving = 3 * ledger["income"] - ledger["spending"] - ledger["service"]
    deficits = np.column_stack([homes["spare_income"] - opening, saving[:, :-1]]) < 0
    above = np.maximum(opening - homes["min_spending"], 0)[:, None]
    expected = opening[:, None] - above * (1 - 0.85 ** deficits.cumsum(axis=1))
    is_before_default = ledger["is_default"].cumsum(axis=1) == 0
    assert (above == 0).any() and deficits.any()
    np.testing.assert_allclose(
        ledger["spending"][is_before_default], expected[is_before_default]
    )


def test_discounted_instalments_repay_the_principal():
    instalment = kernel.annuity(1000.0, 0.05, 8)
    assert instalment == pytest.approx(154.72, abs=0.005)
    assert 1000 * 1.05 - instalment == pytest.approx(895.28, abs=0.005)
    for rate, term in [(0.0, 4), (0.003, 1), (0.2, 30)]:
        discounts = (1 + rate) ** -np.arange(1.0, term + 1)
        paid = kernel.annuity(1000.0, rate, term) * discounts.sum()
        assert paid == pytest.approx(1000)


def test_lenders_break_even():
    assert kernel.break_even(0.04, 0.5 * 0.1) == pytest.approx(0.094737, abs=5e-7)
    assert kernel.break_even(0.04, 0.0) == 0.04
    assert (1 + kernel.break_even(0.07, 0.3)) * (1 - 0.3) == pytest.approx(1.07)
    assert kernel.break_even(-0.05, 0.01) == 0


def test_unemployment_settles_where_the_flows_balance(ledgers):
    flows = changed("labour", job_loss=0.1, job_finding=0.4, unemployment_rate=0.9)
    world = world_of(flows)
    jobless = ledgers(world, np.tile(range(900), 5), 20)["unemployed"].sum(axis=0)
    workers = 5 * len(world.workers)
    error = (0.2 * 0.8 / workers) ** 0.5
    assert jobless[-1] / workers == pytest.approx(0.1 / (0.1 + 0.4), abs=3 * error)


def test_nobody_defaults_without_shocks_or_a_deficit():
    still = dict.fromkeys(["job_loss", "unemployment_rate", "permanent_sd"], 0)
    calm = changed("labour", **still, transitory_sd=0, income_growth=1)
    calm["workers"] = calm["workers"].with_columns(is_unemployed=False)
    calm["loans"] = calm["loans"].drop_nulls("instalment")
    world = world_of(calm, draws=2000, ceiling_scale=0.001, min_spending_share=0)
    (found,) = engine.outcomes(world, world.settings.scenarios()["baseline"], 1)
    is_solvent = world.households["spare_income"][found["record"]] >= 0
    assert is_solvent.mean() > 0.9
    assert not found["is_default"][is_solvent].any()


@pytest.mark.parametrize("is_fitted", [True, False])
def test_the_unit_of_money_changes_no_rate(is_fitted):
    frames = dict(FRAMES)
    if not is_fitted:
        del frames["spending"]
        frames["households"] = frames["households"].drop("missed_payment")
    money = pl.selectors.matches(
        "income$|assets|mortgage|earnings|balance|instalment|consumption"
    )
    pesos = {name: frame.with_columns(money * 850) for name, frame in frames.items()}
    first, second = (household.simulate(**f, draws=2000) for f in (frames, pesos))
    assert_frame_equal(first.series, second.series, rel_tol=1e-7)


def test_rates_are_bounded_and_a_longer_horizon_undoes_no_default(result):
    assert result.series["npl"].is_between(0, 1).all()
    assert (result.series["enpl"] >= 0).all()
    assert result.series.select((pl.col("enpl") > 0) == (pl.col("npl") > 0))[:, 0].all()
    short, long = (defaults(world_of(FRAMES, draws=2000, horizon=n)) for n in (5, 6))
    assert (long - short[:, :-1]).min() == 0 and long.sum() > short.sum()


def test_a_lower_ceiling_delays_nobodys_default(ledgers):
    loose, tight = (
        ledgers(world_of(FRAMES, ceiling_scale=scale), range(900), 20)["is_default"]
        for scale in (1, 0.75)
    )
    sooner = tight.cumsum(axis=1).clip(0, 1) - loose.cumsum(axis=1).clip(0, 1)
    assert (sooner.min(), sooner.max()) == (0, 1)


def test_harder_times_raise_the_systems_npl(result):
    npl = dict(result.risk.filter(level="system")["scenario", "mean_npl"].rows())
    assert npl["baseline"] == pytest.approx(system(result).mean())
    assert min(npl["rate"], npl["ceiling"]) > npl["baseline"]
    layoffs = changed("labour", job_loss=pl.col("job_loss") * 2)
    assert system(household.simulate(**layoffs, draws=8000)).mean() > npl["baseline"]


def test_leaving_debt_out_of_the_ceiling_matters_far_more_than_terms(result):
    arguments = {"stresses": ["term"], "debt_in_ceiling": False}
    risk = household.simulate(**FRAMES, draws=8000, **arguments).risk
    npl = dict(risk.filter(level="system")["scenario", "mean_npl"].rows())
    rise = npl["baseline"] - system(result).mean()
    assert rise > 10 * abs(npl["term"] - npl["baseline"])


def test_each_stress_changes_one_term_of_lending():
    assert world_of(FRAMES, stresses=STRESSES).settings.scenarios() == {
        "baseline": (8, 4, 0, 1),
        "term": (6, 3, 0, 1),
        "rate": (8, 4, 0.051, 1),
        "ceiling": (8, 4, 0, 0.75),
    }


def test_banks_average_to_the_system(result):
    risk = result.risk.filter(scenario="baseline")
    whole = risk.filter(level="system")
    assert whole.select(BETAS).row(0) == pytest.approx([1] * 4)
    banks = risk.filter(pl.col("portfolio").is_in(["north", "south"]))
    columns = BETAS | pl.selectors.starts_with("mean_")
    mean = np.average(banks.select(columns), axis=0, weights=banks["debt_share"])
    assert mean == pytest.approx(whole.select(columns).row(0))
    shares = dict(risk.group_by("level").agg(pl.sum("debt_share")).rows())
    assert (shares["portfolio"], shares["segment"]) == pytest.approx((1, 1))


def test_a_household_has_its_segments_betas(result):
    own = result.series.filter(portfolio="Q1, 36-54")
    households = result.households.filter(segment="Q1, 36-54")
    assert (households["debt"] == 0).any()
    for name in ("npl", "enpl"):
        pair = np.array([own[f"system_{name}"], own[name]])
        for form, values in (("level", pair), ("return", -np.diff(pair))):
            found = households[f"{name}_{form}_beta"].to_numpy()
            assert found == pytest.approx(np.polyfit(*values, 1)[0])


def test_the_standard_error_is_the_spread_over_seeds():
    runs = pl.concat(
        household.simulate(
            **FRAMES, draws=3000, seed=seed, end=date(2001, 12, 31)
        ).series
        for seed in range(16)
    )
    ratios = (
        runs.filter(level="segment")
        .group_by("portfolio")
        .agg(ratio=pl.var("npl") / (pl.col("npl_std_error") ** 2).mean())
    )
    # Each of 15 ratios has 15 degrees of freedom, so their mean has an error near 0.1.
    assert ratios["ratio"].mean() == pytest.approx(1, abs=0.3)


def test_a_constant_economy_gives_a_flat_series_and_no_beta():
    floats = pl.selectors.float()
    still = {
        name: FRAMES[name].with_columns(floats.mean()) for name in ("labour", "funding")
    }
    flat = household.simulate(**FRAMES | still, draws=2000)
    assert system(flat)[0] > 0 and np.ptp(system(flat)) == 0
    for frame in (flat.risk, flat.households):
        assert frame.select(BETAS.count()).row(0) == (0, 0, 0, 0)


@pytest.mark.parametrize("design", ["window", "continuous"])
def test_a_seed_fixes_everything_whatever_the_chunks_threads_and_row_order(
    monkeypatch, design
):
    arguments = {"draws": 2500, "design": design, "household_risk": "own"}
    arguments |= {"own_draws": 3, "stresses": ["rate"]}
    first = household.simulate(**FRAMES, **arguments, threads=1)
    monkeypatch.setattr(engine, "CHUNK", 333)
    shuffled = {name: frame.reverse() for name, frame in FRAMES.items()}
    second = household.simulate(**shuffled, **arguments, threads=2)
    for name in tables_of(household.Simulation):
        assert_frame_equal(
            getattr(first, name), getattr(second, name), check_exact=True
        )
    other = household.simulate(**FRAMES, **arguments, seed=1)
    assert (system(other) != system(first)).all()
