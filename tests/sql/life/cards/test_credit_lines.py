"""Four cards and a term loan, worked by hand."""

from datetime import date

import pytest

from support.books import Book
from support.same_marts import assert_same_marts
from vintagelab.models import forecast
from vintagelab.warehouse import WarehouseError

HEADER = (
    "loan_id,as_of,originated_on,original_principal,credit_limit,principal,"
    "days_past_due,status"
)
ROWS = [
    # Paid to 0, then in credit, then used again. It misses April.
    "payer,2024-01-31,2024-01-05,,1000,200,0,open",
    "payer,2024-02-29,2024-01-05,,1000,0,0,open",
    "payer,2024-03-31,2024-01-05,,1000,-30,0,open",
    "payer,2024-05-31,2024-01-05,,,500,0,open",
    # Its limit is cut, and it defaults over it. Its tape fills blanks with 0.
    "bad,2024-01-31,2024-01-09,0,2000,400,0,open",
    "bad,2024-02-29,2024-01-09,0,2000,800,35,open",
    "bad,2024-03-31,2024-01-09,0,1000,900,65,open",
    "bad,2024-04-30,2024-01-09,0,1000,1200,95,open",
    "bad,2024-05-31,2024-01-09,0,0,0,0,written_off",
    # Opened in February, and first seen a month later.
    "late,2024-03-31,2024-02-01,,500,100,0,open",
    "late,2024-04-30,2024-02-01,,500,100,0,open",
    "late,2024-05-31,2024-02-01,,500,0,0,repaid",
    *(f"old,2024-0{month}-28,,,100,50,0,open" for month in range(1, 6)),
    *(f"car,2024-0{month}-28,2024-01-02,5000,0,4000,0,open" for month in range(1, 5)),
    "car,2024-05-28,2024-01-02,5000,0,4000,95,open",
]


def mixed(folder, rows):
    book = Book(folder).write("tape_1.csv", "\n".join([HEADER, *rows]))
    book.source("tape", "snapshots", path="tape_*.csv")
    return book.policy(segments=["term_or_revolving"])


@pytest.fixture(scope="module")
def cards(tmp_path_factory):
    book = mixed(tmp_path_factory.mktemp("cards"), ROWS)
    book.refresh()
    return book


def lines(book, name, columns="credit_limit, undrawn_amount"):
    return book.rows(f"""
        select {columns} from core.credit_lines join core.loans using (loan_key)
        where loan_id = '{name}' order by period_index""")


def test_each_open_card_has_an_undrawn_limit_in_every_period(cards):
    undrawn = [800, 1000, 1000, 1000, 500]
    assert lines(cards, "payer") == [(1000, left) for left in undrawn]
    assert lines(cards, "bad") == [(2000, 1600), (2000, 1200), (1000, 100), (1000, 0)]
    assert lines(cards, "late") == [(500, 400)] * 2
    assert lines(cards, "car") == []


def test_utilisation_counts_cards_in_credit_and_over_the_limit(cards):
    march, april = cards.records("from marts.utilisation order by as_of")[2:4]
    assert (march["in_credit_accounts"], march["in_credit_amount"]) == (1, 30)
    assert (march["accounts"], march["active_accounts"]) == (4, 3)
    assert march["utilisation"] == pytest.approx((900 + 100 + 50) / 2600)
    assert (april["over_limit_accounts"], april["over_limit_amount"]) == (1, 200)


def test_the_share_drawn_before_default(cards):
    found = cards.rows("""
        select months_before, drawn_share, net_drawn_share from marts.drawdowns
        order by months_before""")
    assert found == [(1, 1, 300 / 100), (2, 400 / 1200, 400 / 1200), (3, 0.5, 0.5)]


def test_curves_go_by_accounts_and_by_average_balance(cards):
    (cell,) = cards.records(
        "from marts.card_curves where vintage = '2024-01-01' and age = 4"
    )
    average = (600 + 800 + 900 + 1200 + 500) / 5
    assert cell["ever_default_account_share"] == 1 / 2
    assert cell["loss_to_balance"] == pytest.approx(1200 / average)


def test_rolls_by_utilisation_add_up_to_the_roll_rates(cards):
    sums = """
        select as_of, from_class, to_class, sum(loans), sum(amount) from marts.{}
        where segment = 'revolving' and loans > 0 group by all order by all"""
    rolls = cards.rows(sums.format("utilisation_rolls_by_segment"))
    assert rolls == cards.rows(sums.format("roll_rates_by_segment"))
    assert {"lost", "repaid", "not_reported"} < {row[2] for row in rolls}


def test_only_term_loans_have_shares_of_the_amount_lent(cards):
    cell = "where vintage = '2024-01-01' and age = 4"
    assert cards.value(f"select bad_share from marts.risk_profile {cell}") is None
    assert cards.rows(f"""
        select segment, bad_share from marts.risk_profile_by_segment {cell}
        order by segment""") == [("revolving", None), ("term", 4000 / 5000)]
    assert cards.cases("no_original_principal") == 1
    assert cards.cases("principal_above_original") == 0
    assert cards.cases("empty_balances") == 0
    page = (cards.folder / "report.html").read_text("utf-8")
    assert "Cards and credit lines" in page and "no original principal" in page


def test_no_table_pools_cards_losses_over_term_loans_principal(cards):
    by_year = "from vintage_table(rows_by := 'year'{}) where vintage = '2024'"
    (year,) = cards.records(by_year.format(""))
    assert (year["originated_amount"], year["lost"]) == (None, 1 / 4)
    with pytest.raises(WarehouseError, match="Cards have no amount lent"):
        cards.records(by_year.format(", basis := 'amount'"))


def test_curves_are_forecast_by_accounts(cards):
    with cards.reader() as warehouse:
        cells = warehouse.query("from model_inputs.forecast_cells")
    assert forecast.curves(cells).info["measure"][0] == "loans"


def test_a_card_with_no_opening_date_is_older_than_the_tape(cards):
    assert cards.rows("""
        select originated_on, is_survivor from core.loans
        where loan_id = 'old'""") == [(date(2023, 12, 31), True)]
    assert cards.cases("undated_cards") == 1
    why = cards.value("select message from meta.models where model = 'drivers'")
    assert why.startswith("20% of the loans are cards with no opening date")


def test_the_balances_reconcile(cards):
    assert cards.rows("""
        select new_lending_amount, first_seen_amount from marts.reconciliation
        order by as_of limit 1""") == [(200 + 400 + 5000, 50)]
    differences = "select distinct flow_difference, tape_difference"
    assert cards.rows(f"{differences} from marts.reconciliation") == [(0, 0)]


def test_a_new_month_gives_what_a_full_build_does(cards, tmp_path):
    may = [row for row in ROWS if ",2024-05-" in row]
    book = mixed(tmp_path, [row for row in ROWS if row not in may]).build()
    book.write("tape_2.csv", "\n".join([HEADER, *may])).build()
    assert_same_marts(book, cards)


def test_a_file_of_accounts_may_give_the_limit(book):
    book.source(
        "cards", "loans", 'loan_id,originated_on,credit_limit\na,2024-01-05,"1,500.00"'
    )
    book.source(
        "tape", "snapshots", "loan_id,as_of,principal,days_past_due\na,2024-01-31,200,0"
    )
    assert lines(book.build(), "a") == [(1500, 1300)]


@pytest.mark.parametrize(
    ("source", "policy", "lent"),
    [
        ({}, {}, None),
        ({}, {"segments": ["credit_limit"]}, 200),
        pytest.param({"attributes": ["credit_limit"]}, {}, 200, marks=pytest.mark.long),
    ],
)
def test_a_first_balance_stands_in_if_the_limit_is_an_attribute_or_there_is_a_term(
    book, source, policy, lent
):
    rows = """loan_id,as_of,credit_limit,principal,days_past_due,term_months
        card,2024-01-31,1000,200,0,
        term,2024-01-31,1000,700,0,12"""
    book.source("tape", "snapshots", rows, **source)
    book.policy(missing_origination="first_row", **policy).build()
    granted = "select original_principal from core.loans order by loan_id"
    assert book.column(granted) == [lent, 700]
