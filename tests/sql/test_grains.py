"""A header's `Grain:` names columns that identify a row."""

import pytest

from support.steps import our_steps
from vintagelab.warehouse.build.headers import Header
from vintagelab.warehouse.quoting import identifier

HEADERS = {
    name: Header(step.description)
    for name, step in our_steps().items()
    if step.kind in ("table", "view")
    and not name.startswith("checks.")
    and not step.description.startswith("The former name of")
}
GRAINS = {name: h.grain for name, h in HEADERS.items() if h.grain is not None}

# A: twice in February, and new terms in March. B: misses February. C: two rows
# before its origination. D: no original principal, and a row that cannot be read.
TAPE = """
    lender,loan_id,as_of,originated_on,original_principal,principal,days_past_due
    X,A,2024-01-31,2024-01-05,100,100,0
    X,A,2024-02-15,2024-01-05,100,95,0
    X,A,2024-02-29,2024-01-05,100,90,0
    X,A,2024-03-31,2024-01-05,110,80,95
    Y,B,2024-01-31,2023-12-05,100,100,0
    Y,B,2024-03-31,2023-12-05,100,90,30
    X,C,2024-01-15,2024-03-05,100,100,0
    X,C,2024-01-31,2024-03-05,100,100,0
    X,C,2024-03-31,2024-03-05,100,100,0
    X,D,2024-01-31,2024-01-05,,50,0
    X,D,2024-02-29,2024-01-05,,oops,0
    X,D,2024-03-31,2024-01-05,,40,0
    Y,A,2024-01-31,2024-01-05,,70,0"""
OUTCOMES = """
    loan_id,originated_on,original_principal,status,last_paid_on
    E,2023-08-05,100,written_off,2023-09-05
    F,2023-08-05,100,open,2024-03-05"""
SCHEDULE = """
    loan_id,due_on,principal_due
    G,2024-01-31,50
    G,2024-02-29,50
    H,2024-01-31,50
    H,2024-02-29,50"""
PAYMENTS = """
    loan_id,paid_on,amount
    G,2024-01-31,25
    G,2024-01-31,25
    H,2024-03-15,100"""
TRIANGLE = """
    segment,vintage,age,value,weight
    car,2024-01-01,0,0.01,10
    car,2024-01-01,1,0.02,10
    home,2024-01-01,0,0.03,30
    home,2024-01-01,1,0.04,30"""
PANEL = """
    lender,category,period,new_defaults,performing_before
    X,bank,2024-01-01,1,100
    X,bank,2024-04-01,2,100
    Y,bank,2024-01-01,3,100"""


@pytest.fixture
def untidy(book):
    """Every kind of loan history, and a tape that is later corrected."""
    book.policy(missing_origination="first_row", segments=["lender"])
    book.source("tape", "snapshots", TAPE, on_error="quarantine")
    book.source("outcomes", "outcomes", OUTCOMES)
    book.source("schedule", "schedule", SCHEDULE)
    book.source("payments", "payments", PAYMENTS).build()
    return book.write("tape.csv", TAPE.replace(",80,95", ",85,95")).build()


@pytest.fixture
def aggregates(book):
    book.source("triangle", "triangle", TRIANGLE)
    return book.source("panel", "lender_panel", PANEL).build()


def test_each_header_gives_a_grain_or_says_why_it_has_no_key():
    keyless = {name for name, h in HEADERS.items() if "No key: " in h.description}
    assert keyless == HEADERS.keys() - GRAINS.keys()


@pytest.mark.parametrize("name", ["demo", "untidy", "aggregates"])
def test_each_grain_is_a_key(name, request):
    book = request.getfixturevalue(name)
    repeated = {
        relation: book.rows(f"""
            select {", ".join([*map(identifier, grain), "count(*)"])} from {relation}
            group by all having count(*) > 1 limit 1""")
        for relation, grain in GRAINS.items()
    }
    assert {relation: rows for relation, rows in repeated.items() if rows} == {}
