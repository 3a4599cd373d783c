"""The SQL and a per-loan Python version agree on every cell of messy books."""

from collections import defaultdict

import pytest

from support.slow.agreement import assert_marts_agree, assert_shares_sum_to_one
from support.slow.loans import Rules, slow_book
from support.slow.outcomes import slow_outcomes
from support.synthetic.messy_tapes import (
    END,
    FIXED,
    MONEY,
    MONTHLY,
    messy_outcomes,
    messy_tape,
    without,
)

SEGMENTS = ["product", "region", "lender"]
EXTRACT = MONTHLY.last_day(END)

# Between them, every switch and every Lexis measure.
POLICIES = {
    "defaults": {},
    "materiality": {"materiality": 50, "lexis_dpd": 30},
    "quarterly": {"frequency": "quarter", "lexis_measure": "bad_share"},
    "other_edges": {
        "dpd_edges": [0, 29, 95],
        "default_dpd": 60,
        "lexis_dpd": 120,
        "lexis_measure": "ever_default_amount_share",
    },
    "any_day_late": {"default_dpd": 0, "lexis_measure": "default_share"},
    "vanished_repaid": {"vanished": "repaid", "lexis_measure": "npl_loan_ratio"},
    "vanished_lost": {"vanished": "lost", "lexis_measure": "bad_loan_share"},
    "vanished_carry": {"vanished": "carry", "lexis_measure": "default_loan_share"},
    "no_old_vintages": {
        "old_vintages": "exclude",
        "lexis_dpd": 30,
        "lexis_measure": "ever_default_loan_share",
    },
}
RARE = ("other_edges", "any_day_late", "vanished_lost", "no_old_vintages")


def check(book, slow, policy):
    book.policy(**policy, segments=slow.rules.segments).build()
    assert_marts_agree(book, slow)
    assert_shares_sum_to_one(book)


def rules(policy):
    """The default policy has every segment. The switches do not bear on them."""
    return Rules(**policy, segments=["lender"] if policy else SEGMENTS)


@pytest.mark.parametrize(
    ("seed", "name"),
    [
        pytest.param(seed, name, marks=pytest.mark.long if name in RARE else ())
        for seed, name in list(enumerate(POLICIES))[1:]
    ],
)
def test_tapes(book, seed, name):
    tape, policy = messy_tape(seed), POLICIES[name]
    book.source("tape", "snapshots", tape)
    check(book, slow_book(tape, rules(policy)), policy)


@pytest.mark.parametrize(
    ("dropped", "policy"),
    [
        (MONEY, {}),
        (
            ("principal", "sale_proceeds", "lost_principal", "arrears"),
            {"frequency": "quarter", "lexis_measure": "ever_default_amount_share"},
        ),
    ],
    ids=["no_money", "only_original_principal"],
)
def test_tapes_without_balances(book, dropped, policy):
    tape = without(messy_tape(20), *dropped)
    book.source("tape", "snapshots", tape)
    check(book, slow_book(tape, rules(policy)), policy)


@pytest.mark.long
def test_origination_from_the_first_row(book):
    tape = without(messy_tape(21), "originated_on", "original_principal")
    with_a_balance = {(r["lender"], r["loan_id"]) for r in tape if r["principal"]}
    tape = [row for row in tape if (row["lender"], row["loan_id"]) in with_a_balance]
    policy = {"missing_origination": "first_row"}
    # Loans 1 and 001 differ, and here only their dates of origination showed it.
    book.policy(accept=["renumbered_loans"]).source("tape", "snapshots", tape)
    check(book, slow_book(tape, rules(policy)), policy)


@pytest.mark.long
def test_a_loan_file_beside_a_file_for_each_month(book):
    tape = messy_tape(22, loans=40)
    loans, months = {}, defaultdict(list)
    for row in tape:
        loan = {name: row[name] for name in ("lender", "loan_id", *FIXED)}
        loans[row["lender"], row["loan_id"]] = loan
        months[f"{row['as_of']:%Y%m}"].append(row)
    for month, rows in months.items():
        book.write(f"tape_{month}.csv", rows)
    book.source("tape", "snapshots", path="tape_*.csv")
    book.source("loans", "loans", list(loans.values()))
    check(book, slow_book(tape, rules({}), loans.values()), {})


@pytest.mark.parametrize(
    ("seed", "name"),
    [
        (0, "defaults"),
        (1, "quarterly"),
        pytest.param(2, "other_edges", marks=pytest.mark.long),
    ],
)
def test_outcomes(book, seed, name):
    outcomes, policy = messy_outcomes(seed), POLICIES[name]
    book.source("loans", "outcomes", outcomes, extract_date=EXTRACT)
    check(book, slow_outcomes(outcomes, rules(policy), EXTRACT), policy)


def test_the_default_policy_on_a_tape_with_every_class_and_every_fault(book):
    tape = messy_tape(0)
    check(book.source("tape", "snapshots", tape), slow_book(tape, rules({})), {})
    classes = book.column("select risk_class from marts.vintage_matrix where loans > 0")
    assert set(classes) == set(MONTHLY.classes)
    fired = book.column("select check_name from meta.data_checks where cases > 0")
    assert set(fired) >= {
        "changed_fixed_columns",
        "empty_balances",
        "empty_days_past_due",
        "falling_losses",
        "gaps",
        "late_entries",
        "missing_lender_periods",
        "missing_periods",
        "old_vintages",
        "principal_above_original",
        "reopened_loans",
        "rows_after_closing",
        "sales_without_a_price",
        "several_in_a_period",
        "shared_loan_ids",
        "vanished_loans",
        "write_offs_without_a_loss",
    }
