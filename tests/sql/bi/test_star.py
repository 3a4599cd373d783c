"""What a BI tool relies on: sums beside each rate, twins and dimensions."""

import hashlib
import re
from collections import Counter
from datetime import date, timedelta
from pathlib import Path
from shutil import copy

import pytest

from support.books import Book
from support.rates import check_formulas, formula_of
from support.synthetic.messy_tapes import messy_tape
from vintagelab.warehouse import Warehouse

# Values of a series, regressors and a model's parts. Any other fraction is a rate.
NO_RATES = {
    "cycle": "value linear_gap hp_gap one_sided_gap growth gap",
    "macro": "value",
    "time_series": "value",
    "factors": "roa stocks kernel_0_5 kernel_1 kernel_1_5 kernel_2",
    "risk_series": "roa stocks kernel_0_5 kernel_1 kernel_1_5 kernel_2",
    "system_default_rate": "gap gap_lag",
    "default_rate_panel": "gap gap_lag size size_2 size_3 growth growth_2 growth_3 "
    "size_growth",
    "attribution": "ageing period_effect vintage_mix residual outside_window",
}
# These are not about loans, or are by segment already, or belong to one fit.
NO_TWIN = {
    *("cycle", "factors", "macro", "time_series"),
    *("dim_date", "dim_segment", "dim_vintage"),
    *("vintage_cube", "cohorts", "segments", "segment_effects", "risk_series"),
    *("limit_readings", "breaches", "attribution", "cut_offs"),
}
# A tool that ignores case would take the first two for one.
PRODUCTS = {"car": "car", "cash": "Car", "l'été": "Łódź", "moved": "=1+1"}
LIMITS = {
    "npl_ratio": {"segment_by": "product"},
    "bad_share": {"age": 6},
    "ever_30_amount_share": {"age": 3, "segment_by": "product"},
    "cure_rate": {},
    "cdr": {},
    "roll_from_dpd_0_30": {},
}


@pytest.fixture(scope="module")
def star(tmp_path_factory):
    tape = [
        row
        | {"product": PRODUCTS[row["product"]], "term_months": 36, "interest_rate": 0.1}
        for row in messy_tape(0, loans=150)
    ]
    for row in tape:  # Cash, cards and forbearance, so that their marts have rates.
        row |= {
            "interest_paid": row["as_of"].toordinal() // 30 % 1000,
            "recovered": 5 * (row["status"] == "written_off"),
            "credit_limit": 10_000 * (row["product"] == "Car"),
            "is_forborne": row["product"] == "car",
        }
    for row in tape:  # A bad vintage, so that there is an early warning.
        if f"{row['originated_on']:%Y-%m}" == "2021-09":
            row |= {"days_past_due": 40, "arrears": 400}
    book = Book(tmp_path_factory.mktemp("star")).source("tape", "snapshots", tape)
    book.source("macro", "macro", "period,gdp\n2016-10-01,1\n2017-01-01,2")
    book.policy(segments=["product", "region"])
    book.sections["returns"] = {"cut_offs": ["region"]}
    book.sections["monitoring"] = {
        "min_loans": 2,
        "effect_months": 3,
        "false_alarm_rate": 0.4,
        "plateau_growth": 0.5,
        "policy_dates": {"Tighter": date(2021, 1, 1), "Planned": date(2023, 3, 15)},
    }
    for measure, settings in LIMITS.items():
        limit = {"name": measure, "measure": measure, "owner": "Risk", "warning": 0.001}
        book.add("limit", **limit, **settings)
    return book.build()


@pytest.fixture(scope="module")
def columns(star):
    """The type and comment of each mart's columns."""
    found = {}
    for mart, name, *about in star.rows("""
        select table_name, column_name, data_type, comment from duckdb_columns()
        where schema_name = 'marts'"""):
        found.setdefault(mart, {})[name] = about
    return found


@pytest.fixture
def scratch(star, tmp_path):
    with Warehouse.open(copy(star.warehouse, tmp_path)) as warehouse:
        yield warehouse


def unexplained(mart, columns):
    """Rates with neither a formula in the mart's own sums, nor a warning."""
    sums = {name for name, (kind, _) in columns.items() if re.search("INT|DEC", kind)}
    return [
        name
        for name, (kind, comment) in columns.items()
        if kind in ("DOUBLE", "FLOAT") or re.search("(rate|share|ratio)$", name)
        if name not in NO_RATES.get(mart.removesuffix("_by_segment"), "").split()
        if "Cannot be pooled" not in comment
        if not set(re.findall(r"[a-z]\w*", formula_of(comment) or "none")) <= sums
    ]


def test_every_rate_has_its_sums_or_says_that_it_cannot_be_pooled(columns):
    assert [(m, c) for m in columns for c in unexplained(m, columns[m])] == []


def test_a_new_rate_without_its_sums_is_noticed():
    mart = {
        "bad": ("BIGINT", "Bad loans."),
        "loans": ("BIGINT", "All loans."),
        "fine": ("DOUBLE", "The bad rate: bad ÷ loans."),
        "in_words": ("DOUBLE", "The share of loans that are bad."),
        "no_bottom": ("DOUBLE", "bad ÷ granted."),
        "of_a_rate": ("DOUBLE", "fine ÷ 12."),
        "rounded_share": ("DECIMAL(5,4)", "Bad loans, as a fraction."),
    }
    assert unexplained("new", mart) == list(mart)[3:]


def test_every_rate_is_its_formula(star):
    idle = {mart for (mart, _), rows in check_formulas(star).items() if not rows}
    # These need a model, and lenders' categories. Their own tests check them.
    assert idle == {"attribution", "system_default_rate_by_segment"}


def test_an_annualised_reading_has_the_sums_of_its_speed(star):
    readings = star.rows("""
        select as_of, value, numerator, denominator from marts.limit_readings
        where measure = 'cdr' order by as_of""")
    assert readings
    assert readings == star.rows("""
        select as_of, cdr, new_default_amount, performing_amount from marts.speeds
        where cdr is not null and is_reported order by as_of""")


def test_each_mart_of_loans_has_a_twin(columns):
    marts = {mart for mart in columns if not mart.endswith("_by_segment")}
    assert {m for m in marts if f"{m}_by_segment" not in columns} == NO_TWIN
    for mart in marts - NO_TWIN:
        assert "segment" not in columns[mart]
        twin = columns[f"{mart}_by_segment"].keys()
        assert twin >= {"segment_by", "segment", "segment_key"}


@pytest.mark.parametrize("attribute", ["product", "region"])
def test_the_panels_segments_add_up_to_it(star, attribute):
    sums = "select lender, period, sum(new_defaults), sum(performing_before) from marts"
    whole = star.rows(f"{sums}.default_rate_panel group by all order by all")
    assert whole
    assert whole == star.rows(f"""
        {sums}.default_rate_panel_by_segment where segment_by = '{attribute}'
        group by all order by all""")


def test_the_calendar_has_every_day_of_whole_years(star):
    # From the first macro quarter to the planned policy.
    first, last = date(2016, 1, 1), date(2023, 12, 31)
    days = [first + timedelta(n) for n in range((last - first).days + 1)]
    assert star.column("select date from marts.dim_date") == days
    assert star.rows("from marts.dim_date where date = '2020-02-29'") == [
        (
            *(date(2020, 2, 29), 2020, 1, 2, "2020Q1", "2020-02"),
            *(date(2020, 2, 1), date(2020, 2, 29), date(2020, 1, 1), date(2020, 3, 31)),
            False,
        )
    ]
    latest = "select min(date), max(date) from marts.dim_date where is_latest_period"
    assert star.rows(latest) == [(date(2021, 12, 1), date(2021, 12, 31))]


def test_every_date_vintage_and_segment_is_in_its_dimension(scratch, columns):
    for name in ("date", "vintage", "segment"):
        scratch.execute(f"create table dim_{name} as from marts.dim_{name}")
    for mart, found in columns.items():
        joins = [(c, "date") for c, (kind, _) in found.items() if kind == "DATE"]
        joins += [("vintage", "vintage")] * ("vintage" in found)
        for column, key in joins:
            strays = (
                f"select {column} from marts.{mart} except select {key} from dim_{key}"
            )
            assert set(scratch.column(strays)) <= {None}, (mart, column)
        if "segment_key" in found:
            keys = "select segment_key, segment_by, segment from"
            strays = f"{keys} marts.{mart} except {keys} dim_segment"
            assert set(scratch.execute(strays).fetchall()) <= {(None,) * 3}, mart


def test_segment_keys_are_distinct_whatever_the_case(star):
    rows = star.rows("select segment_key, segment_by, segment from marts.dim_segment")
    assert len({key.lower() for key, _, _ in rows}) == len(rows)
    assert {"car", "Car"} <= {segment for _, _, segment in rows}
    for key, *pair in rows:
        assert key == hashlib.md5("\x1f".join(pair).encode()).hexdigest()[:12]
    assert rows[-1][1:] == ("region", "(missing)")


def test_the_vintages_hold_each_loan_once(star):
    granted = star.value("select sum(originated_loans) from marts.dim_vintage")
    assert granted == star.value("select count(*) from core.loans")
    assert star.rows("""
        select vintage_month, vintage_quarter, vintage_year, latest_age
        from marts.dim_vintage where vintage = '2021-05-01'""") == [
        ("2021-05", "2021Q2", 2021, 7)
    ]


# Result tables whose dates repeat, or lie between, those of a table that is read.
REPEATS = re.compile(
    "drivers_(errors|findings|mix|paths_by|effects_by)|apc_(effects|info)|"
    "backtest_cells|forecast_(weighted|losses_by_segment)|var_history|"
    "(household|threshold|var)_info|threshold_(shares|subsamples|backtests)"
)


def test_the_dimensions_reach_any_date_of_a_result(scratch):
    dated = scratch.execute("""
        select table_name, column_name from duckdb_columns()
        where schema_name = 'results' and data_type = 'DATE'""").fetchall()
    read = [(table, column) for table, column in dated if not REPEATS.match(table)]
    assert read
    state = {"model": "m", "kind": "k", "settings_hash": "", "run_id": 0}
    scratch.insert("meta.models", [state | {"is_stale": False, "status": "ok"}])
    for number, (table, column) in enumerate(read):
        day = date(2010 - number, 4, 1)
        scratch.execute(
            f"insert into history.{table} (run_id, {column}) values (0, '{day}')"
        )
        for key in {"date", "vintage" if column == "vintage" else "date"}:
            found = f"select count(*) from marts.dim_{key} where {key} = '{day}'"
            assert scratch.value(found) == 1, f"dim_{key} misses {table}.{column}"


def test_a_triangle_and_a_reported_panel_have_dimensions(book):
    book.source(
        "cells",
        "triangle",
        """segment,vintage,age,value,weight
        10,2020-01-01,0,0.25,8
        9,2020-01-01,0,0.5,2
        9,2020-02-01,12,0.5,4""",
    )
    book.source(
        "panel",
        "lender_panel",
        """lender,period,category,new_defaults,performing_before
        A,2018-01-01,bank,1,10
        B,2018-01-01,,3,20""",
    )
    book.build()
    assert book.column("select label from marts.dim_segment") == [
        *("category: bank", "category: (missing)", "segment: 9", "segment: 10")
    ]
    assert book.rows("select vintage_month, latest_age from marts.dim_vintage") == [
        ("2020-01", None),
        ("2020-02", None),
    ]
    assert book.rows("select min(date), max(date) from marts.dim_date") == [
        (date(2018, 1, 1), date(2021, 12, 31))
    ]
    assert book.rows("""
        select segment, lender, default_rate from marts.default_rate_panel_by_segment
    """) == [("(missing)", "B", 0.15), ("bank", "A", 0.1)]
    checked = check_formulas(book)
    assert checked["system_default_rate_by_segment", "system_rate"] == 2
    assert checked["lexis_by_segment", "value"] == 3


COOKBOOK = dict(
    re.findall(
        r"^## (.+?)\n.*?```sql\n(.+?)```",
        (Path(__file__).parents[3] / "docs" / "cookbook.md").read_text("utf-8"),
        re.DOTALL | re.MULTILINE,
    )
)


@pytest.mark.parametrize("title", COOKBOOK)
def test_each_query_of_the_cookbook_finds_something(star, title):
    rows = star.rows(COOKBOOK[title])
    # No model has been fitted, so a query of results can only be bound.
    assert bool(rows) == ("results." not in COOKBOOK[title])


def test_the_cookbooks_rates_pool_as_it_says(star):
    _, latest = star.rows(COOKBOOK["The NPL ratio at each date"])[-1]
    products = star.rows(COOKBOOK["Today's book by product"])
    balance = sum(float(amount) for _, amount, _ in products)
    in_default = sum(float(amount) * (ratio or 0) for _, amount, ratio in products)
    assert 0 < latest == pytest.approx(in_default / balance)
    shares = Counter()
    for origin, _, share in star.rows(COOKBOOK["The last 12 months' roll rates"]):
        shares[origin] += share
    assert shares and shares == pytest.approx(dict.fromkeys(shares, 1))
