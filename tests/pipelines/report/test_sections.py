import pytest

from support.reports import Page, findings_of
from vintagelab.pipelines.errors import FitError

HEADER = "loan_id,originated_on,original_principal,as_of,principal,days_past_due,status"


def told(book):
    book.refresh()
    return " ".join(findings_of(book))


def test_the_book_and_its_years(planted):
    size, position, *_ = findings_of(planted)
    assert size == (
        "The book covers 360 loans with an original principal of 36,000, in 36 "
        "monthly vintages (January 2020 to December 2022)."
    )
    # (36 + 3) / 360 now, and (24 + 3) / 240 a year before.
    assert position == (
        "At 31 December 2022 the non-performing loan (NPL) ratio is 10.83% of 36,000 "
        "outstanding on 360 open loans. A year earlier it was 11.25%."
    )
    # Of 120 loans a year, 12 are bad, 3 more in 2021, and 2 more in October 2021:
    # April 2021 is 6 months old then, and October 2020 is 12.
    rows = Page.of(planted).rows
    assert ["2020", "120", "12,000", "10.00%", "11.67%", "10.00%", "10.00%"] in rows
    assert ["2021", "120", "12,000", "14.17%", "12.50%", "–", "12.50%"] in rows
    assert ["2022", "120", "12,000", "–", "–", "–", "10.00%"] in rows


def test_the_planted_period_and_vintages_are_named(planted):
    text = " ".join(findings_of(planted))
    # 20 points in 1 period of 36, and 10 points in 3 vintages of 36, less their means.
    assert "peaked in October 2021. It raised the NPL ratio by 19.44 percentage" in text
    assert "The worst run of vintages was March 2021 to May 2021." in text
    assert "a mean of 9.17 percentage points" in text


def test_a_table_of_unknown_units_is_not_shown_in_percent(planted):
    # 700 in 1 period of 7, less the mean of 100.
    expected = "peaked in period 3. It raised inputs.claims.value by 600 against"
    assert expected in " ".join(findings_of(planted))


def test_the_age_chart_includes_the_intercept_and_the_parts_add_up(planted):
    page = Page.of(planted)
    ages = page.chart_data("place", "estimate")
    assert ages["estimate"] == pytest.approx([100 + 10 * age**2 for age in range(5)])
    parts = page.chart_data("observed", "Age", "Period")
    sums = [sum(pair) for pair in zip(parts["Age"], parts["Period"], strict=True)]
    assert sums == pytest.approx(parts["observed"], abs=1e-3)


def test_three_loans_with_a_missing_month_and_a_bad_row(book):
    tape = f"""{HEADER}
        a,2024-01-05,100,2024-01-31,100,0,open
        b,2024-01-05,300,2024-01-31,300,0,open
        a,2024-01-05,100,2024-03-31,100,0,open
        a,2024-01-05,100,2024-03-31,100,0,open
        b,2024-01-05,300,2024-03-31,300,91,open
        c,2024-03-05,600,2024-03-31,600,0,open
        d,2024-03-05,600,never,600,0,open"""
    text = told(book.source("tape", "snapshots", tape, on_error="quarantine"))
    assert "ratio is 30.00% of 1,000 outstanding on 3 open loans." in text
    assert "No file covers February 2024." in text
    assert 'leave out 1 bad row of the 7 in source "tape"' in text
    assert 'Model "apc": Skipped. Too few' in text
    page = Page.of(book)
    assert ["tape", "snapshots", "1", "7", "5", "1", "1"] in page.rows
    assert page.chart_data("npl")["npl"] == [0, None, 0.3]
    assert page.chart_data("bad_share")["bad_share"] == [0, 0.75, 0]
    checks = [row[0] for row in page.rows]
    assert checks.index("missing_periods") < checks.index("falling_losses")


@pytest.mark.long
def test_one_quarter_by_count_with_an_older_vintage(book):
    tape = """loan_id,originated_on,original_principal,as_of,days_past_due
        a,2023-08-05,900,2024-06-30,120
        b,2024-05-05,100,2024-06-30,0"""
    text = told(book.source("tape", "snapshots", tape).policy(frequency="quarter"))
    assert "2 loans in 2 quarterly vintages (2023 Q3 to 2024 Q2)" in text
    assert "ratio is 50.00% of 2 open loans." in text
    assert "Every rate is by count" in text
    assert "Only survivors were seen of 1 vintage" in text
    assert ["2023 (survivors)", "1", "100.00%"] in Page.of(book).rows


def test_a_remnant_is_called_one(book):
    tape = f"""{HEADER}
        a,2024-01-05,950,2024-01-31,950,0,open
        b,2024-01-05,50,2024-01-31,50,0,open
        a,2024-01-05,950,2024-02-29,0,0,repaid
        b,2024-01-05,50,2024-02-29,50,91,open"""
    text = told(book.source("tape", "snapshots", tape))
    assert "ratio is 100.00% of 50 outstanding" in text
    assert "run off to 5.00% of its largest size" in text


@pytest.mark.long
def test_a_closed_book_rebuilt_from_outcomes(book):
    loans = """
        loan_id,originated_on,original_principal,status,last_paid_on,lost_principal
        a,2020-01-05,600,repaid,2020-06-05,
        b,2020-01-05,400,written_off,2020-03-05,250"""
    text = told(book.source("loans", "outcomes", loans))
    assert "Nothing is outstanding" in text
    assert "Losses came to 25.00% of the principal granted." in text
    assert "reconstructed from final outcomes" in text
    assert "the latest year's rates describe only its last loans" in text
    assert "its lack of cures, are that convention" in Page.of(book).text


def test_a_failed_model_keeps_its_charts_but_makes_no_claim(book):
    cells = [
        {"age": age, "period": period, "value": age + 9 * (period == 2)}
        for age in range(4)
        for period in range(5)
    ]
    book.source("cells", "table", cells)
    book.add("model", name="m", kind="apc.intrinsic", **{"from": "inputs.cells"})
    assert "peaked in period 2" in told(book)

    book.write("cells.csv", cells[:2]).build()
    assert 'Model "m": Stale.' in " ".join(findings_of(book))
    with pytest.raises(FitError):
        book.refresh()
    nothing, failure = findings_of(book)
    assert "no loan history" in nothing
    assert "Failed, so its results are stale" in failure
    assert book.value("select message from meta.models where model = 'm'") in failure
    page = Page.of(book)
    assert "These results are stale" in page.text
    assert len(page.drawings["charts"]) == 3
