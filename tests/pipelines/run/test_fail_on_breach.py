from typer.testing import CliRunner

from support.tapes import tape, two_loans
from vintagelab.pipelines.cli import app

FLAG = "--fail-on-breach"
REFRESH = ("refresh", "--only", "marts")


def test_a_breach_is_always_told_and_fails_only_if_asked(book):
    def run(*arguments):
        return CliRunner().invoke(app, [*arguments, "--config", str(book.save())])

    two_loans(book).add(
        "limit", name="npl", measure="npl_ratio", owner="CRO", alarm=0.1
    )
    assert run("status", FLAG).exit_code == 0  # There is no warehouse yet.
    book.started()
    told = run(*REFRESH)
    assert (told.exit_code, "Escalate to CRO" in told.stdout) == (0, True)
    idle = run(*REFRESH, FLAG)
    assert (idle.exit_code, "Nothing new" in idle.stdout) == (3, True)
    assert "Escalate to CRO" in idle.stdout
    assert [run("status").exit_code, run("status", FLAG).exit_code] == [0, 3]

    book.sections["limit"][0]["alarm"] = 0.99
    assert run(*REFRESH, FLAG).exit_code == 0
    book.sections["limit"][0]["alarm"] = 0.1
    assert run(*REFRESH, FLAG).exit_code == 3
    book.write("tape.csv", tape("A,never,1,0"))
    assert run(*REFRESH, FLAG).exit_code == 1
