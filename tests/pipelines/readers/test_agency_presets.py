"""Fannie Mae and Freddie Mac. The rows written here are synthetic."""

from datetime import date

import polars as pl
import pytest

from vintagelab.pipelines.errors import DataError


def row(width, fields):
    """A line with these values at these places, which start at 1."""
    return "|".join(str(fields.get(n + 1, "")) for n in range(width)) + "\n"


def fannie(width, loan, month, balance, behind, closing=None):
    fixed = {2: loan, 4: "R", 8: "4.375", 10: "1000.00", 13: 360, 14: "112011", 26: "U"}
    return row(width, fixed | {3: month, 12: balance, 40: behind} | (closing or {}))


def freddie(width, loan, month, balance, behind, closing=None):
    return row(width, {1: loan, 2: month, 3: balance, 4: behind} | (closing or {}))


@pytest.mark.parametrize("width", [108, 113, 62])
def test_fannie_months(read, width):
    months = [
        ("112011", "0.00", "00"),
        ("122011", "990.00", "01"),
        ("012012", "990.00", "03"),
        ("022012", "990.00", "XX"),
        ("032012", "0.00", "XX", {44: "09", 46: "985.00", 54: 70, 59: 600, 60: 85}),
    ]
    text = "".join(fannie(width, "100000000001", *month) for month in months)
    tape = read(text, preset="fannie")
    assert tape.problems == {}
    assert tape["as_of"][::2] == [
        date(2011, 11, 30),
        date(2012, 1, 31),
        date(2012, 3, 31),
    ]
    assert tape["days_past_due"] == [0, 45, 105, 105, 105]
    assert tape["status"] == ["open"] * 4 + ["written_off"]
    assert tape["principal"] == [None, 990, 990, 990, 985]
    assert tape["sale_proceeds"] == [None] * 4 + [600 + 85]
    assert tape["interest_rate"][0] == 0.04375
    assert tape["originated_on"][0] == date(2011, 11, 1)
    assert tape["attributes"][0]["first_time_buyer"] is None


@pytest.mark.parametrize("mark", ["NULL", "\\N", "NA", "None"])
def test_an_export_that_marks_its_empty_values(read, mark):
    text = fannie(108, "7", "112011", "990.00", "00")
    text += fannie(108, "7", "122011", "0.00", "XX", {44: "01", 46: "985.00"})
    marked = "".join(
        "|".join(cell or mark for cell in line.split("|")) + "\n"
        for line in text.splitlines()
    )
    tape = read(marked, preset="fannie")
    assert tape.problems == {}
    assert tape["status"] == ["open", "repaid"]
    assert tape["principal"] == [990, 985]
    if mark in ("NULL", "\\N"):
        assert tape.rows == read(text, preset="fannie").rows


def test_each_closing_and_codes_that_nobody_knows(read):
    closings = {"01": "repaid", "06": "repaid", "96": "repaid", "15": "sold"}
    closings |= dict.fromkeys(["02", "03", "09", "97", "98"], "written_off")
    closings |= {"16": "sold", "42": None}
    text = "".join(fannie(108, c, "012012", 0, "XX", {44: c}) for c in closings)
    tape = read(text + fannie(108, "Z", "012012", 5, "ZZ"), preset="fannie")
    assert tape["status"][:-1] == list(closings.values())
    assert tape["lost_principal"] == [None] * 9 + [0, None, None]
    assert list(tape.problems) == [11, 12]
    assert (tape.problems[11]["value"], tape.problems[12]["value"]) == ("42", "ZZ")


def test_the_legacy_day_is_the_first_of_august(read):
    months = [("08/01/2007", "", "0"), ("09/01/2007", "70.5", "2")]
    text = "".join(row(31, {1: "7", 2: m, 5: b, 11: d}) for m, b, d in months)
    text += row(31, {1: "7", 2: "10/01/2007", 5: "70.5", 11: "X", 13: "03", 23: 50})
    tape = read(text, preset="fannie_performance")
    assert tape["as_of"] == [date(2007, month, 1) for month in (8, 9, 10)]
    assert tape["days_past_due"] == [0, 75, 75]
    assert tape["principal"] == [None, 70.5, 70.5]
    assert tape["sale_proceeds"] == [None, None, 50]


@pytest.mark.parametrize(
    ("width", "scores"), [(108, ["700", None]), (113, ["700", "720"])]
)
def test_fannie_scores_moved_to_a_later_field(read, width, scores):
    text = fannie(width, "A", "012012", 5, "00", {24: 700, 111: 690})
    text += fannie(width, "B", "012012", 5, "00", {111: 720})
    attributes = read(text, preset="fannie")["attributes"]
    assert [loan["credit_score"] for loan in attributes] == scores


@pytest.mark.parametrize(("width", "sign"), [(32, 1), (26, 1), (35, -1)])
def test_freddie_months(read, width, sign):
    proceeds = {14: sign * 100, 15: sign * 500.5}
    rows = [
        ("A", "201201", "900.00", "7"),
        ("A", "201202", "900.00", "RA"),
        ("A", "201203", "0.00", "RA", {9: "09", 27: 890} | proceeds),
        ("B", "201203", "0.00", "5", {9: "03", 15: "U", 16: sign * 20}),
        ("C", "201203", "0.00", "5", {9: "03", 15: "C"}),
        ("D", "201203", "0.00", "0", {9: "01"}),
    ]
    tape = read("".join(freddie(width, *r) for r in rows), preset="freddie_performance")
    assert tape.problems == {}
    assert tape["status"] == ["open", "default", *["written_off"] * 3, "repaid"]
    assert tape["days_past_due"][:2] == [225, 225]
    assert tape["principal"][:3] == [900, 900, 890 if width >= 27 else None]
    assert tape["sale_proceeds"] == [None, None, 600.5, 20, None, None]
    assert tape["lost_principal"] == [None, None, None, None, 0, None]


def test_freddie_write_offs_with_no_proceeds(read):
    closings = [
        {7: "201206"},  # The seller has settled a defect.
        {7: "Y"},
        {7: "N"},
        {},
        {15: 10, 16: -30},  # More was paid back than came in.
        {7: "201206", 15: 500},
    ]
    text = "".join(
        freddie(32, loan, "201203", 0, "RA", {9: "09", 27: 890} | closing)
        for loan, closing in enumerate(closings)
    )
    tape = read(text, preset="freddie_performance")
    assert tape.problems == {}
    assert tape["lost_principal"] == [0, 0, None, None, None, None]
    assert tape["sale_proceeds"] == [None] * 5 + [500]


@pytest.mark.parametrize("width", [27, 31, 32])
def test_freddie_loans_are_granted_in_the_quarter_of_their_id(read, width):
    first_payments = {
        "F20Q10000001": "202002",
        "F20Q10000002": "202004",
        "F20Q10000003": "202102",
        "F199Q4000001": "200001",
    }
    unknown = {1: 9999, 3: 9, 7: 99, 9: 999, 10: 999, 12: 999, 14: 9, 18: 99, 23: 99}
    known = {11: 66000, 13: "2.875", 17: "MD", 22: 180}
    text = "".join(
        row(width, unknown | known | {20: loan, 2: month})
        for loan, month in first_payments.items()
    )
    loans = read(text, "loans", preset="freddie_origination")
    assert loans["originated_on"] == [
        *(date(2020, month, 1) for month in (1, 2, 3)),
        date(1999, 11, 1),
    ]
    assert {k: v for k, v in loans["attributes"][0].items() if v} == {"state": "MD"}


def test_only_a_forbearance_plan_is_forborne(read):
    plans = list(enumerate("FRT", start=1))
    tapes = {
        "fannie": [fannie(108, n, "062020", 9, "00", {102: plan}) for n, plan in plans],
        "freddie_performance": [
            freddie(32, n, "202006", 9, "0", {30: plan}) for n, plan in plans
        ],
    }
    for preset, rows in tapes.items():
        assert read("".join(rows), preset=preset)["is_forborne"] == [1, 0, 0]


def test_a_parquet_copy_goes_by_position_too(read, tmp_path):
    cells = freddie(32, "A", "201201", "900.00", "2").strip().split("|")
    copy = pl.DataFrame({f"x{n}": [cell] for n, cell in enumerate(cells)})
    copy.write_parquet(tmp_path / "copy")
    assert read(tmp_path / "copy", preset="freddie_performance")["principal"] == [900]


def test_the_wrong_file_for_a_preset_is_refused(read):
    with pytest.raises(DataError, match="which the preset needs"):
        read(row(25, {1: "7", 2: "R", 5: 1000}), preset="fannie")


def test_the_real_freddie_loans(read, reference_data):
    path = reference_data / "loans/freddie/sampler.csv"
    loans, plain = read(path, "loans", preset="freddie_origination"), pl.read_csv(path)
    assert (loans["loan_id"], loans.problems) == (plain["id_loan"].to_list(), {})
    assert sum(loans["original_principal"]) == plain["orig_upb"].sum()
    assert set(loans["originated_on"]) == {date(2020, m, 1) for m in (1, 2, 3)}
    assert sum(a["credit_score"] is None for a in loans["attributes"]) == 4
    assert sum(a["cltv"] is None for a in loans["attributes"]) == 1
