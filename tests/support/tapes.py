"""Tiny tapes for tests of loading."""

LOANS = """
    loan_id,originated_on,original_principal,product
    A,2024-01-10,1000,car
    B,2024-01-20,3000,card
"""


def tape(*rows):
    return "loan_id,as_of,principal,days_past_due\n" + "\n".join(rows)


JANUARY = ("A,2024-01-31,1000,0", "B,2024-01-31,3000,0")
FEBRUARY = ("A,2024-02-29,900,0", "B,2024-02-29,3000,95")


def two_loans(book, **tape_settings):
    """Loans A and B in January and February 2024; B ends in default."""
    book.source("loans", "loans", LOANS)
    return book.source("tape", "snapshots", tape(*JANUARY, *FEBRUARY), **tape_settings)


def outstanding(book, relation="marts.risk_profile"):
    return book.column(f"select outstanding_amount from {relation} order by as_of")
