"""A triangle's ages, values and ragged rows."""

from datetime import date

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
        ("vintage,0,1\n2020,0,0\n2021,0,0", 1, "vintages are years"),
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
    assert triangle(text, columns={"vintage": "Cosecha"})["_line"] == [2, 3, 3]


def test_a_unit_makes_fractions_of_the_values(triangle, read):
    text = "vintage,weight,1,2\n2024-01,200,50,3%"
    assert sorted(triangle(text, unit="percent")["value"]) == [0.03, 50 / 100]
    assert sorted(triangle(text, unit="amount")["value"]) == [0.03, 50 / 200]
    assert list(triangle(text.replace("200", "0"), unit="amount").problems) == [2]
    with pytest.raises(ConfigError, match="by its weight"):
        triangle("vintage,1\n2024-01,50", unit="amount")
    with pytest.raises(ConfigError, match="unit is only for"):
        read("period,x\n2024-01,50\n", "macro", unit="percent")


def cells(table):
    columns = (table[name] for name in ("vintage", "age", "as_of", "value", "weight"))
    assert table.problems == {}
    return sorted(zip(*columns, strict=True))


def transposed(text, corner):
    lines = [line.split(",") for line in text.splitlines()]
    lines[0][0] = corner
    return "\n".join(",".join(line).rstrip(",") for line in zip(*lines, strict=True))


@pytest.mark.parametrize(
    ("text", "corner"),
    [
        ("vintage,0,1,2\n2024-01,0,1%,3%\n2024-02,0,2%,\n2024-03,0,,", "MOB"),
        ("vintage,weight,0,1\n2024-01,500,0,1%\n2024-02,300,0,", "age"),
        ("vintage,M1,M2,Mean\nJan-24,1%,3%,2%\nFeb-24,2%,,2%", ""),
        ("vintage,1,2\n2024-01,1%,3%\n2024-02,2%,", ""),
        ("vintage,Year 1,Year 2\n2020,1%,3%\n2021,2%,", "Loss year"),
        ("vintage,2024-01,2024-02\n2024-01,0,1%\n2024-02,,2%", "as_of"),
    ],
)
def test_ages_may_run_down_and_vintages_across(triangle, text, corner):
    upright = cells(triangle(text))
    assert cells(triangle(transposed(text, corner))) == upright != []


@pytest.mark.parametrize(
    ("heads", "months_per_period", "ages"),
    [
        ("Year 1,Year 2", 1, [12, 24, 12]),
        ("Year 1,Year 2", 3, [4, 8, 4]),
        ("1,2", 1, [12, 24, 12]),
        ("12,24", 3, [4, 8, 4]),
    ],
)
def test_yearly_vintages(triangle, heads, months_per_period, ages):
    text = f"vintage,{heads}\n2020,1%,3%\n2021,2%,"
    found = cells(triangle(text, months_per_period=months_per_period))
    years = [date(2020, 1, 1), date(2020, 1, 1), date(2021, 1, 1)]
    assert [cell[:2] for cell in found] == list(zip(years, ages, strict=True))
    assert [cell[3] for cell in found] == [0.01, 0.03, 0.02]


def test_a_year_over_a_column_is_its_last_day(triangle):
    found = cells(triangle("vintage,2020,2021\n2020,1%,3%\n2021,,2%"))
    assert [str(cell[2]) for cell in found] == ["2020-12-31", *["2021-12-31"] * 2]


def deals(step=1, **reaches):
    """A triangle whose rows, such as _2022_1, reach these ages."""
    ages = range(step, max(reaches.values()) + 1, step)
    lines = [",".join(["vintage", *map(str, ages)])]
    for name, reach in reaches.items():
        lines.append(name[1:].replace("_", "-") + ",0.01" * (reach // step))
    return "\n".join(lines)


@pytest.mark.parametrize(
    ("text", "months"),
    [
        (deals(_2022_1=12, _2022_2=9, _2022_3=6, _2022_4=3), [1, 4, 7, 10]),
        (deals(3, _2022_1=12, _2022_2=9, _2022_3=6, _2022_4=3), [1, 4, 7, 10]),
        (deals(_2021_4=6, _2022_1=6, _2022_2=6, _2022_3=3), [10, 1, 4, 7]),
        (deals(_2021_1=18, _2021_2=12, _2022_1=6), [1, 7, 1]),
        (deals(_2022_1=4, _2022_2=3, _2022_3=2, _2022_4=1), [1, 2, 3, 4]),
        (deals(3, _2022_1=6, _2022_2=6, _2022_3=3, _2022_4=3), [1, 2, 3, 4]),
        (
            "cohort,2022-03,2022-06,2022-09\n2022-1,0,0,0\n2022-2,,0,0\n2022-3,,,0",
            [1, 4, 7],
        ),
    ],
)
def test_the_edge_tells_deals_from_months(triangle, text, months):
    assert [day.month for day in sorted(set(triangle(text)["vintage"]))] == months


@pytest.mark.parametrize(
    "text",
    [
        deals(_2022_1=12, _2022_2=10, _2022_3=5, _2022_4=3),
        deals(_2022_01=12, _2022_02=9, _2022_03=6),
        deals(_2021_3=3, _2021_4=2, _2022_1=1),
    ],
)
def test_deals_that_the_edge_does_not_settle_are_a_question(triangle, text):
    with pytest.raises(DataError, match="months or the deals of a year"):
        triangle(text)
    assert triangle(text, date_format="%Y-%m").problems == {}
