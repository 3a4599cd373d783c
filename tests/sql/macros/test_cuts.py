"""marts.cohorts and the macros' cuts, against books built from the chosen loans."""

import pytest

from support.books import Book
from support.slow import marts as slow_marts
from support.slow.agreement import assert_same_rows
from support.slow.loans import Rules, slow_book
from support.synthetic.messy_tapes import messy_tape
from vintagelab import sql
from vintagelab.warehouse import WarehouseError

SUMS = [
    f"{name}_{unit}"
    for name in ("originated", "outstanding", "default", "ever_default", "lost")
    for unit in ("amount", "loans")
]
SUMMED = ", ".join(f"sum({name}) as {name}" for name in SUMS)
CASH = """
    loan_id,as_of,originated_on,original_principal,principal,days_past_due,status,\
lost_principal,recovered,interest_paid,age,age_attribute,order
    A,2024-01-31,2024-01-05,100,100,0,open,0,0,1,old,x,it's
    A,2024-02-29,2024-01-05,100,0,0,written_off,100,0,1,old,x,it's
    A,2024-03-31,2024-01-05,100,0,0,written_off,100,30,1,old,x,it's
    B,2024-01-31,2024-01-05,50,50,0,open,0,0,2,young,x,
    B,2024-02-29,2024-01-05,50,40,0,open,0,0,4,young,x,
    B,2024-03-31,2024-01-05,50,30,0,open,0,0,5,young,x,"""


def crossed(seed):
    """`pair` is the two attributes as one, which needs no cross."""
    return [
        row | {"pair": " × ".join(row[k] or "(missing)" for k in ("product", "region"))}
        for row in messy_tape(seed)
    ]


@pytest.fixture(
    scope="module",
    params=[7, *(pytest.param(seed, marks=pytest.mark.long) for seed in (8, 9, 10))],
)
def messy(request, tmp_path_factory):
    book = Book(tmp_path_factory.mktemp("cuts")).policy(segments=["product", "region"])
    book.tape = crossed(request.param)
    return book.source("tape", "snapshots", book.tape).build()


@pytest.mark.parametrize(
    ("attribute", "label"),
    [
        (None, "null"),
        ("product", "product"),
        ("region", "region"),
        ("pair", "product || ' × ' || region"),
    ],
)
def test_every_cut_of_the_cohorts_is_what_its_loans_add_up_to(messy, attribute, label):
    slow = slow_book(messy.tape, Rules(segments=[attribute] if attribute else []))
    keys = ["segment", "vintage", "as_of", "age"]
    expected = [
        {name: cell.get(name) for name in (*keys, *SUMS)}
        for cell in slow_marts.risk_profile(slow, by_segment=bool(attribute))
    ]
    found = messy.records(f"""
        select {label} as segment, vintage, as_of, age, {SUMMED}
        from marts.cohorts group by all""")
    assert_same_rows(found, expected, keys if attribute else keys[1:])


@pytest.mark.parametrize("macro", ["vintage_table", "triangle", "calendar_triangle"])
def test_two_attributes_give_the_rows_of_their_pairs(messy, macro):
    found = messy.rows(f"from {macro}(rows_by := ['product', 'region'])")
    assert len(found) > 3
    assert found == messy.rows(f"from {macro}(rows_by := 'pair', flag_thin := true)")


def test_a_filter_and_a_span_give_a_group_by_of_the_cohorts(messy):
    first, second, *_ = messy.column(
        "select distinct region from marts.cohorts order by all desc"
    )
    found = messy.rows(f"""
        select vintage, age, numerator, denominator, loans, is_thin from curves(
            'npl_ratio', ['month', 'product'],
            filter := {{region: ['{first}', '{second}']}}
        ) order by all""")
    assert found == messy.rows(f"""
        select strftime(vintage, '%Y-%m × ') || product, age, sum(default_amount),
            sum(outstanding_amount), sum(outstanding_loans), sum(outstanding_loans) < 30
        from marts.cohorts where region in ('{first}', '{second}')
        group by all order by all""")


def test_a_filter_may_name_what_is_no_segment_and_go_with_an_analysis_date(messy):
    (expected,) = messy.rows(
        "select * exclude vintage from triangle(rows_by := 'lender') "
        "where vintage = 'north'"
    )
    assert [expected] == messy.rows("""
        select * exclude (vintage, thin_ages) from triangle(
            rows_by := 'lender', filter := {lender: 'north'},
            analysis_date := '2999-01-01'
        )""")


def test_the_triangle_lists_the_ages_at_which_few_loans_are_left(messy):
    expected = messy.rows("""
        select product, list(age order by age) from (
            select product, age from marts.cohorts group by all
            having sum(outstanding_loans) < 30 and sum(outstanding_amount) > 0
        ) group by all order by all""")
    assert expected == messy.rows(
        "select vintage, thin_ages "
        "from triangle(rows_by := 'product', flag_thin := true)"
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            "curves(filter := {product: 'yacht'})",
            "product has no segment yacht. It has",
        ),
        ("curves(filter := {colour: 'red'})", "no attribute colour"),
        ("curves(rows_by := ['year', 'product', 'it''s'])", "no attribute it's"),
        ("vintage_table(filter := 'product = 1')", "Write a filter as"),
        ("marts.cohorts(attribute := 'lender')", "no column for lender"),
    ],
)
def test_a_wrong_cut_is_an_error_and_not_an_empty_table(messy, call, message):
    with pytest.raises(WarehouseError, match=message):
        messy.rows(f"from {call}")


def test_cohorts_follow_the_segments_and_their_limit(book):
    book.source("tape", "snapshots", CASH).build()
    cash = "recovered_amount, interest_amount, fee_amount from marts.cohorts"
    assert book.rows(f"select age, {cash} order by all") == [
        (0, 0, 3, None),
        (1, 0, 5, None),
        (2, 30, 6, None),
    ]
    fixed = set(book.records("from marts.cohorts")[0])
    names = (sql.FOLDER / "slices/cuts/cohort_names.sql").read_text("utf-8")
    assert {name for name in fixed if f"'{name}'" not in names} == set()

    book.policy(segments=["age", "age_attribute", "order"]).build()
    assert book.rows(f"""
        select age_attribute_attribute, age_attribute, "order", {cash}
        where age = 2 order by all""") == [
        ("old", "x", "it's", 30, 1, None),
        ("young", "x", "(missing)", 0, 5, None),
    ]
    assert "value or band" in book.value("""
        select description from meta.dictionary
        where table_name = 'cohorts' and column_name = 'order'""")
    assert book.rows("from marts.cohorts order by all") == book.rows(
        "from marts.cohorts(analysis_date := '2999-01-01') order by all"
    )
    assert book.cases("too_many_cohorts") == 0

    book.policy(max_cohort_rows=5).build()
    assert book.rows("from checks.too_many_cohorts") == [(2, 6, 5)]
    assert book.rows("from marts.cohorts") == []
    assert book.value("select count(*) from marts.risk_profile") == 3
