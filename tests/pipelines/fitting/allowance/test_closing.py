"""Month ends closed one after another, from the command line."""

from typer.testing import CliRunner

from support.allowances import ten_loans
from vintagelab.pipelines.cli import app

STAGES = "select stage, allowance, gross_amount from results.allowance_stages"
RECORD = "select * exclude (run_id) from results.allowance_reported"
LEDGER = """
    select stage, cast(sum(allowance) as double), cast(sum(gross_amount) as double)
    from core.allowance_ledger group by stage order by stage"""


def run(book, *arguments):
    result = CliRunner().invoke(
        app, [*arguments, "--config", str(book.started().save())]
    )
    assert result.exit_code == 0, result.output
    return " ".join(result.output.split())


def line(book, name):
    return book.rows(
        "select stage, amount, gross_amount from results.allowance_movements "
        f"where movement = '{name}' and model = 'books'"
    )


def test_a_close_is_one_refresh_and_a_locked_figure_stays(book):
    overlay = {"name": "floods", "reason": "Floods", "amount": 50}
    book.write("tape_1.csv", ten_loans(0)).source(
        "tape", "snapshots", path="tape_*.csv"
    )
    book.add("model", name="books", kind="allowance.estimate", lgd=0.5, discount_rate=0)
    model = book.sections["model"][0]
    model["overlays"] = [overlay | {"expires": "2023-12-31"}]
    book.fit()
    december = book.rows(STAGES)
    assert book.rows("select since, overlay_amount from results.allowance_info") == [
        (None, 50)
    ]

    book.write("tape_2.csv", ten_loans(1, 2, 3))
    expired = "Overlay 'floods' expired on 2023-12-31"
    assert f"Warning from books: {expired}" in run(book, "refresh")
    assert f"Warning: {expired}" in run(book, "status")
    march, record = book.rows(STAGES), book.rows(RECORD)
    assert line(book, "opening") == december
    assert sum(amount for _, amount, _ in line(book, "overlays")) == -50
    assert book.rows(LEDGER) == march

    runs = book.rows("from meta.runs")
    book.fit()
    assert book.rows("from meta.runs") == runs

    # The loan in default owed 3,000 in March, not 2,400, and half of that is lost.
    corrected = [
        row | {"principal": 3000} if row["loan_id"] == "bad" else row
        for row in ten_loans(3)
    ]
    model["locked_through"] = "2024-03-31"
    book.write("tape_2.csv", ten_loans(1, 2) + corrected).fit()
    assert (book.rows(STAGES), book.rows(RECORD)) == (march, record)
    assert "The figure is locked" in book.value(
        "select message from meta.models where model = 'books'"
    )
    assert book.rows(LEDGER) == march
    assert book.rows(
        "select stage, allowance, gross_amount from core.allowance_ledger "
        "where item = 'unallocated'"
    ) == [(3, -300, -600)]

    run(book, "runs", "prune", "--keep", "1")
    book.add("model", **model | {"name": "then", "as_of": "2023-12-31"})
    book.write("tape_3.csv", ten_loans(4)).fit()
    assert line(book, "opening") == march
    assert line(book, "corrections") == [(1, 0, 0), (2, 0, 0), (3, 300, 600)]
    assert (
        book.rows(f"{RECORD} where model = 'books' and as_of < '2024-04-01'") == record
    )
    assert book.rows(f"{STAGES} where model = 'then'") == december
    ledger = book.rows(LEDGER.replace("group by", "where model = 'then' group by"))
    assert ledger == [row for row in december if row[2]]
