from datetime import date

import pytest

from vintagelab.pipelines.errors import ConfigError, DataError

TAPE = (
    "Contract No;as_of;days_past_due;n;m;code;granted;Cents;none\n"
    "007;2024-01-31;0;9;10;X;31/01/2020;1.000,5;\n"
    "007;2024-02-29;0;10;9;03;15/03/2021;250;\n"
)


@pytest.fixture
def mapped(read):
    def mapped(field, sql, text=TAPE):
        return read(text, columns={"loan_id": "contract_no", field: {"sql": sql}})

    return mapped


@pytest.mark.parametrize(
    ("field", "sql", "expected"),
    [
        ("interest_rate", "cents / 100", [10.005, 2.5]),
        ("principal", '"Cents"', [1000.5, 250]),
        ("principal", "coalesce(none, cents)", [1000.5, 250]),
        ("principal", "n + coalesce(none, 0)", [9, 10]),
        ("principal", "n + none", [None, None]),
        ("term_months", "n + m", [19, 19]),
        ("term_months", "n // 2", [4, 5]),
        ("term_months", "greatest(n, m)", [10, 10]),
        ("term_months", "if(n > m, 1, 0)", [0, 1]),
        ("term_months", "if(n > '9', 1, 0)", [0, 1]),
        ("term_months", "if(n between 2 and 9, 1, 0)", [1, 0]),
        ("term_months", "case code when 'X' then 0 else code * 30 end", [0, 90]),
        ("term_months", "nullif(code, 'X') * 30", [None, 90]),
        ("term_months", "if(code <> 'X' and code > 2, 1, 0)", [0, 1]),
        ("term_months", "if(code = 'X' or code > 5, 1, 0)", [1, 0]),
        ("term_months", "coalesce(try_cast(code as int), 0)", [0, 3]),
        ("term_months", "date_diff('month', granted, as_of)", [48, 35]),
        ("term_months", "as_of - granted", [1461, 1081]),
        ("term_months", "year(granted)", [2020, 2021]),
        ("term_months", "if(granted > '2021-01-01', 1, 0)", [0, 1]),
        ("term_months", "if(granted = '2020-01-31', 1, 0)", [1, 0]),
        ("term_months", 'min(n) over (partition by "Contract No")', [9, 9]),
        ("term_months", "lag(m) over (order by n)", [None, 10]),
        ("term_months", "count(*) over ()", [2, 2]),
        ("lender", "\"Contract No\" || '-' || code", ["007-X", "007-03"]),
        ("lender", "left(granted, 2) || lpad(n, 2, '0')", ["3109", "1510"]),
        ("lender", "strftime(granted, '%Y')", ["2020", "2021"]),
        ("lender", "if(n > 9, code, 'v0 ''a''')", ["v0 'a'", "03"]),
        ("originated_on", "make_date(2000 + n, m, 1)", ["2009-10-01", "2010-09-01"]),
        ("originated_on", "as_of - to_months(n)", ["2023-04-30", "2023-04-29"]),
        ("originated_on", "as_of - interval (n) month", ["2023-04-30", "2023-04-29"]),
        ("originated_on", "as_of - n * interval 1 day", ["2024-01-22", "2024-02-19"]),
        ("originated_on", "granted + n", ["2020-02-09", "2021-03-25"]),
        ("originated_on", "date '2020-01-01' + n", ["2020-01-10", "2020-01-11"]),
        (
            "originated_on",
            "strptime(granted, '%d/%m/%Y')",
            ["2020-01-31", "2021-03-15"],
        ),
        ("originated_on", "202000 + n", ["2020-09-01", "2020-10-01"]),
        ("originated_on", "min(granted) over ()", ["2020-01-31", "2020-01-31"]),
        ("originated_on", "nullif(granted, '15/03/2021')", ["2020-01-31", None]),
    ],
)
def test_an_expression_works_as_if_the_file_had_types(mapped, field, sql, expected):
    tape = mapped(field, sql)
    found = [str(value) if isinstance(value, date) else value for value in tape[field]]
    assert (found, tape.problems) == (expected, {})


@pytest.mark.parametrize(
    ("field", "sql", "column", "value", "cause"),
    [
        ("term_months", "code * 30", "code", "X", "not a number"),
        ("term_months", "coalesce(code, 0) + coalesce(code, 0)", "code", "X", "not a"),
        ("term_months", "max(code) over ()", "code", "X", "not a number"),
        ("term_months", "n / 2", "n", "9", "not a whole number"),
        ("principal", "m / (n - 9)", "m, n", "10, 9", "dividing by zero"),
        ("originated_on", "make_date(2020, m + 3, 1)", "m", "10", "fails on it"),
        ("originated_on", "date '2020-01-01' + to_months(n / 2)", "n", "9", "fails"),
    ],
)
def test_a_failure_on_one_row_is_a_bad_row(mapped, field, sql, column, value, cause):
    [(line, problem)] = mapped(field, sql).problems.items()
    assert (line, problem["column"], problem["value"]) == (2, column, value)
    assert cause in problem["cause"]


@pytest.mark.parametrize(
    "sql",
    [
        "n +",
        "",
        "(select 1)",
        "1; select 2",
        "read_text('a')",
        "sum(n)",
        "*",
        "nope(n)",
    ],
)
def test_a_bad_expression_is_an_error_of_the_config(mapped, sql):
    with pytest.raises(ConfigError, match=r"expression|SQL"):
        mapped("principal", sql)


def test_an_expression_that_names_no_column_of_the_file(mapped):
    with pytest.raises(DataError, match=r"`principal`\. Did you mean 'Cents'"):
        mapped("principal", "cent / 100")


def test_codes(read):
    text = "loan_id,as_of,STATUS\nA,202401,01\nB,202401,x\nC,202401,9\n"
    days = {"column": "STATUS", "values": {"1": 45, "X": 0}}
    tape = read(text, columns={"days_past_due": days})
    assert tape["days_past_due"] == [45, 0, None]
    assert "status" not in tape.reading.fields
    assert list(tape.problems) == [4]
    assert "add it to `values`" in tape.problems[4]["cause"]
    by_sql = read(text, columns={"days_past_due": {"sql": "if(STATUS = '9', 90, 0)"}})
    assert (by_sql["days_past_due"], by_sql.problems) == ([0, 0, 90], {})


def test_attributes(read):
    text = (
        "loan_id,as_of,Estado,Home Owner,riskBand,Rate %,Rate,क्षेत्र,line\n"
        "A,202401,Vigente,y,1,2,3,4,5\n"
    )
    columns = {"status": {"column": "Estado", "values": {"Vigente": "open"}}}
    every = read(text, columns=columns).reading.attributes
    assert every == ("home_owner", "risk_band", "rate", "rate_2", "क्षेत्र", "line")
    columns["Is Big"] = {"sql": "line > 4"}
    some = read(text, columns=columns, attributes=["home_owner"])
    assert some["attributes"] == [{"home_owner": "y", "is_big": "true"}]
    with pytest.raises(DataError, match="'owner', which `attributes` lists"):
        read(text, columns=columns, attributes=["owner"])


def test_a_rule_names_the_column_as_the_file_does(read):
    tape = read(
        "loan_id,originated_on,original_principal,status,Paid\n"
        "A,2020-05-01,9,open,Apr-2020\nB,2020-05-01,9,open,\n",
        "outcomes",
        columns={"last_paid_on": "Paid"},
    )
    cause = "it is before the loan was granted"
    assert tape.problems == {2: {"column": "Paid", "value": "Apr-2020", "cause": cause}}


@pytest.mark.long
def test_the_card_panel(read, reference_data, connection):
    month = "date '2020-01-01' + to_months({})"
    days = {"C": 0, "X": 0, **{str(code): 30 * code + 15 for code in range(6)}}
    tape = read(
        reference_data / "loans/cards/credit_record.csv.zip",
        columns={
            "loan_id": "ID",
            "as_of": {"sql": month.format("MONTHS_BALANCE")},
            "originated_on": {
                "sql": month.format("min(MONTHS_BALANCE) over (partition by ID)")
            },
            "days_past_due": {"column": "STATUS", "values": days},
        },
    )
    assert (tape.reading.rows, tape.problems) == (1_048_575, {})
    # Vintage -55 at age 12, as counted in pandas.
    assert connection.sql(
        "select count(*), count(*) filter (days_past_due >= 30) from incoming "
        "where originated_on = '2015-06-01' and as_of = '2016-06-01'"
    ).fetchall() == [(441, 15)]
