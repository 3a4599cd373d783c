"""A real quarterly mortgage panel, against cells computed in pandas.

The expected cells count only the rows in the file. The marts also hold a loan before
its first row and across a gap, and close one that vanishes. Each test works out those
loans from the raw file, so that the difference is accounted for exactly.
"""

import csv
import gzip
from collections import defaultdict
from decimal import Decimal

import polars as pl
import pytest

from support.books import Book
from support.real.expected_cells import expected_tables, six_places
from vintagelab.models import drivers

FILE = "loans/mortgages/dcr.csv.gz"
ACTIVE, DEFAULT, PAYOFF = "0", "1", "2"
LAST_QUARTER = 60
# The file numbers its quarters, and 1 is 2000Q2.
COLUMNS = {
    "loan_id": "id",
    "as_of": {"sql": "date '2000-01-01' + to_months(3 * time)"},
    "originated_on": {"sql": "date '2000-01-01' + to_months(3 * orig_time)"},
    "original_principal": "balance_orig_time",
    "principal": "balance_time",
    "status": {
        "column": "status_time",
        "values": {ACTIVE: "open", DEFAULT: "default", PAYOFF: "repaid"},
    },
}


class Mortgage:
    def __init__(self, rows):
        self.rows = rows
        self.first, self.last = min(rows), max(rows)
        self.vintage = int(rows[self.first]["orig_time"])
        self.ending = rows[self.last]["status_time"]

    def has_vanished(self, time):
        return self.ending == ACTIVE and self.last < time

    def pays_off(self, time):
        return self.ending == PAYOFF and self.last == time

    def is_unseen(self, time):
        return self.vintage <= time < self.last and time not in self.rows

    def balance(self, time):
        if time < self.first:
            return Decimal(self.rows[self.first]["balance_orig_time"])
        latest = max(seen for seen in self.rows if seen <= time)
        return Decimal(self.rows[latest]["balance_time"])


@pytest.fixture(scope="module")
def raw(reference_data):
    loans = defaultdict(dict)
    with gzip.open(reference_data / FILE, "rt") as file:
        for row in csv.DictReader(file):
            loans[row["id"]][int(row["time"])] = row
    return [Mortgage(rows) for rows in loans.values()]


@pytest.fixture(scope="module")
def mortgages(reference_data, tmp_path_factory):
    book = Book(tmp_path_factory.mktemp("mortgages")).policy(frequency="quarter")
    file = reference_data / FILE
    book.source("tape", "snapshots", path=file, columns=COLUMNS, attributes=[])
    return book.build()


@pytest.fixture(scope="module")
def profile(mortgages):
    cells = mortgages.records("""
        select *, date_diff('quarter', date '2000-01-01', vintage) as number
        from marts.risk_profile""")
    return {(cell["number"], cell["age"]): cell for cell in cells}


def test_cells(profile, raw, reference_data):
    cells, _ = expected_tables(reference_data, "mortgages")
    for expected in cells:
        vintage, age = expected["vintage"], expected["age"]
        cell, time = profile[vintage, age], vintage + age
        loans = [loan for loan in raw if loan.vintage == vintage]
        unseen = [loan.balance(time) for loan in loans if loan.is_unseen(time)]
        paid_off = [loan.balance(time) for loan in loans if loan.pays_off(time)]
        vanished = sum(loan.has_vanished(time) for loan in loans)
        at_risk = cell["outstanding_loans"] - len(unseen) + len(paid_off)
        assert expected == {
            "vintage": vintage,
            "age": age,
            "loans": cell["originated_loans"],
            "cum. defaults": cell["ever_default_loans"],
            "cum. rate": six_places(cell["ever_default_loan_share"]),
            "cum. balance at default": cell["ever_default_amount"],
            "defaults at age": cell["default_loans"],
            "cum. payoffs": cell["repaid_loans"] - vanished,
            "at risk": at_risk,
            "hazard": six_places(cell["default_loans"] / at_risk),
            "balance at risk": cell["outstanding_amount"] - sum(unseen) + sum(paid_off),
        }


def test_calendar_periods(profile, raw, reference_data):
    _, periods = expected_tables(reference_data, "mortgages")
    for expected in periods:
        time = expected["period"]
        cells = [cell for key, cell in profile.items() if sum(key) == time]
        defaults = sum(cell["default_loans"] for cell in cells)
        at_risk = sum(cell["outstanding_loans"] for cell in cells)
        at_risk += sum(loan.pays_off(time) - loan.is_unseen(time) for loan in raw)
        assert expected == {
            "period": time,
            "at risk": at_risk,
            "defaults": defaults,
            "rate": six_places(defaults / at_risk),
        }


def test_the_quirks_are_counted(mortgages, raw):
    # A default is a loan's last row, so it too vanishes, and is then lost.
    counts = {
        "vanished_loans": sum(
            m.ending != PAYOFF and m.last < LAST_QUARTER for m in raw
        ),
        "late_entries": sum(m.first > max(m.vintage, 1) for m in raw),
        "gaps": sum(t + 1 not in m.rows for m in raw for t in m.rows if t < m.last),
        "old_vintages": len({m.vintage for m in raw if m.vintage < 1}),
    }
    assert all(counts.values())
    assert {check: mortgages.cases(check) for check in counts} == counts
    read = mortgages.value("select rows_read from meta.loads")
    assert mortgages.cases("duplicate_rows") == read - sum(len(m.rows) for m in raw)


def test_the_drivers_find_the_recession_and_the_vintages_before_it(mortgages):
    with mortgages.reader() as warehouse:
        fit = drivers.fit(warehouse.query("from model_inputs.driver_cells"))
    runs = fit.findings.filter(pl.col("multiple") > 1).sort("factor").to_dicts()
    years = [(r["factor"], r["first_date"].year, r["last_date"].year) for r in runs]
    (_, *recession), (_, *vintages) = years
    assert [factor for factor, *_ in years] == ["period", "vintage"]
    assert 2008 <= recession[0] <= 2009 <= recession[1] <= 2010
    assert 2005 <= vintages[0] <= 2006 <= vintages[1] <= 2007
