"""The report of a supervisor, who has totals and no loans."""

from openpyxl import load_workbook

from support.reports import Page, findings_of

TRIANGLE = "vintage,weight,1,2\n2024-01,100,1%,2%\n2024-02,300,2%,"
PANEL = """lender,period,new_defaults,performing_before
A,2024Q1,1,100
B,2024Q1,11,300
A,2024Q2,1,100
B,2024Q2,3,300"""


def test_a_triangle_and_a_panel_are_shown_and_the_triangle_completed(book):
    book.source("cells", "triangle", TRIANGLE)
    book.source("reports", "lender_panel", PANEL)
    book.policy(lexis_measure="ever_default_amount_share")
    book.add("model", name="curves", kind="forecast.triangle")
    book.refresh()
    assert findings_of(book)[:3] == [
        "The triangle gives the ever-default share of 2 vintages (January 2024 to "
        "February 2024), up to March 2024.",
        # 4 and 12 of 400.
        "The panel covers 2 lenders (2024 Q1 to 2024 Q2). The system's quarterly "
        "default rate ends at 1.00%, and was highest in 2024 Q1, at 3.00%.",
        # January's share doubled.
        "In the 1 vintage still maturing in March 2024, 2.00% of the principal "
        "granted had defaulted. The forecast takes that to 4.00%.",
    ]
    page = Page.of(book)
    assert page.chart_data("vintage", "value")["value"] == [0.01, 0.02, 0.02]
    assert "The black line is the mean, weighted by size" in page.text
    sheet = load_workbook(book.folder / "report.xlsx")["Mean curve"]
    assert [cell.value for cell in sheet[5][:3]] == ["Mean", (1 + 6) / 400, 0.02]
    assert ["2024 Q1", "3.00%"] in page.rows
    assert "Early warning" not in page.text
