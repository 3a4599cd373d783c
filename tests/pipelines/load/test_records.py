"""A tape's fixed values are stored once, and no loan takes another's by mistake."""

import pytest

from support.books import Book
from support.synthetic.stories import month_end

# DuckDB's `hash` is the same for the two lenders, and for `product=` with each product.
LENDERS = ("Branch 3 North 0", "Branch 8 North 5")
PRODUCTS = ("Branch 0 North 0", "Branch 7 North 5")
# Lender, loan id, and each month's product and principal.
LOANS = [
    (LENDERS[0], "shared_id", [("car", 10)] * 3),
    (LENDERS[1], "shared_id", [("car", 20)] * 3),
    ("a", "one", [(PRODUCTS[0], 300)] * 3),
    ("a", "other", [(PRODUCTS[1], 400)] * 3),
    ("a", "back_again", [("boat", None), ("van", 90), ("boat", 80)]),
]


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    book = Book(tmp_path_factory.mktemp("records"))
    for month in range(3):
        rows = [
            {
                "lender": lender,
                "loan_id": loan_id,
                "as_of": month_end(month + 1),
                "days_past_due": 0,
                "product": months[month][0],
                "principal": months[month][1],
            }
            for lender, loan_id, months in LOANS
        ]
        book.write(f"tape_{month}.csv", rows)
    book.source("tape", "snapshots", path="tape_*.csv")
    return book.policy(segments=["product"], missing_origination="first_row").build()


def test_lenders_with_like_names_keep_their_own_loans(book):
    assert book.rows("""
        select lender, original_principal from core.loans
        where loan_id = 'shared_id' order by all""") == [
        (LENDERS[0], 10),
        (LENDERS[1], 20),
    ]


def granted(book):
    return dict(
        book.rows("""
            select segment, originated_amount from marts.risk_profile_by_segment
            where age = 2""")
    )


def test_segments_with_like_names_stay_apart(book):
    assert [granted(book).get(product) for product in PRODUCTS] == [300, 400]


def test_the_first_balance_stands_though_earlier_values_come_back(book):
    assert granted(book)["boat"] == 90
