"""Fannie Mae's loans of 2017, through the pandemic, against a count of the file."""

import csv
import gzip
from collections import Counter
from decimal import Decimal


def test_the_forborne_loans_and_their_balances(book, reference_data):
    path = reference_data / "loans/fannie/2017Q1-part.csv.gz"
    with gzip.open(path, "rt") as file:
        rows = [row for row in csv.reader(file, delimiter="|") if row[101] == "F"]
    balances = Counter()
    for row in rows:
        if not row[43]:
            balances[row[2]] += Decimal(row[11])
    book.source("tape", "snapshots", path=str(path), preset="fannie").build()
    ever = book.value("""
        select sum(ever_forborne_loans) from marts.forbearance
        where as_of = (select max(as_of) from marts.forbearance)""")
    assert ever == len({row[1] for row in rows}) == 21
    assert balances == dict(
        book.rows("""
            select strftime(as_of, '%m%Y'), sum(forborne_amount) from marts.forbearance
            where forborne_loans > 0 group by all""")
    )
