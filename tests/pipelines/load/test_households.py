"""The household model's sources: what is refused, and which rows count."""

import pytest

from vintagelab.pipelines.errors import DataError

HEADER = "household_id,implicate,weight,age,education,household_size,liquid_assets\n"


@pytest.mark.parametrize(
    ("kind", "rows", "message"),
    [
        ("households", HEADER + "7,1,-3,40,2,1,0", 'line 2, column "weight".* "-3"'),
        ("labour", "worker_type,quarter,EU,UE\nall,2020Q1,3.1,0.4", '"EU".* "3.1"'),
        ("funding", "quarter,CF\n2020Q1,4.5", 'column "CF", value "4.5"'),
    ],
)
def test_a_value_out_of_bounds_is_a_bad_row(book, kind, rows, message):
    with pytest.raises(DataError, match=message):
        book.source(kind, kind, rows).build()


def test_the_first_imputed_copy_and_the_later_load_count(book):
    book.source("survey", "households", HEADER + "7,1,5,40,2,1,100\n7,2,5,40,2,1,900")
    book.source("loans", "household_loans", "household_id,balance\n7,50\n7,50")
    book.source("funding", "funding", "quarter,CF\n2020Q1,0.01\n2020Q2,0.02").build()
    book.source("revised", "funding", "quarter,CF\n2020Q2,0.03").build()
    assert book.column("select liquid_assets from model_inputs.survey_households") == [
        100
    ]
    assert book.column("select balance from model_inputs.survey_loans") == [50, 50]
    costs = book.column(
        "select cost_of_funds from model_inputs.funding_costs order by period"
    )
    assert costs == [0.01, 0.03]


def test_flags_may_be_words(book):
    words = ["True", "FALSE", "yes", "0"]
    rows = "".join(f"{word},{n},1,5,40,2,1,0\n" for n, word in enumerate(words))
    book.source("survey", "households", "is_female," + HEADER + rows).build()
    query = "select is_female from model_inputs.survey_households order by household_id"
    assert book.column(query) == [1, 0, 1, 0]
