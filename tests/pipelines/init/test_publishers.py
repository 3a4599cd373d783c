"""Publishers' files, from `init` to the marts. The rows are synthetic unless named."""

import re
import tomllib
from datetime import date
from decimal import Decimal

import pytest

from vintagelab.pipelines.init import write_config


def built(book):
    """Run init on the book's folder, and refresh what it wrote."""
    write_config([book.folder], book.config)
    book.sections |= tomllib.loads(book.config.read_text("utf-8"))
    return book.build()


def presets(book):
    return [source["preset"] for source in book.sections["source"]]


def endings(book):
    return book.rows(
        """select loans.original_principal, arg_max(status, period_index),
            sum(new_lost_amount), arg_max(principal, period_index)
        from core.loan_months inner join core.loans using (loan_key)
        group by 1 order by 1"""
    )


def asset(month, amount, opening, closing, **more):
    values = {
        "assetNumber": f"00{amount}",
        "reportingPeriodEndingDate": f"0{month}-28-2024",
        "originationDate": "12/2023",
        "originalLoanAmount": f"{amount}.00000000",
        "originalInterestRatePercentage": "0.12500000",
        "vehicleNewUsedCode": 1 + amount // 1000 % 2,
        "vehicleTypeCode": 3,
        "reportingPeriodBeginningLoanBalanceAmount": opening,
        "reportingPeriodActualEndBalanceAmount": closing,
        "currentDelinquencyStatus": 0,
    } | more
    return "".join(f"<{name}>{value}</{name}>" for name, value in values.items())


def test_the_secs_monthly_xml(book):
    def lost(amount):
        return {"zeroBalanceCode": 4, "chargedoffPrincipalAmount": amount}

    months = [
        [asset(1, amount, amount, amount) for amount in range(1000, 9000, 1000)],
        [
            asset(2, 1000, 1000, -5, zeroBalanceCode=1),
            asset(2, 2000, 2000, 0, **lost(1500)),
            asset(2, 3000, 3000, 2600, chargedoffPrincipalAmount=400),
            asset(2, 4000, 4000, 3900, zeroBalanceCode=99),
            asset(2, 5000, 5000, 0, zeroBalanceCode=3),
            asset(2, 6000, 6000, 0, **lost(6100)),
            asset(2, 7000, 7000, 7000, currentDelinquencyStatus=80),
            asset(2, 8000, 8000, 0, **lost(0.37)),
        ],
        [
            asset(3, 2000, 0, 0, **lost(1500), recoveredAmount=700),
            "<zeroBalanceCode>1</zeroBalanceCode>"
            + asset(3, 3000, 2600, 0, **lost(2600)),
            asset(3, 4000, 3900, 3800, zeroBalanceCode=99),
            "<assetNumber>006000</assetNumber><recoveredAmount>9</recoveredAmount>",
            asset(
                3,
                7000,
                7000,
                7000,
                currentDelinquencyStatus="",
                repossessedIndicator="true",
            ),
        ],
    ]
    for number, assets in enumerate(months, 1):
        body = "".join(f"<assets>{one}</assets>" for one in assets)
        book.write(
            f"ex102_{number}.xml", f'<assetData xmlns="urn:a">{body}</assetData>'
        )
    assert presets(built(book)) == ["sec_auto_loans"]
    assert endings(book) == [
        (1000, "repaid", 0, 0),
        (2000, "written_off", 1500, 0),
        (3000, "written_off", 400 + 2600, 0),
        (4000, "open", 0, 3800),
        (5000, "repaid", 0, 0),
        (6000, "written_off", 6100, 0),
        (7000, "default", 0, 7000),
        (8000, "repaid", Decimal("0.37"), 0),
    ]
    assert book.value("select sum(rows_loaded) from meta.loads") == 8 + 8 + 4


@pytest.mark.long
def test_real_auto_loans(book, reference_data):
    """The totals are those of the workbooks' own columns."""
    write_config([reference_data / "loans/abs_ee"], book.config)
    book.sections |= tomllib.loads(book.config.read_text("utf-8"))
    loans = endings(book.build())
    assert len(loans) == 24
    assert [status for _, status, *_ in loans].count("written_off") == 6
    assert sum(lost for _, _, lost, _ in loans) == Decimal("127263.59")
    assert book.rows("""
        select sum(recovered_amount), sum(interest_amount) from marts.returns
        where as_of = (select max(as_of) from core.periods)""") == [
        (Decimal("21713.68"), Decimal("121335.04"))
    ]


def test_the_sbas_foia_file_and_its_next_release(book):
    rows = """
        AsOfDate,BorrName,BankName,GrossApproval,SBAGuaranteedApproval,ApprovalDate,FirstDisbursementDate,InitialInterestRate,TermInMonths,BusinessType,LoanStatus,PaidInFullDate,ChargeOffDate,GrossChargeOffAmount,RevolverStatus
        20231231,Al Wu,A,1000,500,1/2/2020,2/1/2020,0,100,SOLE,P I F,3/4/2022,,0,0
        20231231,Al Wu,A,2000,500,1/2/2020,,6.5,84,SOLE,CHGOFF,,5/6/2023,1800,1
        20231231,Bo Inc,B,3000,500,1/2/2020,,6,84,CORP,CANCLD,,,0,0
        20231231,Cy Inc,B,4000,500,1/2/2023,2/1/2023,0,100,CORP,EXEMPT,,,0,0
        20231231,Di Inc,B,5000,500,1/2/2023,,6,84,CORP,COMMIT,,,0,0
        20231231,Ed Inc,B,6000,500,1/2/2021,2/1/2021,6,0,CORP,CHGOFF,,5/6/2031,50,0
        20231231,Fy Inc,B,7000,500,1/2/2021,2/1/2021,6,84,CORP,PIF,1/1/2020,,0,0
    """
    assert presets(built(book.write("foia_231231.csv", rows))) == ["sba_7a"]
    # With no interest, 10 of 100 instalments are paid from March to December.
    assert endings(book) == [
        (1000, "repaid", 0, 0),
        (2000, "written_off", 1800, 0),
        (4000, "open", 0, 3600),
        (6000, "written_off", 50, 0),
        (7000, "repaid", 0, 0),
    ]
    assert book.value("select max(as_of) from core.periods") == date(2023, 12, 31)
    first_default = """select min(as_of) from core.loan_months
        inner join core.periods using (period_index) where worst_dpd > 90"""
    assert book.value(first_default) == date(2023, 5, 31)

    header, *lines = rows.replace("20231231", "2024-03-31").strip().splitlines()
    book.write("foia_240331.csv", "\n".join([header.lower(), *reversed(lines)]))
    book.sections["source"][0]["path"] = "foia_*.csv"
    assert [loan[3] for loan in endings(book.build())] == [0, 0, 3480, 0, 0]


def test_the_sbanational_extract(book):
    rows = """
        LoanNr_ChkDgt,Name,NAICS,ApprovalDate,Term,NewExist,UrbanRural,RevLineCr,ChgOffDate,DisbursementDate,DisbursementGross,MIS_Status,ChgOffPrinGr,GrAppv
        1,A,451120,28-Feb-07,24,2,0,N,,31-Mar-07,"$1,000.00 ",P I F,$0.00 ,"$1,000.00 "
        2,B,0,7-Feb-06,60,1,1,Y,4-Oct-09,,"$2,000.00 ",CHGOFF,"$1,500.00 ",$900.00
        3,C,0,7-Feb-12,300,1,2,0,,28-Feb-48,$0.00 ,P I F,$0.00 ,"$3,000.00 "
        4,D,0,7-Feb-06,60,1,1,T,,28-Feb-06,"$4,000.00 ",,$0.00 ,"$4,000.00 "
    """
    assert presets(built(book.write("SBAnational.csv", rows))) == ["sba_national"]
    assert endings(book) == [
        (1000, "repaid", 0, 0),
        (2000, "written_off", 1500, 0),
        (3000, "repaid", 0, 0),
    ]
    closings = """select max(as_of) from core.loan_months
        inner join core.periods using (period_index) group by loan_key order by 1"""
    assert book.column(closings) == [
        date(2009, 3, 31),
        date(2009, 10, 31),
        date(2014, 12, 31),
    ]


def test_a_supervisors_history_and_paths(book):
    header = "Scenario Name,Date,Unemployment rate,House Price Index (Level)\n"
    book.write("1A.csv", header + "Actual,2024 Q3,4.2,\nActual,2024 Q4,4.1,322.1")
    book.write("2A.csv", header + "Baseline,2025 Q1,4.3,323\nBaseline,2025 Q2,4.4,325")
    book.write(
        "abroad.csv",
        "Scenario,Quarter,Japan inflation\nHistorical,Q4 2024,2\nAdverse,Q1 2025,-0.5",
    )
    assert presets(built(book)) == ["fed_history", "fed_scenarios"]
    assert book.rows("select series, period, value from marts.macro order by all") == [
        ("House Price Index (Level)", date(2024, 10, 1), 322.1),
        ("Japan inflation", date(2024, 10, 1), 2),
        ("Unemployment rate", date(2024, 7, 1), 4.2),
        ("Unemployment rate", date(2024, 10, 1), 4.1),
    ]
    assert book.rows(
        'select scenario, period, "Unemployment rate", "Japan inflation" '
        "from inputs.scenarios order by all"
    ) == [
        ("Adverse", date(2025, 1, 1), None, -0.5),
        ("Baseline", date(2025, 1, 1), 4.3, None),
        ("Baseline", date(2025, 4, 1), 4.4, None),
    ]
    write_config([book.folder], book.config, overwrite=True)
    _, _, commented = book.config.read_text("utf-8").partition("# [[model]]")
    model = tomllib.loads(re.sub("(?m)^# ", "", commented))
    assert (model["macro"], model["paths"]) == (
        ["Unemployment rate"],
        "inputs.scenarios",
    )
    assert model["scenarios"] == [
        {"name": "Baseline", "path": "Baseline", "weight": 1},
        {"name": "Adverse", "path": "Adverse"},
    ]
