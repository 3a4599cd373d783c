from datetime import date

import pytest

from support.books import Book
from support.tapes import two_loans
from vintagelab.pipelines import DataError
from vintagelab.pipelines.config import read_config
from vintagelab.pipelines.config.policy import Policy
from vintagelab.pipelines.load.plan import find_arrivals

SEGMENTS = """
    vintage,segment,weight,MOB 0,MOB 1,MOB 2,note
    2024-01,car,100,0,1.2%,2%,x
    2024-01,card,300,0%,4%,,x
    2024-02,car,,1%,3%,,x
    2024-02,card,50,2%,5%,,x
    2024-03,car,10,1%,,,x
    2024-03,card,30,3%,,,x
    2024-03,Total,40,2.6%,,,x"""


@pytest.fixture(scope="module")
def segmented(tmp_path_factory):
    book = Book(tmp_path_factory.mktemp("triangle"))
    return book.source("triangle", "triangle", SEGMENTS).build()


def test_zero_is_a_value_a_blank_is_not_and_percent_is_a_fraction(segmented):
    assert segmented.rows("""
        select segment, period, age, value from marts.lexis_by_segment
        where vintage = '2024-01-01' order by all""") == [
        ("car", date(2024, 1, 1), 0, 0),
        ("car", date(2024, 2, 1), 1, 0.012),
        ("car", date(2024, 3, 1), 2, 0.02),
        ("card", date(2024, 1, 1), 0, 0),
        ("card", date(2024, 2, 1), 1, 0.04),
    ]
    assert "'note'" in segmented.value("select notes from meta.loads")


def test_a_total_is_stated_or_needs_every_segment_with_its_weight(segmented):
    assert segmented.rows(
        "select month(vintage), age, value, weight from marts.lexis"
    ) == [
        (1, 0, 0, 400),
        (1, 1, pytest.approx((1.2 + 12) / 400), 400),
        (3, 0, 0.026, 40),
    ]
    assert segmented.cases("unpooled_cells") == 3


def test_the_mean_curve_is_weighted_where_every_vintage_has_a_weight(segmented):
    curve = "age, vintages, denominator, mean, p25"
    assert segmented.rows(f"select measure, {curve} from marts.mean_curve") == [
        pytest.approx(("npl_ratio", 0, 2, 440, 40 * 0.026 / 440, 0.026 / 4)),
        pytest.approx(("npl_ratio", 1, 1, 400, 0.033, 0.033)),
    ]
    assert segmented.rows(f"""
        select {curve} from marts.mean_curve_by_segment
        where age = 1 order by segment""") == [
        pytest.approx((1, 2, None, (0.012 + 0.03) / 2, 0.0165)),
        pytest.approx((1, 2, 350, (300 * 0.04 + 50 * 0.05) / 350, 0.0425)),
    ]


def test_ages_and_dates_long_or_wide_fill_one_table(book):
    book.policy(frequency="quarter")
    book.source("a", "triangle", "vintage;MOB 0;MOB 3\n2020Q1;0,01;0,02")
    book.source("b", "triangle", "cohort,2020Q2,2020Q3\n2020Q2,0.03,0.04\n2020Q3,,0.05")
    book.source("c", "triangle", "vintage,age,value\n2020Q4,0,0.06\n2020Q4,1,")
    book.source(
        "d",
        "triangle",
        "vintage,as_of,value\n2020Q1,2020-09-30,0.07\n2020Q1,2020-08-31,0.9",
    )
    cells = "select quarter(vintage), quarter(period), age, value from marts.lexis"
    assert book.build().rows(cells) == [
        (1, 1, 0, 0.01),
        (1, 2, 1, 0.02),
        (1, 3, 2, 0.07),
        (2, 2, 0, 0.03),
        (2, 3, 1, 0.04),
        (3, 3, 0, 0.05),
        (4, 4, 0, 0.06),
    ]


def test_a_triangle_alone_reaches_a_model_and_the_report(book):
    shock = date(2021, 7, 1)
    rows = [
        {"vintage": f"{2020 + v // 12}-{v % 12 + 1:02}"}
        | {
            age: 0.002 * age + 0.03 * (v + age == 18) + 1e-4 * ((v * age) % 3)
            if v + age < 24
            else ""
            for age in range(12)
        }
        for v in range(24)
    ]
    report = book.source("triangle", "triangle", rows).refresh().report
    peak = "select arg_max(date, estimate) from results.apc_effects where factor = "
    assert book.value(f"{peak} 'period'") == shock
    assert "Hard times, July 2021" in report.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("vintage,0,1,2\n2020Q1,0,0,0\n2020Q2,0,0,\n2020Q3,0,,", "do not count months"),
        ("vintage,as_of,0,1\n2020-01,2020-02-29,0,0", "Drop the wrong one"),
        ("vintage,0,1,dpd90\n2020-01,0,0,5", "'dpd90' cannot all be of one age"),
    ],
)
def test_a_triangle_that_could_be_misread_is_refused(book, rows, message):
    with pytest.raises(DataError, match=message):
        book.source("triangle", "triangle", rows).build()


def test_a_new_frequency_reads_the_ages_again(segmented):
    config = read_config(segmented.config)
    quarterly = config.model_copy(update={"policy": Policy(frequency="quarter")})
    with segmented.reader() as warehouse:
        assert find_arrivals(warehouse, config).files == []
        assert [
            f.months_per_period for f in find_arrivals(warehouse, quarterly).files
        ] == [3]


def test_a_triangle_does_not_mix_with_loans(book):
    two_loans(book).source("triangle", "triangle", "vintage,0\n2020-01,0.01")
    with pytest.raises(DataError, match="a warehouse of its own"):
        book.build()
