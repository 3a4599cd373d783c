import pytest

from support.books import Book


@pytest.fixture(scope="session")
def planted(tmp_path_factory):
    """Ten loans of 100 a month from 2020, seen through 2022, and a table to fit.

    One loan a vintage is always in default. So is another throughout the vintages
    of March to May 2021, and so are two more of every vintage in October 2021.
    """
    tape = [
        {
            "loan_id": f"{vintage}-{loan}",
            "originated_on": f"{2020 + vintage // 12}-{vintage % 12 + 1:02}-01",
            "original_principal": 100,
            "as_of": f"{2020 + period // 12}-{period % 12 + 1:02}-28",
            "principal": 100,
            "days_past_due": 120
            * (loan < 1 + (14 <= vintage <= 16) + 2 * (period == 21)),
        }
        for vintage in range(36)
        for period in range(vintage, 36)
        for loan in range(10)
    ]
    table = [
        {"age": age, "period": period, "value": 10 * age**2 + 700 * (period == 3)}
        for age in range(5)
        for period in range(7)
    ]
    book = Book(tmp_path_factory.mktemp("planted"))
    book.source("tape", "snapshots", tape).source("claims", "table", table)
    book.add("model", name="npl", kind="apc.intrinsic", window="all")
    reading = {"kind": "apc.intrinsic", "from": "inputs.claims"}
    book.add("model", name="</script><b>Łódź O'Brien", **reading)
    book.refresh()
    return book
