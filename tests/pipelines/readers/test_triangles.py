"""A triangle's ages, values and ragged rows."""

import pytest

from vintagelab.pipelines.errors import ConfigError, DataError


@pytest.fixture
def triangle(read):
    return lambda text, **options: read(text + "\n", "triangle", **options)


@pytest.mark.parametrize(
    ("text", "months_per_period", "ages"),
    [
        ("vintage,Year 1,Year 2\n2020-01,0,0", 1, [12, 24]),
        ("vintage,Año 1,Año 2\n2020Q1,0,0", 3, [4, 8]),
        ("vintage,Q1,Q2\n2020-01,0,0", 1, [3, 6]),
        ("vintage,MOB 3,MOB 6\n2020Q1,0,0", 3, [1, 2]),
        ("vintage,3m,6m\n2020-01,0,0", 1, [3, 6]),
        ("vintage,Age 3,Age 6\n2020Q1,0,0", 3, [3, 6]),
        ("vintage,mob,value\n2020Q1,3,0\n2020Q1,6,0", 3, [1, 2]),
        # The edge shows that these ages are months.
        ("vintage,3,6\n2020Q1,0,0\n2020Q2,0,", 1, [3, 3, 6]),
    ],
)
def test_ages_are_in_the_policys_periods(triangle, text, months_per_period, ages):
    assert sorted(triangle(text, months_per_period=months_per_period)["age"]) == ages


def test_an_age_that_the_user_converts_is_not_converted_again(triangle):
    columns = {"age": {"sql": "mob / 3"}}
    text = "vintage,mob,value\n2020Q1,6,0"
    assert triangle(text, months_per_period=3, columns=columns)["age"] == [2]


@pytest.mark.parametrize(
    ("text", "months_per_period", "message"),
    [
        ("vintage,MOB 3,MOB 4\n2020Q1,0,0", 3, "'MOB 4' counts months"),
        ("vintage,30 days,60 days\n2020-01,0,0", 1, "'30 days' counts days"),
        ("vintage,0,1\n2023Q1,0,0", 1, 'Set frequency = "quarter"'),
        ("vintage,0\n2023-01,0\n2023-04,0\n2023-07,0", 1, 'frequency = "quarter"'),
        ("vintage,0,1\n2020,0,0\n2021,0,", 1, "vintages are years"),
        ("vintage,0\n2020-01,0\n2021-01,0\n2022-01,0", 3, "vintages are years"),
        ("vintage,01/02/2024,01/03/2024\n2024-01,0,0", 1, "the header is ambiguous"),
    ],
)
def test_units_that_do_not_fit_are_refused(triangle, text, months_per_period, message):
    with pytest.raises(DataError, match=message):
        triangle(text, months_per_period=months_per_period)


def test_a_row_may_stop_at_its_last_age_if_its_line_is_ended(triangle, read):
    text = "vintage,weight,1,2\n2024-01,9,0.01,0.02\n2024-02,9,0.03"
    assert sorted(triangle(text)["value"]) == [0.01, 0.02, 0.03]
    assert list(triangle(text + "\n2024-03").problems) == [4]
    with pytest.raises(DataError, match="cut off inside line 3"):
        read(text, "triangle")


def test_a_dated_line_is_no_total(triangle):
    text = "segment,Cosecha,0,1\nTotal,202402,0.01,\ncar,202401,0,0\nTotal,,0,0"
    cells = triangle(text, columns={"vintage": "Cosecha"})
    assert cells["_line"] == [2, 3, 3]


def test_a_unit_makes_fractions_of_the_values(triangle, read):
    text = "vintage,weight,1,2\n2024-01,200,50,3%"
    assert sorted(triangle(text, unit="percent")["value"]) == [0.03, 50 / 100]
    assert sorted(triangle(text, unit="amount")["value"]) == [0.03, 50 / 200]
    assert list(triangle(text.replace("200", "0"), unit="amount").problems) == [2]
    with pytest.raises(ConfigError, match="by its weight"):
        triangle("vintage,1\n2024-01,50", unit="amount")
    with pytest.raises(ConfigError, match="unit is only for"):
        read("period,x\n2024-01,50\n", "macro", unit="percent")
