"""Books that make no sense stop the refresh or are warned of, and have a way out."""

from datetime import date
from decimal import Decimal

import pytest

from support.synthetic.stories import fired, loan, month_end, row, series
from vintagelab.pipelines.cli.summary import done_lines
from vintagelab.pipelines.errors import ConfigError, DataError

HEADER = "loan_id,originated_on,original_principal,as_of,principal,days_past_due"
TOTALS = """
    select sum(originated_loans), sum(originated_amount), sum(outstanding_amount)
    from marts.risk_profile
    where as_of = (select max(as_of) from marts.risk_profile)"""
MARCH = date(2024, 3, 10)


def refusal(book):
    with pytest.raises(DataError) as error:
        book.build()
    return str(error.value)


def findings(book, guard):
    """Whether each subject would stop a refresh that had not accepted it."""
    return dict(book.rows(f"select subject, is_certain from checks.{guard}"))


def warning(book, guard):
    return book.value(f"""
        select description from meta.data_checks
        where check_name = '{guard}' and severity = 'warning' and cases > 0""")


def month(number, *days):
    return "\n".join(
        f"{n},2024-01-05,100,{month_end(number)},90,{late}"
        for n, late in enumerate(days)
    )


def test_a_whole_file_in_quarantine_stops_the_refresh(book):
    book.source("tape", "snapshots", path="tape_*.csv", on_error="quarantine")
    book.write("tape_01.csv", f"{HEADER}\n{month(1, 0, 0)}")
    book.write("tape_02.csv", f"{HEADER}\n{month(2, 'current', 'current')}")

    told = refusal(book)
    assert "2 of 2 rows of tape_02.csv" in told
    assert 'line 2, column "days_past_due", value "current"' in told
    assert 'accept = ["rows_set_aside: tape_02.csv"]' in told

    book.policy(accept=["rows_set_aside: tape_02.csv"]).build()
    assert book.value("select max(as_of) from marts.risk_profile") == month_end(1)


def test_most_of_a_file_or_of_a_month_is_as_bad_and_a_few_rows_are_not(book):
    good = "\n".join(month(number, *[0] * 10) for number in (1, 2, 3))
    strays = f"{month(-30, 0, 0)}\n{month(-20, 0, 0)}"
    tapes = {
        "nearly": month(1, 0, *["x"] * 9),
        "newest": f"{good}\n{month(4, *['x'] * 10)}",
        "undated": f"{good}\n{month(4, *[0] * 10).replace('04-30', '04-31')}",
        "few": f"{good}\n{month(4, 'x', 'x', *[0] * 8)}\n{strays}",
    }
    for name, rows in tapes.items():
        lender = {"lender": {"sql": f"'{name}'"}}
        settings = {"on_error": "quarantine", "columns": lender}
        book.source(name, "snapshots", f"{HEADER}\n{rows}", **settings)
    book.policy(accept=["rows_set_aside"]).build()

    assert findings(book, "rows_set_aside") == dict.fromkeys(
        ["nearly.csv", "2024-04-30", "2024-04-31"], True
    )


def test_an_overpayment_is_told_how_to_count_as_nothing_owed(book):
    tape = loan("over", row(), row(0, -5)) + loan("blank", row(), row(0, None))
    book.source("tape", "snapshots", tape)
    told = refusal(book)
    assert "quarantine" not in told

    book.sections["source"][0]["on_error"] = "quarantine"
    assert "1 open loans" in warning(book.build(), "stale_balances")
    assert "owing 100.00" in warning(book, "stale_balances")

    advice = told.split('sql = "')[1].split('"')[0]
    book.sections["source"][0]["columns"] = {"principal": {"sql": advice}}
    assert book.build().rows(TOTALS) == [(2, 200, 0 + 100)]


def under(first, second, *ids):
    """Loans of 100 in January under one lender, at 90 in February under another."""
    return [
        snapshot
        for name in ids
        for snapshot in loan(name, row(), lender=first)
        + loan(name, None, row(0, 90), lender=second)
    ]


def test_a_respelt_lender_is_refused_until_it_is_mapped(book):
    book.source("tape", "snapshots", under("North Bank", "NORTH BANK", "a", "b"))
    assert '"NORTH BANK" and "North Bank" have 2 of the same loans' in refusal(book)

    mended = "if(lender = 'NORTH BANK', 'North Bank', lender)"
    book.sections["source"][0]["columns"] = {"lender": {"sql": mended}}
    assert book.build().rows(TOTALS) == [(2, 200, 180)]


@pytest.mark.long
def test_a_tape_that_spells_its_lender_unlike_the_file_of_loans(book):
    granted = "lender,loan_id,originated_on,original_principal\nNorth,a,2024-01-05,100"
    tape = "lender,loan_id,as_of,days_past_due\nNORTH,a,2024-01-31,0"
    book.source("loans", "loans", granted).source("tape", "snapshots", tape)
    assert 'under lender "NORTH", but one does under "North"' in refusal(book)


def test_other_ways_to_respell_a_lender(book):
    pairs = [
        ("Crédit Sud", "Credit  Sud"),
        ("East Bank", "East Bank Ltd."),
        ("Hill & Dale, N.A.", "The Hill and Dale"),
        ("Łódź-Kasa", "Lodz Kasa Sp. z o.o."),
    ]
    tape = [one for n, pair in enumerate(pairs) for one in under(*pair, f"{n}")]
    tape += under("Old Name", "Merged", "m", "n")
    tape += loan("w", row(), row(), lender="West") + loan("x", row(), lender="WEST")
    for lender in ("Bank 1", "Bank 2", "銀行一", "銀行二"):
        tape += loan("7", row(), row(), lender=lender)
    book.source("tape", "snapshots", tape).policy(accept=["respelt_lenders"]).build()

    expected = {" / ".join(sorted(pair)): True for pair in pairs}
    expected |= {"Merged / Old Name": True, "WEST / West": False}
    assert findings(book, "respelt_lenders") == expected


def test_an_id_used_again_is_refused_until_the_loans_are_told_apart(book):
    again = {"originated_on": MARCH, "original_principal": 500}
    tape = loan("7", row(), row(0, 0, "repaid"))
    tape += loan("7", None, None, row(0, 500), **again)
    book.source("tape", "snapshots", tape)
    told = refusal(book)
    assert "Loan 7, granted on 2024-01-10 and since closed" in told
    assert "granted again on 2024-03-10 for 500.00" in told

    advice = told.split('sql = "')[1].split('"')[0]
    book.sections["source"][0]["columns"] = {"loan_id": {"sql": advice}}
    assert book.build().rows(TOTALS) == [(2, 600, 500)]


@pytest.mark.long
def test_a_renewal_only_warns_and_a_corrected_date_is_no_second_loan(book):
    again = {"originated_on": MARCH, "original_principal": 500}
    tape = loan("left", row()) + loan("left", None, None, row(), **again)
    tape += loan("renewed", row(), row()) + loan("renewed", None, None, row(), **again)
    tape += loan("paid", row(), row(0, 0)) + loan("paid", None, None, row(), **again)
    tape += loan("corrected", row(), row())
    tape += loan("corrected", None, None, row(), originated_on=date(2024, 1, 20))
    book.source("tape", "snapshots", tape).policy(accept=["reused_ids"]).build()

    found = book.rows("select loan_id, is_certain from checks.reused_ids")
    assert dict(found) == {"left": True, "paid": True, "renewed": False}


def renumbered(new_ids, lender="a", last=None):
    """Loans 001, 002... of 100, 200..., which have these ids from March."""
    tape = []
    for number, new_id in enumerate(new_ids, start=1):
        terms = {"lender": lender, "original_principal": 100 * number}
        tape += loan(f"{number:03}", row(), last or row(), **terms)
        tape += loan(new_id, None, None, row(0, 80), **terms)
    return tape


@pytest.mark.long
def test_loans_that_close_as_last_months_lending_arrives_only_warn(book):
    tape = []
    for closed, new in ("ax", "by"):
        tape += loan(closed, row(), row(0, 0, "repaid")) + loan(new, None, row())
    book.source("tape", "snapshots", tape).build()
    assert book.rows("select is_certain from checks.renumbered_loans") == [(False,)]


def test_renumbered_loans_are_refused_until_their_old_ids_are_given(book):
    book.source("tape", "snapshots", renumbered(["x", "y", "z"]))
    told = refusal(book)
    assert "3 new ids" in told
    assert "as x has those of 001" in told

    book.source("ids", "renumbering", "loan_id,former_id\nx,001\ny,002\nz,003").build()
    assert book.rows(TOTALS) == [(3, 600, 240)]
    assert book.column("select loan_id from core.loans order by 1") == ["x", "y", "z"]
    assert fired(book) == {}


def test_other_ways_to_renumber(book):
    same = [f"{number:03}" for number in range(1, 21)]
    tape = renumbered(["1", "2", *same[2:]], "part")
    tape += renumbered(["N-001", "N-002"], "closed", last=row(0, 0, "repaid"))
    tape += renumbered(["new", *same[1:]], "one")
    untold = {"originated_on": None, "original_principal": None}
    tape += [one | untold for one in renumbered(["LN1", "LN2"], "termless")]
    tape += renumbered(same, "bought") + loan("q", None, None, row(), lender="bought")
    book.policy(accept=["renumbered_loans"], missing_origination="first_row")
    book.source("tape", "snapshots", tape).build()

    found = book.rows(r"""
        select regexp_extract(evidence, 'lender (\w+)', 1), is_certain
        from checks.renumbered_loans""")
    assert dict(found) == {"part": True, "closed": True, "one": False, "termless": True}


@pytest.mark.long
def test_a_renumbering_that_replaces_its_own_ids_is_refused(book):
    book.source("tape", "snapshots", loan("1", row()))
    book.source("ids", "renumbering", "new_id,old_id\n2,1\n3,2")
    assert "both gives this id and replaces it" in refusal(book)


def test_capped_days_are_named_by_the_refresh(book):
    tape = []
    for cap in (89, 90, 99, 180, 999):
        for number in range(20):
            late = [min(cap, 30 * n) if number < 5 else 0 for n in range(10)]
            tape += loan(f"{number}", *map(row, late), lender=f"cap {cap}")
    outcome = book.source("tape", "snapshots", tape).refresh(only="marts")

    assert findings(book, "capped_days").keys() == {"89", "90", "99", "180"}
    told = book.value("select evidence from checks.capped_days where subject = '90'")
    assert "5 loans of lender cap 90 stay at exactly 90 days" in told
    assert "default_dpd = 89 would count them" in told
    printed = list(done_lines(outcome.tasks))
    assert f"Warning: {warning(book, 'capped_days')}" in printed


@pytest.mark.long
def test_accept_must_name_a_guard(book):
    book.source("tape", "snapshots", loan("1", row())).policy(accept=["caped_days"])
    with pytest.raises(ConfigError, match="capped_days"):
        book.build()


def test_a_loss_within_materiality_is_no_default(book):
    def closing(story, days, status, lost):
        months = row(days, 9000), row(0, 0, status, lost)
        return loan(story, *months, original_principal=9000)

    tape = closing("cents", 0, "written_off", 0.37) + closing("at", 0, "repaid", 50)
    tape += closing("above", 0, "written_off", 50.01)
    tape += closing("late", 91, "written_off", 0.37)
    tape += loan("adds_up", row(lost=30), row(lost=60), original_principal=9000)
    tape += loan("tiny", row(0, 40), row(0, 0, "written_off"), original_principal=40)
    book.source("tape", "snapshots", tape).policy(segments=["story"]).build()
    assert "1 loans that were not late" in warning(book, "small_losses")

    book.policy(materiality=50).build()
    assert series(book, "cents", "lost_amount") == [0, Decimal("0.37")]
    for story, defaults in [
        ("cents", [0, 0]),
        ("at", [0, 0]),
        ("above", [0, 1]),
        ("late", [1, 1]),
        ("adds_up", [0, 1]),
        ("tiny", [0, 1]),
    ]:
        assert series(book, story, "ever_default_loans") == defaults
    assert series(book, "cents", "bad_loan_share") == [0, 0]
    assert book.rows("""
        select sum(payoff_amount), sum(recovery_amount)
        from marts.reconciliation_by_segment
        where segment = 'cents'""") == [(Decimal("8999.63"), 0)]
    assert book.cases("small_losses") == book.cases("unreconciled_periods") == 0


def test_an_early_extract_date_gives_the_book_as_it_stood(book):
    outcomes = """
        loan_id,originated_on,original_principal,status,last_paid_on,principal
        lost,2023-01-05,100,written_off,2023-03-05,80
        defaulted,2023-01-05,100,written_off,2023-08-05,60
        late,2023-01-05,100,written_off,2023-11-05,40
        later,2023-01-05,100,default,2024-06-05,20
    """
    book.source("loans", "outcomes", outcomes, extract_date="2023-12-31").build()

    # A loan is in default four months after its last payment, and lost after five.
    assert book.rows("""
        select lost_amount, default_amount from marts.risk_profile
        where as_of = '2023-12-31'""") == [(80, 60)]
    assert "dates up to 2024-06-30" in warning(book, "early_extract_dates")


@pytest.mark.long
def test_lendingclub_as_it_stood_in_2011(book, reference_data):
    file = reference_data / "loans/lendingclub/lendingclub_2007_2011.csv.gz"
    settings = {"preset": "lendingclub", "extract_date": "2011-12-31"}
    book.add("source", name="loans", path=file, **settings).build()

    # Charged off, and last paid by July: five months before the extract.
    lost = book.value(f"""
        select sum(funded_amnt - total_rec_prncp) from read_csv('{file}')
        where loan_status like '%Charged Off'
            and coalesce(last_pymnt_d, issue_d) < '2011-08-01'""")
    found = "select sum(lost_amount) from marts.risk_profile where as_of = '2011-12-31'"
    assert round(book.value(found)) == round(lost) == 14_301_612


def test_a_big_book_in_a_small_unit(book):
    size = 9 * 10**13
    terms = {"original_principal": size, "term_months": 12, "interest_rate": 0.1}
    endings = [row(0, size), row(120, size), row(0, size, "sold", size, size)]
    tape = [
        snapshot
        for n in range(21)
        for snapshot in loan(f"{n}", *[row(0, size)] * 5, endings[n % 3], **terms)
    ]
    book.source("tape", "snapshots", tape).policy(segments=["lender"]).build()

    assert book.rows(TOTALS) == [(21, 21 * size, 14 * size)]
    assert book.rows("""
        select performing_before, new_defaults from core.lender_quarters
        where period = '2024-04-01'""") == [(21 * size, 7 * size)]


@pytest.mark.long
def test_a_big_schedule_in_a_small_unit(book):
    size = 9 * 10**13
    due = {"loan_id": "a", "originated_on": "2024-01-05", "original_principal": size}
    dues = [
        due | {"due_on": month_end(n), "principal_due": size // 3} for n in (2, 3, 4)
    ]
    paid = [{"loan_id": "a", "paid_on": month_end(2), "amount": size // 3}]
    book.source("due", "schedule", dues).source("paid", "payments", paid).build()

    assert book.rows(TOTALS) == [(1, size, size - size // 3)]
