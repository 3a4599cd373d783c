from datetime import date

import pytest

from support.books import Book
from vintagelab.pipelines import DataError

FILES = {
    "fred": """
        observation_date,UNRATE,Real GDP
        2024-01-01,3.7,.
        2024-02-01,0,
        2024-03-01,.,.
        2024-04-01,3.9,""",
    "old_fred": "DATE,GDPC1\n1947-01-01,2182.68\n1947-04-01,2176.89",
    "long": """
        date,series,value,unit
        2023-09-30,hpi,100,index
        2023-12-31,hpi,101.5,index
        2023-12-31,hpi,101.5,index
        2024-03-31,hpi,.,index""",
    "yearly": "Year;inflacja\n2022;14,4%\n2023;11,4%",
    "faulty": "quarter,a,b\n2024Q1,1,oops\n2024Q2,2,3\n2024Q2,2,4",
}


@pytest.fixture(scope="module")
def economy(tmp_path_factory):
    book = Book(tmp_path_factory.mktemp("macro"))
    for name, rows in FILES.items():
        book.source(name, "macro", rows, on_error="quarantine")
    book.build()
    return book.source("revised", "macro", "period,UNRATE\n2024-04,4.0").build()


def series(book, name, relation="marts.macro"):
    return book.rows(
        f"select period, value, months_per_period from {relation} "
        f"where series = '{name}' order by period"
    )


def test_zero_is_a_value_a_dot_is_not_and_a_later_file_restates(economy):
    assert series(economy, "UNRATE") == [
        (date(2024, 1, 1), 3.7, 1),
        (date(2024, 2, 1), 0, 1),
        (date(2024, 4, 1), 4.0, 1),
    ]
    first = economy.value("select min(loaded_at) from meta.loads")
    earlier = f"marts.macro(analysis_date := '{first}')"
    assert series(economy, "UNRATE", earlier)[-1][1] == 3.9


def test_a_period_is_its_first_day_at_the_series_own_frequency(economy):
    assert series(economy, "GDPC1")[0] == (date(1947, 1, 1), 2182.68, 3)
    assert series(economy, "hpi") == [
        (date(2023, 7, 1), 100, 3),
        (date(2023, 10, 1), 101.5, 3),
    ]
    assert series(economy, "inflacja") == [
        (date(2022, 1, 1), 0.144, 12),
        (date(2023, 1, 1), 0.114, 12),
    ]


def test_each_cell_of_a_wide_file_is_accounted_for(economy):
    assert economy.rows(
        "select rows_read, rows_loaded, rows_duplicate, rows_rejected "
        "from meta.loads where source = 'faulty'"
    ) == [(6, 2, 1, 3)]
    assert economy.rows(
        "select column_name, value from meta.rejected_rows where line = 2"
    ) == [("b", "oops")]
    assert economy.column("from core.attributes") == []


def test_a_daily_series_is_refused(book):
    book.source("rates", "macro", "DATE,DGS10\n2024-01-02,3.95\n2024-01-03,3.91")
    with pytest.raises(DataError, match=r"DGS10.*give it monthly"):
        book.build()


def test_one_series_at_two_frequencies_is_refused(book):
    book.source("q", "macro", "period,u\n2023Q1,1\n2023Q2,2\n2023Q3,3")
    book.source("m", "macro", "period,u\n2023-11,1\n2023-12,2")
    with pytest.raises(DataError, match=r"q\.csv.*different frequencies"):
        book.build()
