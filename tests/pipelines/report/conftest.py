import pytest

from support.books import Book
from support.reports import AWKWARD
from support.synthetic.economies import NAMES, economy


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


@pytest.fixture(scope="session")
def awkward(tmp_path_factory):
    """A segment for each awkward text, in 15 vintages from January 2023.

    Each has ten loans of 100 a vintage. The first has none of them in default, the
    second one, and so on, until the last month, March 2024, adds one to them all.
    A limit, a policy, a model, its series and the title have awkward names too.
    """
    column = 'Kind "a.b[0]" </script>'
    tape = [
        {
            "loan_id": f"{vintage}-{place}-{loan}",
            "originated_on": f"{2023 + vintage // 12}-{vintage % 12 + 1:02}-01",
            "original_principal": 100,
            "as_of": f"{2023 + period // 12}-{period % 12 + 1:02}-28",
            "principal": 100,
            "days_past_due": 120 * (loan < place + (period == 14)),
            column: text,
        }
        for vintage in range(15)
        for period in range(vintage, 15)
        for place, text in enumerate(AWKWARD)
        for loan in range(10)
    ]
    names = ["=a.b[0] O'Brien\\", '"Łódź" </script><b>', "constructor"]
    series = economy(120).rename(dict(zip(NAMES, names, strict=True)))
    book = Book(tmp_path_factory.mktemp("awkward")).policy(segments=[column])
    book.source("tape", "snapshots", tape).source("series", "table", series.to_dicts())
    book.sections["report"] = {"title": "</title>=Łódź"}
    book.sections["monitoring"] = {"policy_dates": {"=2+2 <i>": "2023-02-01"}}
    limit = {"measure": "npl_ratio", "segment_by": column, "alarm": 0.85}
    book.add("limit", name="@cap'] <i>", owner="+O'Brien", **limit)
    fit = {"kind": "var.fit", "from": "inputs.series", "lags": 1, "draws": 100}
    book.add("model", name="-1 <i>", macro=names[:2], components=names[2:], **fit)
    book.refresh()
    return book
