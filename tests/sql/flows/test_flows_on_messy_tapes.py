"""The flow marts agree with a per-loan version, and list loans that add up."""

import random
from collections import Counter
from functools import cache

import pytest

from support.books import Book
from support.rates import check_formulas
from support.slow import flows as slow_flows
from support.slow.loans import Rules, slow_book
from support.synthetic.messy_tapes import (
    END,
    MONEY,
    MONTHLY,
    messy_outcomes,
    messy_tape,
    without,
)
from vintagelab.warehouse import WarehouseError

POLICIES = {
    "monthly": {"materiality": 50, "dpd_edges": [0, 30, 90]},
    "quarterly": {"frequency": "quarter", "vanished": "lost"},
    "carried": {"vanished": "carry"},
    "by_count": {},
}
MARTS = {
    "roll_rates": (slow_flows.rolls, ("as_of", "from_class", "to_class")),
    "speeds": (slow_flows.speeds, ("as_of",)),
    "vintage_speeds": (slow_flows.vintage_speeds, ("vintage", "as_of")),
    "vintage_indicators": (slow_flows.indicators, ("vintage", "as_of")),
    "reconciliation": (slow_flows.reconciliation, ("as_of",)),
}
# Sums that the slow version does not work out.
ELSEWHERE = ("from_loans", "from_amount", "originated_amount")


def with_terms(row):
    rng = random.Random(row["lender"] + row["loan_id"])
    term, rate = rng.choice([6, 36, 36, 0, None]), rng.choice(["0.12", "0", None])
    return {**row, "term_months": term, "interest_rate": rate}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    @cache
    def build(name):
        policy = POLICIES[name]
        tape = list(map(with_terms, messy_tape(list(POLICIES).index(name))))
        if name == "by_count":
            tape = without(tape, *MONEY)
        book = Book(tmp_path_factory.mktemp(name)).source("tape", "snapshots", tape)
        book.policy(**policy, segments=["region", "lender"]).build()
        return book, slow_book(tape, Rules(**policy)), tape

    return build


@pytest.fixture(params=POLICIES)
def messy(request, built):
    return built(request.param)


def expected_sum(column, row, sums, slow):
    if column.endswith("amount") and not slow.has_balances:
        return None
    if column.startswith("tape_") and not row["is_reported"]:
        return None
    if column.startswith("fpd_"):
        is_sample = 2 * sums["fpd_base_loans"] > sums["originated_loans"]
        if slow.rules.months > 1 or row["age"] < 2 or not is_sample:
            return None
    if column in ("scheduled_amount", "prepaid_amount"):
        # The SQL rounds each loan's scheduled balance to four decimals.
        loans = sums["scheduled_loans"]
        return pytest.approx(sums[column], abs=loans * 5.1e-5) if loans else None
    return sums[column]


@pytest.mark.parametrize("attribute", [None, "region"])
@pytest.mark.parametrize("mart", MARTS)
def test_every_sum_agrees(messy, mart, attribute):
    book, slow, tape = messy
    contribute, key = MARTS[mart]
    relation = f"marts.{mart}"
    if attribute:
        relation += f"_by_segment where segment_by = '{attribute}'"
        key = ("segment", *key)
    expected = slow_flows.summed(contribute, slow, tape, attribute)
    found = {
        tuple(row[k] for k in key): row for row in book.records(f"from {relation}")
    }
    assert expected
    assert expected.keys() <= found.keys()
    for place, row in found.items():
        for column, value in row.items():
            if column.endswith(("loans", "amount")) and column not in ELSEWHERE:
                wanted = expected_sum(column, row, expected[place], slow)
                if column in ("scheduled_amount", "prepaid_amount") and value:
                    value = float(value)
                assert value == wanted, (place, column)


def test_rolls_from_a_class_sum_to_one(messy):
    book, _, _ = messy
    for by_count, by_value, amount, are_totals in book.rows("""
        select sum(loan_share), sum(amount_share), sum(amount),
            sum(loans) = max(from_loans)
            and sum(amount) is not distinct from max(from_amount)
        from marts.roll_rates_by_segment
        group by segment_by, segment, as_of, from_class"""):
        assert are_totals
        assert by_count == pytest.approx(1)
        assert by_value == (pytest.approx(1) if amount else None)


def test_every_rate_follows_its_formula(messy):
    book, _, _ = messy
    assert check_formulas(book)["speeds", "loan_cdr"] > 0


def test_every_period_ties(messy):
    book, _, _ = messy
    assert book.cases("unreconciled_periods") == 0
    assert set(book.column("select is_tied from marts.reconciliation_by_segment")) == {
        True
    }


def test_ever_90_is_the_risk_profiles_ever_default(messy):
    book, _, _ = messy
    assert book.rows(
        "select ever_90_loan_share, ever_90_amount_share from marts.vintage_indicators"
    ) == book.rows(
        "select ever_default_loan_share, ever_default_amount_share "
        "from marts.risk_profile"
    )


def cells(warehouse, mart, where):
    """One cell of each kind, the fullest, as (arguments, row, column)."""
    rows = warehouse.rows(f"from marts.{mart}{where}")
    columns = [column for column in rows[0] if column.endswith(("loans", "amount"))]
    if mart in ("risk_profile", "reconciliation"):
        for column in columns:
            yield column, max(rows, key=lambda row: row[column] or 0), [column]
    else:
        name = "to_class" if mart == "roll_rates" else "risk_class"
        for row in {
            r[name]: r for r in sorted(rows, key=lambda r: r["loans"])
        }.values():
            yield row[name], row, ["loans", "amount"]


COAST = "_by_segment where segment = 'coast'"


@pytest.mark.parametrize(
    ("messy", "where", "mart"),
    [
        ("monthly", "", "vintage_matrix"),
        ("monthly", "", "risk_profile"),
        ("monthly", "", "reconciliation"),
        ("quarterly", COAST, "roll_rates"),
        pytest.param("monthly", "", "roll_rates", marks=pytest.mark.long),
        pytest.param("quarterly", COAST, "vintage_matrix", marks=pytest.mark.long),
        pytest.param("quarterly", COAST, "risk_profile", marks=pytest.mark.long),
        pytest.param("quarterly", COAST, "reconciliation", marks=pytest.mark.long),
    ],
    indirect=["messy"],
)
def test_the_loans_behind_a_cell_add_up_to_it(messy, mart, where):
    with messy[0].reader() as warehouse:
        for cell, row, columns in cells(warehouse, mart, where):
            filters = "".join(
                f", {name} := '{row[name]}'"
                for name in ("vintage", "from_class", "segment_by", "segment")
                if name in row
            )
            loans = warehouse.rows(
                f"from loans_behind('{mart}', '{cell}', '{row['as_of']}'{filters})"
            )
            assert len({(x["lender"], x["loan_id"]) for x in loans}) == len(loans)
            for column in columns:
                unit = column.rpartition("_")[2]
                assert sum(loan[unit] for loan in loans) == row[column], (cell, row)


@pytest.mark.parametrize("messy", ["by_count"], indirect=True)
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("'lexis', 'lost'", "mart is vintage_matrix"),
        ("'roll_rates', 'late'", "no cell late. It has: dpd_0_30"),
        ("'risk_profile', 'npl_ratio'", "It has: originated"),
        ("'roll_rates', 'lost', from_class := 'repaid'", "from_class is one of"),
        ("'risk_profile', 'lost', from_class := 'dpd_0_30'", "roll_rates only"),
        ("'roll_rates', 'lost', segment := 'coast'", "together"),
        ("'roll_rates', 'lost', segment_by := 'x', segment := 'y'", "not among"),
        ("'roll_rates', 'lost', segment_by := 'region', segment := 1", "no segment 1"),
        ("'roll_rates', 'lost', '1999-01-01'", "No data for the database date"),
    ],
)
def test_a_cell_that_cannot_exist_is_an_error(messy, arguments, message):
    with pytest.raises(WarehouseError, match=message):
        messy[0].rows(f"from loans_behind({arguments})")


def test_excluded_vintages_are_still_in_the_tapes_total(book):
    tape = messy_tape(7, loans=30)
    book.source("tape", "snapshots", tape)
    book.policy(old_vintages="exclude", segments=["region"]).build()
    totals = Counter()
    for rows in slow_flows.latest_rows(tape, MONTHLY).values():
        totals.update(
            {MONTHLY.last_day(p): r["principal"] or 0 for p, r in rows.items()}
        )
    found = book.records("from marts.reconciliation where is_reported")
    assert {row["as_of"]: row["tape_amount"] for row in found} == totals
    assert all(row["is_tied"] for row in found)
    left_out = found[0]["left_out_amount"]
    assert left_out > 0
    assert left_out == book.value(
        "select sum(amount) "
        f"from loans_behind('reconciliation', 'left_out', '{found[0]['as_of']}')"
    )


def test_rebuilt_histories_tie(book):
    extract = MONTHLY.last_day(END)
    book.source("loans", "outcomes", messy_outcomes(3), extract_date=extract).build()
    assert book.rows(
        "select distinct is_tied, is_reconstructed from marts.reconciliation"
    ) == [(True, True)]
