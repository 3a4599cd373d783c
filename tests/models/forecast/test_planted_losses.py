"""Expected loss against what synthetic books go on to lose, loan by loan."""

from datetime import date

import numpy as np
import polars as pl
import pytest

from support.synthetic import run_offs
from support.synthetic.run_offs import SEGMENTS, STORIES, Loans, Story, day
from vintagelab.models import forecast
from vintagelab.models.errors import ModelError

MONTHS = np.arange(1, 61)


@pytest.mark.parametrize("name", STORIES)
def test_lifetime_loss_is_within_7_percent_and_each_grade_within_10(name):
    _, ratio, by_grade = run_offs.against_truth(STORIES[name], seed=50, times=8)
    assert ratio == pytest.approx(1, abs=0.07)
    assert by_grade == pytest.approx([1, 1], abs=0.1)


def test_a_planted_link_comes_back_with_its_stressed_loss():
    fit, ratio, _ = run_offs.stressed(seed=50, times=8)
    (link,) = fit.link.to_dicts()
    assert (link["moves"], link["term"], link["lag_months"]) == ("default", "level", 0)
    assert abs(link["coefficient"] - run_offs.SLOPE) < 2 * link["std_error"] < 0.05
    assert link["sentence"].startswith("A point more unemployment, 1")
    assert ratio == pytest.approx(1, abs=0.15)
    assert "beyond what the book has seen" in fit.weighted["assumptions"][0]


def test_a_price_that_only_moves_with_the_cause_does_not_hide_it():
    story, history, _ = run_offs.with_economy(Story(), 1, lambda month: 0 * month)
    wander = np.random.default_rng(1).normal(0, 0.02, history.height).cumsum()
    homes = np.exp(5 + wander - 0.05 * history["unemployment"].to_numpy())
    history = history.with_columns(homes=homes)
    options = {"economy": history, "macro": ["homes", "unemployment"], "origins": 0}
    link = forecast.expected_loss(Loans(story, 1).cells(), **options).link
    (own,) = link.filter(moves="default", series="unemployment").to_dicts()
    assert own["lag_months"] == 0
    assert abs(own["coefficient"] - run_offs.SLOPE) < 2 * own["std_error"]


def cycle(month):
    return np.sin(month * np.pi / 24)


def test_a_link_to_the_yearly_change_comes_back():
    months = np.arange(-110, 1)
    economy = pl.DataFrame(
        {"period": list(map(day, months.tolist())), "unemployment": 6 + cycle(months)}
    )
    story = Story(loans=300, period=lambda m: np.exp(0.3 * (cycle(m) - cycle(m - 12))))
    fit = forecast.expected_loss(
        Loans(story, seed=0).cells(), economy=economy, macro=["unemployment"], origins=0
    )
    (link,) = fit.link.filter(moves="default").to_dicts()
    assert link["term"] == "yearly_change"
    assert link["coefficient"] == pytest.approx(0.3, rel=0.15)


def test_severity_is_in_deviations_of_the_real_cycle_on_a_thin_book():
    story = Story(loans=300, period=lambda month: np.exp(0.3 * cycle(month)))
    scenarios = [{"name": "x", "severity": 2, "weight": 1}]
    fit = forecast.expected_loss(Loans(story, seed=0).cells(), scenarios, origins=0)
    # A sine's deviation is its height over the root of 2.
    deviation = np.log(fit.scenarios["peak_multiple"][0]) / 2
    assert deviation == pytest.approx(0.3 / 2**0.5, rel=0.25)


@pytest.mark.parametrize("lenders", [{"q": 3}, {"q": 3, "m": 1}], ids="+".join)
def test_quarterly_tapes_in_a_monthly_book_lose_as_monthly_ones_do(book, lenders):
    """Loans repay 1 of 24 a month. Each month, one of a vintage's 40 is written off."""
    rows = [
        {
            "loan_id": f"{lender}{born}-{loan}",
            "lender_id": lender,
            "originated_on": day(born),
            "original_principal": 24,
            "term_months": 24,
            "as_of": day(month).replace(day=28),
            "principal": max(24 - min(month - born, loan), 0),
            "status": "written_off"
            if loan <= min(month - born, 23)
            else ("open" if month - born < 24 else "repaid"),
        }
        for lender, step in lenders.items()
        for born in range(-36, 1)
        for month in range(-36, 1, step)
        for loan in range(1, 41)
        if 0 <= month - born < min(loan, 24) + 3
    ]
    book.source("tape", "snapshots", rows)
    book.add("model", name="loss", kind="forecast.expected_loss", lgd=1).fit()
    (total,) = book.records("from results.forecast_weighted")
    to_come = sum(24 - later for age in range(24) for later in range(age + 1, 24))
    assert total["loss_lifetime"] == pytest.approx(len(lenders) * to_come, rel=0.1)
    is_mixed = len(lenders) > 1
    assert ("Tapes are up to 3 months apart" in total["assumptions"]) != is_mixed
    assert ("one lender reports less often" in total["assumptions"]) == is_mixed


@pytest.fixture(scope="module")
def calm():
    return Loans(Story(months=60, loans=300, cure_from_default=0.1), seed=0).cells()


@pytest.fixture(scope="module")
def economy():
    """Unemployment that has nothing to do with the calm book, and a rise in it."""
    _, history, path = run_offs.with_economy(Story(months=240), 3, lambda m: 2 + 0 * m)
    return {"economy": history, "paths": path, "macro": ["unemployment"], "origins": 0}


BASE_AND_PATH = [{"name": "base", "weight": 1}, {"name": "x", "path": "x"}]


def test_the_paths_and_the_segments_add_up_to_the_loss(calm):
    fit = forecast.expected_loss(calm, segments=SEGMENTS)
    total, paths = fit.weighted.row(0, named=True), fit.paths
    for amounts in (
        paths["written_off_amount"],
        fit.losses_by_segment["loss_lifetime"],
    ):
        assert amounts.sum() == pytest.approx(total["loss_lifetime"], rel=1e-4)
    today = calm.filter(period=day(0))["closing_amount"].sum()
    assert paths["outstanding_amount"][0] == pytest.approx(today)
    assert paths["default_amount"][0] == pytest.approx(total["default_amount"])
    assert total["lower"] < total["loss_lifetime"] < total["upper"]

    (trial,) = fit.loss_backtest.filter(origin=day(-12)).to_dicts()
    since = calm.filter(pl.col("vintage") <= day(-12), pl.col("period") > day(-12))
    assert trial["written_off_amount"] == pytest.approx(since["lost_amount"].sum())
    assert trial["expected_amount"] == pytest.approx(
        since["lost_amount"].sum(), rel=0.15
    )


def test_with_no_link_it_says_so_and_a_sensitivity_can_be_set(calm, economy):
    flat = economy | {"economy": economy["economy"].with_columns(unemployment=6.0)}
    flat["paths"] = flat["paths"].with_columns(unemployment=8.0)
    fit = forecast.expected_loss(calm, BASE_AND_PATH, **flat)
    assert fit.scenarios["loss_lifetime"].n_unique() == 1
    assert "a macro scenario cannot move them" in fit.weighted["assumptions"][0]
    assert fit.warnings[0].startswith("The book shows no link from unemployment")

    given = {"sensitivities": {"unemployment": 0.2}}
    fit = forecast.expected_loss(calm, BASE_AND_PATH, **flat, **given)
    assert fit.scenarios["peak_multiple"][1] == pytest.approx(1.2**2, rel=1e-6)
    assert fit.link["source"].to_list() == ["given"]


def test_a_path_in_fractions_of_a_history_in_percent_gets_a_warning(calm, economy):
    paths = economy["paths"].with_columns(pl.col("unemployment") / 100)
    options = economy | {"paths": paths, "sensitivities": {"unemployment": 0.2}}
    (warning,) = forecast.expected_loss(calm, BASE_AND_PATH, **options).warnings
    assert warning.startswith("'x' takes unemployment beyond what the book has seen")


def test_a_cut_of_one_segment_takes_no_other_segments_recoveries(calm):
    recoveries = pl.DataFrame(
        {"segment_id": [1, 2], "recovered_amount": [100.0, 900.0]}
    ).with_columns(
        defaulted=day(-9), period=day(0), is_dated=False, loans=50, lost_amount=1000.0
    )
    gross, net = (
        forecast.expected_loss(
            calm.filter(segment_id=1), segments=SEGMENTS, recoveries=rows, origins=0
        ).weighted.row(0, named=True)
        for rows in (None, recoveries)
    )
    assert net["loss_lifetime"] == pytest.approx(0.9 * gross["loss_lifetime"])
    assert "Recoveries with no date are taken to be complete" in net["assumptions"]


def test_a_link_can_be_borrowed_from_a_longer_series(calm, economy):
    industry = 0.02 * (0.25 * pl.col("unemployment")).exp()
    longer = {"economy": economy["economy"].with_columns(industry=industry)}
    fit = forecast.expected_loss(
        calm, BASE_AND_PATH, **economy | longer, borrow_from="industry"
    )
    (link,) = fit.link.filter(moves="default").to_dicts()
    assert (link["source"], link["coefficient"]) == ("borrowed", pytest.approx(0.25))


def test_a_reverse_stress_test_finds_the_path_that_loses_so_much(calm, economy):
    today = economy["economy"]["unemployment"][-1]
    paths = pl.concat(
        pl.DataFrame({"period": list(map(day, MONTHS.tolist()))}).with_columns(
            scenario=pl.lit(name), unemployment=today + rise
        )
        for name, rise in (("x", 2), ("half", 1))
    )
    options = economy | {"paths": paths, "sensitivities": {"unemployment": 0.2}}
    # Today is held for a year, so the baseline and a flat path are one until then.
    options |= {"horizon_months": 12, "reversion_months": 0}
    half = forecast.expected_loss(
        calm, [{"name": "h", "path": "half", "weight": 1}], **options
    )
    target = {"target_loss": half.weighted["loss_lifetime"][0], "weight": 1}
    fit = forecast.expected_loss(
        calm, [{"name": "x", "path": "x", **target}], **options
    )
    assert fit.scenarios["scale_to_target"][0] == pytest.approx(0.5, abs=1e-3)
    assert fit.causes["loss_lifetime"].sum() == pytest.approx(
        fit.weighted["loss_lifetime"][0]
    )


def test_loss_given_default_can_be_set_for_a_segment(calm):
    def by_grade(lgd):
        fit = forecast.expected_loss(calm, segments=SEGMENTS, lgd=lgd, origins=0)
        sums = fit.losses_by_segment.group_by("segment").agg(pl.sum("loss_lifetime"))
        return sums.sort("segment")["loss_lifetime"].to_numpy()

    measured, whole = by_grade(None), by_grade(1.0)
    assert by_grade({"grade": {"B": 0.25}}) == pytest.approx(
        [measured[0], whole[1] / 4]
    )
    with pytest.raises(ModelError, match="Did you mean 'grade'"):
        by_grade({"grades": {"B": 0.25}})


def test_recoveries_are_completed_by_their_curve_and_discounted(calm):
    """A tenth comes back 6 months after default, and a tenth after 18."""
    rows = [
        {"defaulted": day(month), "period": day(month + lag), "loans": 50 * (lag == 3)}
        | {"lost_amount": 1000.0 * (lag == 3), "recovered_amount": 100.0 * (lag > 3)}
        for month in range(-40, -2)
        for lag in (3, 6, 18)
        if month + lag <= 0
    ]
    recoveries = pl.DataFrame(rows).with_columns(segment_id=1, is_dated=True)

    def total(**options):
        return forecast.expected_loss(calm, origins=0, **options).weighted.row(
            0, named=True
        )

    gross, net = total(), total(recoveries=recoveries)
    assert net["loss_lifetime"] == pytest.approx(0.8 * gross["loss_lifetime"])
    # Three defaults are under 6 months old, and 15 under 18.
    assert net["recoverable_amount"] == pytest.approx(100 * (3 + 15))
    gross, net = (
        total(discount_rate=0.1),
        total(discount_rate=0.1, recoveries=recoveries),
    )
    worth = 0.1 * 1.1**-0.5 + 0.1 * 1.1**-1.5
    assert gross["lgd"] - net["lgd"] == pytest.approx(total()["lgd"] * worth)


def test_a_young_books_12_month_loss_covers_12_months(book):
    """Six vintages of 1,000 loans that do not amortise. Each loses ten a month."""
    rows = [
        {
            "loan_id": f"{born}-{loan}",
            "originated_on": date(2024, born, 1),
            "original_principal": 1000,
            "term_months": 36,
            "as_of": date(2024, month, 28),
            "principal": 1000,
            "status": "written_off" if loan < 10 * (month - born) else "open",
        }
        for born in range(1, 7)
        for month in range(born, 7)
        for loan in range(10 * max(month - born - 1, 0), 1000)
    ]
    book.source("tape", "snapshots", rows)
    book.add("model", name="loss", kind="forecast.expected_loss", lgd=1).fit()
    (total,) = book.records("from results.forecast_weighted")
    # Of 5,850, a hazard of 150 in 14,800 takes 673 in a year, and ten a month 720.
    assert 670_000 < total["loss_12m"] < 720_000
    assert "of lifetime loss rests on that" in total["assumptions"]
