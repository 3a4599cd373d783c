"""A book whose NPL ratio is exactly age + period + vintage, so each part is known."""

from datetime import date

import numpy as np
import pytest

from support.books import Book
from support.rates import check_formulas
from vintagelab.warehouse.errors import WarehouseError

PARTS = ("ageing", "period_effect", "vintage_mix", "residual", "outside_window")
TRENDS = ("flat_age", "flat_period", "flat_vintage")
QUARTERS, UNREPORTED = 10, 6
RANDOM = np.random.default_rng(0)
# In thousandths. The period effects have no slope over the reported quarters.
AGE, VINTAGE = RANDOM.integers(50, 99, QUARTERS), RANDOM.integers(0, 50, QUARTERS)
PERIOD = np.array([0, 0, 9, -18, 9, 0, 0, 20, -40, 20])
SIZE = RANDOM.integers(1, 9, (QUARTERS, QUARTERS))


def day(quarter):
    return date(2020 + quarter // 4, quarter % 4 * 3 + 1, 1)


def ratio(vintage, period):
    return int(AGE[period - vintage] + PERIOD[period] + VINTAGE[vintage])


def tape():
    for period in set(range(QUARTERS)) - {UNREPORTED}:
        for vintage in range(period + 1):
            bad = ratio(vintage, period)
            for days, share in ((120, bad), (0, 1000 - bad)):
                yield {
                    "loan_id": f"{vintage}-{days}",
                    "originated_on": day(vintage),
                    "original_principal": 9000,
                    "as_of": day(period),
                    "principal": share * SIZE[vintage, period],
                    "days_past_due": days,
                }


def means(period, max_age=QUARTERS):
    """The covered share, then each true part's mean over the covered balances."""
    vintages = np.arange(max(period - max_age, 0), period + 1)
    size = SIZE[vintages, period]
    parts = [
        size @ AGE[period - vintages],
        size.sum() * PERIOD[period],
        size @ VINTAGE[vintages],
    ]
    return size.sum() / SIZE[: period + 1, period].sum(), np.array(
        parts
    ) / size.sum() / 1000


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    book = Book(tmp_path_factory.mktemp("attribution")).policy(frequency="quarter")
    book.source("tape", "snapshots", list(tape()))
    every_cell = {"kind": "apc.intrinsic", "window": "all", "spec": "APC"}
    for trend in ("smallest", *TRENDS):
        book.add("model", name=trend, trend=trend, **every_cell)
    book.add("model", name="young", trend="flat_period", max_age=3, **every_cell)
    book.add("model", name="balanced", kind="apc.intrinsic", spec="A")
    book.add("model", name="net", kind="apc.elastic_net", l1_ratio=0, penalty=0.05)
    book.add("model", name="other value", value="numerator", **every_cell)
    hazard = {"events": "numerator", "exposure": "weight", "from": "marts.lexis"}
    book.add("model", name="hazard", kind="apc.hazard", **hazard)
    book.fit()
    return book


def split(book, model, start, end, convention="null"):
    (row,) = book.records(f"""
        from attribution('{day(start)}', '{day(end)}', convention := {convention})
        where model = '{model}'""")
    return [row[part] for part in PARTS]


@pytest.mark.parametrize(("start", "end"), [(0, 9), (4, 8), (8, 3), (5, 5)])
def test_the_planted_parts_come_back(fitted, start, end):
    expected = [*(means(end)[1] - means(start)[1]), 0, 0]
    assert split(fitted, "flat_period", start, end) == pytest.approx(
        expected, abs=1e-12
    )


def test_cells_outside_the_window_are_not_explained(fitted):
    (before, opening), (after, closing) = means(4, max_age=3), means(8, max_age=3)
    explained = (before + after) / 2 * (closing - opening)
    change = means(8)[1].sum() - means(4)[1].sum()
    assert max(before, after) < 1
    assert split(fitted, "young", 4, 8) == pytest.approx(
        [*explained, 0, change - explained.sum()], abs=1e-12
    )


def test_a_date_that_was_not_fitted_leaves_the_whole_change_outside(fitted):
    change = means(9)[1].sum() - means(0)[1].sum()
    assert split(fitted, "balanced", 0, 9) == [*[None] * 4, pytest.approx(change)]


@pytest.mark.parametrize("trend", TRENDS)
def test_another_convention_equals_a_fit_under_it(fitted, trend):
    refitted = split(fitted, trend, 2, 9)
    moved = split(fitted, "smallest", 2, 9, f"'{trend}'")
    assert moved == pytest.approx(refitted, abs=1e-12)
    assert moved != pytest.approx(split(fitted, "smallest", 2, 9), abs=1e-6)


def test_every_split_adds_up_to_the_change_in_the_risk_profile(fitted):
    total = " + ".join(f"coalesce({part}, 0)" for part in PARTS)
    worst, residual = fitted.rows(f"""
        with book as (
            select as_of, sum(default_amount) / sum(outstanding_amount) as npl
            from marts.risk_profile group by as_of
        )
        select max(abs({total} - closing.npl + opening.npl)), max(abs(residual))
        from slices.attribution_pairs as pairs
        join book as opening on pairs.start_as_of = opening.as_of
        join book as closing on pairs.as_of = closing.as_of""")[0]
    assert worst < 1e-14
    assert residual > 0.001


def test_the_mart_steps_through_the_reported_periods(fitted):
    rows = fitted.records("from marts.attribution where model = 'net' order by as_of")
    assert [row["as_of"] for row in rows[:-1]] == [r["start_as_of"] for r in rows[1:]]
    assert len(rows) == QUARTERS - 2
    assert [rows[5][part] for part in PARTS] == split(fitted, "net", 5, 7)


def test_the_marts_ratios_follow_from_their_sums(fitted):
    checked = check_formulas(fitted, "attribution")
    assert len(checked) == 5 and all(checked.values())


def test_only_additive_models_of_the_ratio_are_attributed(fitted):
    models = fitted.column("select model from attribution('2021-02-15')")
    assert set(models) == {"smallest", *TRENDS, "young", "balanced", "net"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("'2019-12-31'", "no ratio at 2019-12-31.*2020-01-01 to 2022-06-30"),
        ("'2020-03-31', '2021-09-30'", "no ratio at 2021-09-30"),
        ("'2020-03-31', convention := 'period'", "no trend period.*flat_period"),
    ],
)
def test_a_bad_argument_is_an_error_and_not_an_empty_table(fitted, arguments, message):
    with pytest.raises(WarehouseError, match=message):
        fitted.rows(f"from attribution({arguments})")


@pytest.mark.long
def test_a_fit_of_figures_since_corrected_is_not_attributed(book):
    rows = list(tape())
    book.policy(frequency="quarter").source("tape", "snapshots", rows).fit()
    assert book.value("select count(*) from marts.attribution") == QUARTERS - 2
    book.write("tape.csv", [row | {"principal": row["principal"] + 1} for row in rows])
    with pytest.raises(WarehouseError, match=r"No model of marts\.lexis is up to date"):
        book.build().rows("from attribution('2021-03-31')")
