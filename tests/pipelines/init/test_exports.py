"""From an export to the right figures, with no edit. The exports are synthetic."""

import csv
from calendar import monthrange
from datetime import date

import pytest
from typer.testing import CliRunner

from vintagelab.pipelines import refresh
from vintagelab.pipelines.cli import app
from vintagelab.pipelines.init import write_config

# Per loan: product, amount lent, and each month's (principal, days, status's place).
LOANS = {
    "001": ("car", 1000, [(1000, 0, 0), (900.5, 0, 0), (800, 0, 0)]),
    "002": ("car", 2000, [(2000, 0, 0), (2000, 70, 1), (2000, 100, 1)]),
    "003": ("home", 3000, [(3000, 0, 0), (0, 0, 2)]),
    "004": ("home", 4000, [(4000, 0, 0), (4000, 95, 1), (0, 0, 3)]),
}
# (outstanding, in default, lost) at each age.
BY_HAND = [(10_000, 0, 0), (900.5 + 2000 + 4000, 4000, 0), (800 + 2000, 2000, 4000)]

EXPORTS = {
    "english": (
        "ACCT_NO|Customer No|ReportDate|DISB_DT|Disbursed Amt|Principal Balance|"
        "Accrued Interest|DaysPastDue|Loan Status|Int Rate|Product",
        ("Active", "Delinquent", "Closed", "Charged-Off"),
        ("%m/%d/%Y", ".", "utf-8"),
    ),
    "spanish": (
        "Nº de Crédito|Cód. Cliente|Fecha de Corte|Fecha Desembolso|Monto Desembolsado|"
        "Saldo Capital|Saldo Intereses|Días de Mora|Estado|Tasa (%)|Producto",
        ("Vigente", "En mora", "Cancelado", "Castigado"),
        ("%d/%m/%Y", ",", "cp1252"),
    ),
    "portuguese": (
        "Contrato|Cliente|Data-base|Data da Contratação|Valor Financiado|Saldo Devedor|"
        "Juros|Dias em Atraso|Situação|Taxa de Juros a.a.|Modalidade",
        ("Em dia", "Em atraso", "Liquidado", "Baixado para prejuízo"),
        ("%d/%m/%Y", ",", "utf-8-sig"),
    ),
    "polish": (
        "Nr umowy|Nr klienta|Data raportu|Data uruchomienia|Kwota kredytu|"
        "Saldo kapitału|Odsetki|Liczba dni opóźnienia|Status|Oprocentowanie|Produkt",
        ("Aktywna", "Zaległa", "Spłacona", "Spisana"),
        ("%d.%m.%Y", ",", "utf-16"),
    ),
}


def export(folder, language, month):
    header, statuses, (dates, mark, encoding) = EXPORTS[language]

    def number(value):
        return f"{value:,.2f}".translate({44: ".", 46: ","} if mark == "," else {})

    as_of = date(2024, month, monthrange(2024, month)[1]).strftime(dates)
    path = folder / f"export_2024-{month:02}.csv"
    with path.open("w", encoding=encoding, newline="") as file:
        writer = csv.writer(file, delimiter=";" if mark == "," else ",")
        writer.writerows([["Core banking"], [], header.split("|")])
        for loan, (product, lent, months) in LOANS.items():
            for principal, days, status in months[month - 1 : month]:
                granted = date(2024, 1, 5).strftime(dates)
                amounts = map(number, (lent, principal, 7 * month))
                rest = days, statuses[status], number(12.5), product
                writer.writerow([loan, f"9{loan}", as_of, granted, *amounts, *rest])
    return path


@pytest.mark.parametrize(
    "language",
    [
        "english",
        "polish",
        *(
            pytest.param(name, marks=pytest.mark.long)
            for name in ("spanish", "portuguese")
        ),
    ],
)
def test_init_then_refresh(book, language):
    files = [export(book.folder, language, month) for month in (1, 2, 3)]
    assert write_config(files, book.config) == {"tape": "snapshots"}
    refresh(book.started().config, only="marts")
    assert (
        book.rows(
            "select outstanding_amount, default_amount, lost_amount "
            "from marts.risk_profile order by age"
        )
        == BY_HAND
    )
    assert book.rows(
        "select distinct originated_on, interest_rate from core.originations"
    ) == [(date(2024, 1, 5), 0.125)]
    assert book.column(
        "select distinct segment from marts.risk_profile_by_segment order by 1"
    ) == ["car", "home"]


def run(book, *arguments):
    arguments = [*map(str, arguments), "--config", str(book.config)]
    return CliRunner().invoke(app, arguments)


def test_a_question_stops_the_refresh_until_it_is_answered(book):
    book.write("t.csv", "id,as_of,dpd\nA,2024-01-31,0\nA,2024-02-29,120")
    written = run(book, "init", book.folder / "t.csv")
    text = book.config.read_text()
    line = text.splitlines().index('missing_origination = "TODO"') + 1
    pointer = f'line {line}: missing_origination = "TODO"'
    assert (written.exit_code, pointer in written.stdout) == (0, True)
    stopped = run(book, "refresh")
    assert (stopped.exit_code, pointer in stopped.stderr) == (2, True)
    assert not book.warehouse.exists()

    book.config.write_text(answered := text.replace('"TODO"', '"first_row"'))
    again = run(book, "init", book.folder / "t.csv")
    assert (again.exit_code, book.config.read_text()) == (2, answered)
    assert run(book, "refresh", "--only", "marts").exit_code == 0
    assert book.column("select default_loans from marts.risk_profile order by age") == [
        0,
        1,
    ]
    assert run(book, "init", book.folder / "t.csv", "--force").exit_code == 0
    assert book.config.read_text() == text


def test_nothing_is_written_for_a_file_that_cannot_be_read(book):
    assert run(book, "init", book.folder / "absent.csv").exit_code == 2
    (book.folder / "a.csv").write_bytes(b"%PDF-1.4")
    refused = run(book, "init", book.folder / "a.csv")
    assert (refused.exit_code, book.config.exists()) == (1, False)
    assert "a.csv: it is a PDF" in refused.stderr


def test_the_real_fannie_pair(book, reference_data):
    folder = reference_data / "loans/fannie"
    write_config(list(folder.glob("*2007Q3.txt")), book.config)
    refresh(book.started().config, only="marts")
    with (folder / "Performance_2007Q3.txt").open() as file:
        seen = {row[0] for row in csv.reader(file, delimiter="|")}
    with (folder / "Acquisition_2007Q3.txt").open() as file:
        lent = sum(int(r[4]) for r in csv.reader(file, delimiter="|") if r[0] in seen)
    assert book.rows("""
        select sum(originated_loans), sum(originated_amount) from marts.risk_profile
        where as_of = '2017-12-31'""") == [(177, lent)]
    # Zero-balance codes 01 and 06, then 03 and 09.
    assert dict(
        book.rows("""
            select status, count(*) from core.loan_months
            where status <> 'open' group by 1""")
    ) == {"repaid": 138 + 3, "written_off": 2 + 10, "vanished": 1}
    assert book.cases("loans_left_out") == 9_823


@pytest.mark.long
def test_the_real_fannie_file(book, reference_data):
    write_config(list(reference_data.glob("loans/fannie/sf-*")), book.config)
    refresh(book.started().config, only="marts")
    assert book.value("select sum(rows_loaded) from meta.loads") == 757
    [(vintages, loans, lost)] = book.rows("""
        select count(*), sum(originated_loans), sum(lost_amount)
        from marts.risk_profile where as_of = '2020-06-30'""")
    # One house was sold: its balance at removal less the sale's proceeds.
    assert (vintages, loans, float(lost)) == (3, 8, round(161_950.86 - 122_077.75, 2))
    assert (
        book.value("select count(*) from core.loan_months where status <> 'open'") == 5
    )


def test_the_real_lendingclub_file_is_recognised(book, reference_data):
    write_config([reference_data / "loans/lendingclub"], book.config)
    text = book.config.read_text()
    assert 'preset = "lendingclub"' in text
    assert "TODO" not in text


def test_a_schedule_with_its_payments(book, init):
    init(
        {
            "umowy.csv": "Nr umowy;Data uruchomienia;Kwota kredytu\nA;15.12.2023;900",
            "harmonogram.csv": """Nr umowy;Termin płatności;Rata kapitałowa;Odsetki
                A;15.01.2024;450,00;9,50
                A;15.02.2024;450,00;4,50""",
            "wplaty.csv": """Nr umowy;Data wpłaty;Kwota
                A;15.01.2024;459,50
                A;31.05.2024;4,50""",
        }
    )
    refresh(book.started().config, only="marts")
    # The second instalment's principal is 106 days late on 31 May.
    assert book.rows(
        "select default_amount from marts.risk_profile where as_of = '2024-05-31'"
    ) == [(450,)]


@pytest.mark.parametrize(
    "triangle",
    [
        "Cosecha;MOB 0;MOB 3\n2024Q1;1,5%;2,5%\n2024Q2;0,5%;",
        pytest.param(
            "Cohort,Age,NPL %\n2024Q1,0,1.5\n2024Q1,1,2.5\n2024Q2,0,0.5",
            marks=pytest.mark.long,
        ),
    ],
)
def test_a_quarterly_triangle(book, init, triangle):
    init({"triangle.csv": triangle})
    refresh(book.started().config, only="marts")
    assert book.rows("select period, value from marts.lexis order by vintage, age") == [
        (date(2024, 1, 1), 0.015),
        (date(2024, 4, 1), 0.025),
        (date(2024, 4, 1), 0.005),
    ]
