"""42,535 real loans, one row each, against cells computed in pandas."""

from decimal import Decimal

import pandas as pd
import pytest

from support.books import Book
from support.real.expected_cells import expected_tables, six_places
from support.slow.agreement import assert_shares_sum_to_one
from support.synthetic.counted_books import section_of
from vintagelab.pipelines.report.sections.monitoring import maturity


@pytest.fixture(scope="module")
def lendingclub(reference_data, tmp_path_factory):
    file = reference_data / "loans/lendingclub/lendingclub_2007_2011.csv.gz"
    book = Book(tmp_path_factory.mktemp("lendingclub")).policy(
        segments=["grade", "term"]
    )
    return book.add("source", name="loans", preset="lendingclub", path=file).build()


def test_cells(lendingclub, reference_data):
    cells, _ = expected_tables(reference_data, "LendingClub")
    for expected in cells:
        (cell,) = lendingclub.records(f"""
            from marts.risk_profile
            where vintage = '{expected["vintage"]}-01' and age = {expected["age"]}""")
        assert expected == {
            "vintage": f"{cell['vintage']:%Y-%m}",
            "age": cell["age"],
            "loans": cell["originated_loans"],
            "funded": cell["originated_amount"],
            "cum. defaults": cell["ever_default_loans"],
            "count rate": six_places(cell["ever_default_loan_share"]),
            "cum. defaulted principal": cell["ever_default_amount"],
            "amount rate": six_places(cell["ever_default_amount_share"]),
        }


def test_control_totals(lendingclub, reference_data):
    _, totals = expected_tables(reference_data, "LendingClub")
    assert totals == lendingclub.records("""
        select
            year(vintage) as "issue year",
            sum(originated_loans) as loans,
            sum(originated_amount) as funded,
            sum(lost_loans) as "charged off"
        from marts.risk_profile
        where as_of = (select max(as_of) from marts.risk_profile)
        group by all order by all""")


def test_shares_sum_to_one(lendingclub):
    assert_shares_sum_to_one(lendingclub)


def test_it_has_a_maturity_window_and_its_grades_rank(lendingclub):
    for mart, risk in [
        ("segment_effects", "gap"),
        ("maturity_window_by_segment", "plateau_share"),
    ]:
        ranked = lendingclub.column(
            f"select segment from marts.{mart} "
            f"where segment_by = 'grade' order by {risk}"
        )
        assert ranked == list("ABCDEFG")
    # Every vintage has run off, so the window is a plain percentile.
    age = lendingclub.value("""
        select quantile_disc(age, 0.9) from (
            select age, unnest(range(first_default_loans)) from marts.vintage_cube
        )""")
    (finding,) = section_of(lendingclub, maturity).findings
    assert finding.startswith(f"The maturity window is {age} months")


def test_what_each_grade_and_term_earned_and_lost(lendingclub, reference_data):
    loans = pd.read_csv(
        reference_data / "loans/lendingclub/lendingclub_2007_2011.csv.gz",
        low_memory=False,
    )
    unpaid = (loans.funded_amnt - loans.total_rec_prncp).clip(lower=0)
    loans["lost"] = unpaid.where(loans.loan_status.str.endswith("Charged Off"), 0)
    amounts = ["total_rec_int", "total_rec_late_fee", "lost", "recoveries"]
    for attribute in ("grade", "term"):
        found = lendingclub.rows(f"""
            select
                sum(interest_amount), sum(fee_amount), sum(lost_amount),
                sum(recovered_amount)
            from marts.returns_by_segment
            where segment_by = '{attribute}'
                and as_of = (select max(as_of) from core.periods)
            group by segment order by segment""")
        expected = loans.groupby(attribute)[amounts].sum().to_numpy()
        assert pd.DataFrame(found).astype(float).to_numpy() == pytest.approx(
            expected, rel=0, abs=0.005
        )
    (stop,) = lendingclub.records("from marts.cut_offs where segment = 'E'")
    worst = loans[loans.grade > "E"][amounts].sum()
    assert float(stop["avoided_lost_amount"]) == pytest.approx(worst.lost, abs=0.005)
    assert float(stop["forgone_net_income_amount"]) == pytest.approx(
        worst.sum() - 2 * worst.lost, abs=0.005
    )


def test_a_group_by_of_the_cohorts_gives_what_loans_earned(lendingclub, reference_data):
    page = (reference_data / "loans/expected.md").read_text(encoding="utf-8")
    table = page.partition("## What LendingClub's loans earned")[2].split("\n## ")[0]
    lines = [line.split("|")[1:-2] for line in table.splitlines() if line[:2] == "| "]
    expected = {
        label.strip(): tuple(Decimal(cell.replace(",", "")) for cell in cells)
        for label, *cells in lines[1:]
    }
    found = lendingclub.rows("""
        select
            coalesce('Grade ' || grade || ', ' || term[:2] || ' months', 'All'),
            sum(originated_amount), sum(interest_amount), sum(fee_amount),
            sum(lost_amount), sum(recovered_amount)
        from marts.cohorts where as_of = (select max(as_of) from marts.cohorts)
        group by grouping sets ((grade, term), ())""")
    assert len(expected) >= 3
    assert expected == {
        label: tuple(round(amount, 2) for amount in sums)
        for label, *sums in found
        if label in expected
    }
