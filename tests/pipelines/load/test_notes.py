from vintagelab.pipelines.cli import commands
from vintagelab.pipelines.process.tasks import Refreshed
from vintagelab.pipelines.run.plan import Scope


def test_refresh_prints_each_note_once(book, capsys):
    header = "loan_id,originated_on,original_principal\n"
    book.write("l1.csv", header + "A,2024-01-15,5\nTotal,,5")
    text = header + "Peña,2024-01-15,5\nTotal,,5\nB,2024-01-15,7"
    (book.folder / "l2.csv").write_bytes(text.encode("cp1252"))
    config = book.source("loans", "loans", path="l*.csv").save()
    commands.refresh(config, Refreshed(), Scope(only_marts=True))
    total, code_page, unended = capsys.readouterr().out.splitlines()[1:4]
    assert total == "  l1.csv and 1 more: Skipped as total: line 3."
    assert code_page.startswith("  l2.csv: ")
    assert "cp1252" in code_page
    assert unended.startswith("  l2.csv: The last line has no line end")
