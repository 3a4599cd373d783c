"""Totals, cuts and stray marks, each beside the sound file that it resembles."""

from decimal import Decimal

import openpyxl
import pytest

from vintagelab.pipelines.errors import DataError

HEADER = "loan_id;paid_on;amount\n"


def payments(amounts):
    return HEADER + "\n".join(f"A;2024-01-15;{amount}" for amount in amounts.split("|"))


def test_a_file_of_no_payments_is_read(read):
    assert read(HEADER, "payments").reading.rows == 0


@pytest.mark.parametrize(
    "label", ["Total cartera", "Suma całkowita", "Total: 1 payments", "TOTAL A PAGAR"]
)
def test_a_total_may_be_a_phrase(read, label):
    paid = read(f"{payments('10')}\n{label};;10\n;{label};10\n", "payments")
    assert (paid["_line"], paid.reading.skipped_lines) == ([2], 2)


def test_a_name_that_starts_like_a_total_is_not_dropped(read):
    lines = "Total Bank;2024-01-15;1\nTotal Bank;;2\nSUM-1;;3\nTotal 7;2024-13-45;4\n"
    assert list(read(HEADER + lines, "payments").problems) == [3, 4, 5]
    assert read("firm,x\nShell,1\nTotal Energies,2\n", "table")["x"] == [1, 2]


def test_an_uncalculated_formula_is_harmless_in_a_total(read, tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["loan_id", "paid_on", "amount"],
        ["A", "2024-01-15", 10],
        ["Total", None, "=SUM(C2:C2)"],
    ):
        book.active.append(row)
    book.save(tmp_path / "paid.xlsx")
    assert read(tmp_path / "paid.xlsx", "payments")["amount"] == [10]


@pytest.mark.parametrize(
    "amounts",
    ["950,00|1.200,00|1.2", "950,00|1.200,00|12", "5|7|12.", "5|-", "1.25|2.75|3.15|4"],
)
def test_an_evident_cut_in_the_last_number_is_refused(read, amounts):
    with pytest.raises(DataError, match="cut off inside line"):
        read(payments(amounts), "payments")


@pytest.mark.parametrize(
    "amounts", ["33.33|33.33|100", "33.5|120|12", "1.200,00|2.300,00|5,00", "90|119|15"]
)
def test_a_last_number_that_may_be_whole_gets_a_note(read, amounts):
    paid = read(payments(amounts), "payments")
    assert not paid.problems
    assert "no line end" in paid.reading.notes[0]


@pytest.mark.parametrize("amounts", ["1,234|2,500|1,23", "1.234|2.500|12.000|1.5"])
def test_a_stray_value_does_not_turn_thousands_into_decimals(read, amounts):
    with pytest.raises(
        DataError, match=r"too few values, such as '1.\d+'.*Set decimal"
    ):
        read(payments(amounts) + "\n", "payments")


def test_one_value_may_show_that_a_mark_separates_thousands(read):
    paid = read(payments("1,234|2,500|12.50") + "\n", "payments")
    assert paid["amount"] == [1234, 2500, Decimal("12.5")]


def test_a_stray_value_in_a_wide_file_is_refused_by_its_series(read):
    years = "".join(f"{year};3;1,234\n" for year in range(1990, 2020))
    with pytest.raises(DataError, match="column 'houses' is ambiguous"):
        read(f"period;jobless;houses\n{years}2020;3;1,23\n", "macro")
