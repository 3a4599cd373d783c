"""Guesses that the values contradict, and columns about people. All is synthetic."""

import pytest

from vintagelab.pipelines.config.questions import unsure_lines

TAPE = "Loan No,Granted,Loan amount,Report date,Principal balance,Days late"
MONTHS = ("2024-01-31", "2024-02-29", "2024-03-31")


def tape(header, late, sound, days=(75, 104, 135)):
    """Two loans of 900. `late` and `sound` are their values in a further column."""
    rows = [f"{TAPE},{header}"]
    for n, month in enumerate(MONTHS):
        rows.append(f"a,2023-01-05,900,{month},900,{days[n]},{late[n]}")
        rows.append(f"b,2023-01-05,900,{month},{800 - n},0,{sound[n]}")
    return {"tape.csv": "\n".join(rows)}


def test_a_bureaus_column_hides_no_default(init, book):
    book.sections |= init(tape("AmountDelinquent", [0] * 3, [250] * 3))
    assert "'AmountDelinquent' never changes" in book.config.read_text()
    in_default = "select sum(principal) from core.loan_months where is_default"
    assert book.build().value(f"{in_default} and days_past_due = 135") == 900


@pytest.mark.parametrize(
    ("header", "late", "sound", "field", "expected"),
    [
        ("Amount overdue", [60, 90, 120], [0] * 3, "arrears", "Amount overdue"),
        ("Amount overdue", [0] * 3, [0] * 3, "arrears", None),
        ("Amount overdue", [70] * 3, [0] * 3, "arrears", None),
        ("Amount overdue", [0, 0, 5], [0] * 3, "arrears", None),
        ("ChargeOffAmount", [0, 0, 50], [0] * 3, "lost_principal", "ChargeOffAmount"),
        ("ChargeOffAmount", [0] * 3, [40] * 3, "lost_principal", "TODO"),
        ("Sale price", [990] * 3, [990] * 3, "sale_proceeds", "TODO"),
        ("Term", [36] * 3, [60] * 3, "term_months", "Term"),
        ("Term", [1080] * 3, [720] * 3, "term_months", None),
    ],
)
def test_a_guess_stands_only_if_the_rows_agree(
    init, header, late, sound, field, expected
):
    (source,) = init(tape(header, late, sound))["source"]
    assert source["columns"].get(field) == expected


@pytest.mark.parametrize(
    ("old", "new", "days", "field"),
    [
        ("", "", [45] * 3, "days_past_due"),
        ("", "", [700, 729, 760], "days_past_due"),
        ("", "", [10.5, 20.25, 30.75], "days_past_due"),
        ("2023-01-05", "2027-01-05", [0] * 3, "originated_on"),
        ("05,900", "05,90", [0] * 3, "principal"),
    ],
)
def test_a_needed_field_that_the_rows_contradict_is_asked(init, old, new, days, field):
    text = tape("x", [1] * 3, [1] * 3, days)["tape.csv"].replace(old, new)
    (source,) = init({"tape.csv": text})["source"]
    assert [name for name, to in source["columns"].items() if to == "TODO"] == [field]


def test_buckets_can_contradict_arrears_too(init):
    files = tape("Amount overdue", [0, 0, 5], [0] * 3, ["31-60", "61-90", "90+"])
    assert "arrears" not in init(files)["source"][0]["columns"]


def test_a_mortgages_closing_date_is_not_its_end(init):
    rows = """loan_id,originated_on,original_principal,status,last_paid_on,Closing date
        a,2023-01-05,900,open,2024-01-31,2023-01-04
        b,2023-02-05,900,repaid,2023-12-31,2023-02-05"""
    assert init({"loans.csv": rows})["source"][0]["columns"] == {"closed_on": "TODO"}


def test_a_loose_name_is_used_and_marked(init, book):
    text = tape("x", [1] * 3, [1] * 3)["tape.csv"]
    init({"tape.csv": text})
    assert unsure_lines(book.config) == []
    init({"tape.csv": text.replace("Loan amount", "Amount")})
    (line,) = unsure_lines(book.config)
    assert book.config.read_text().split("\n")[line] == 'original_principal = "Amount"'


CODES = ["k", "l", "m"]
PERSONAL = {
    "customer_name": CODES,
    "BORROWERNAME": CODES,
    "Nombre del cliente": CODES,
    "Imię i nazwisko": CODES,
    "Loan Officer": CODES,
    "Name": CODES,
    "E-mail": CODES,
    "Address1": CODES,
    "Date of birth": ["1980-01-31", "1990-01-31"],
    "xa": ["Anna Nowak", "SMITH, JOHN", "Ngozi Okafor"],
    "xb": ["a@example.com", "b@example.org"],
    "xc": ["+48 600 000 001", "(202) 555-0101"],
    "xd": ["12 Elm Street", "ul. Długa 5"],
    "xe": ["000-12-3456", "123.456.789-09"],
    # In 0000000001x the weights give 3, so x is 7. In 0000000002x they give 6.
    "xf": ["00000000017", "00000000024", "00000000031", "00000000048", "00000000055"],
    "Branch": ["Maria Garcia", "Juan Soto"],
}
IMPERSONAL = {
    "Product name": ["Car Loan", "Home Repair"],
    "customer_type": ["retail", "firm"],
    "addr_state": ["TX", "NY"],
    "Office": ["San Antonio", "Santa Maria"],
    "xg": ["Ngozi Okafor", "Tuan Pham"],
}


def test_people_are_neither_segments_nor_attributes(init, book):
    rows = [
        {"loan_id": n, "originated_on": "2024-01-05", "original_principal": 1}
        | {"as_of": "2024-01-31", "days_past_due": 0}
        | {name: v[n % len(v)] for name, v in (PERSONAL | IMPERSONAL).items()}
        for n in range(60)
    ]
    config = init({"tape.csv": rows})
    assert config["source"][0]["attributes"] == list(IMPERSONAL)
    assert config["policy"]["segments"] == [
        "product_name",
        "customer_type",
        "addr_state",
    ]
    assert "Not listed: 16 that seem" in book.config.read_text("utf-8")


def test_the_ids_that_tie_loans_together_are_kept_and_are_no_segments(init):
    rows = [
        {"loan_id": n, "originated_on": "2024-01-05", "original_principal": 1}
        | {"as_of": "2024-01-31", "days_past_due": 0, "email": f"{n}@example.com"}
        | {"Borrower ID": "xyz"[n % 3], "replaces": {8: "a", 9: "b"}.get(n)}
        for n in range(60)
    ]
    config = init({"tape.csv": rows})
    assert config["source"][0]["attributes"] == ["Borrower ID", "replaces"]
    assert "segments" not in config["policy"]


def test_what_may_be_names_is_no_segment(init):
    rows = [
        {"loan_id": n, "as_of": "2024-01-31", "days_past_due": 0}
        | {"xg": IMPERSONAL["xg"][n % 2]}
        for n in range(9)
    ]
    assert "segments" not in init({"tape.csv": rows})["policy"]


def test_cash_is_pointed_out_and_not_mapped(init, book):
    rows = [
        {"loan_id": n, "originated_on": "2024-01-05", "original_principal": 100}
        | {"as_of": "2024-01-31", "days_past_due": 0}
        | {"Recoveries": n, "Interest received": n + 1}
        for n in range(9)
    ]
    assert init({"tape.csv": rows})["source"][0]["columns"] == {}
    text = book.config.read_text("utf-8")
    assert "'Recoveries' may be recovered" in text
    assert "'Interest received' may be interest_paid" in text
