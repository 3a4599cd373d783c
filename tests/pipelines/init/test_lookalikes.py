"""Columns and files that look like something else. Every file here is synthetic."""

import pytest

from vintagelab.pipelines.errors import DataError
from vintagelab.pipelines.load.kinds.households import HOUSEHOLD_KINDS

TAPE = "Contrato,Fecha corte,Dias mora,Fecha de colocación,"
JANUARY, FEBRUARY = "\n1,2024-01-31,0,2023-01-02,", "\n1,2024-02-29,0,2023-01-02,"
SCHEDULE = "loan_id,due_on,principal_due\nA,2024-01-15,100"


@pytest.mark.parametrize(
    ("headers", "rows", "expected"),
    [
        ("Banco", ["BBVA", "Santander"], {"lender": "TODO"}),
        ("Banco", ["BBVA", "BBVA"], {"lender": "Banco"}),
        (
            "Saldo total,Capital vigente",
            ["9,8", "7,6"],
            {"principal": "Capital vigente"},
        ),
        ("Saldo total,Capital XK", ["9,8", "7,6"], {"principal": "TODO"}),
        ("capital_vigente,capital_vencido", ["9,0", "7,1"], {"principal": "TODO"}),
        (
            "Saldo vigente,Monto colocado",
            ["8,9", "7,9"],
            {"principal": "Saldo vigente", "original_principal": "Monto colocado"},
        ),
        (
            "Monto,Saldo inicial,Saldo final",
            ["9,5,4"],
            {"principal": "Saldo final", "original_principal": "Monto"},
        ),
        ("Capital inicial,Capital final", ["5,4"], {"original_principal": "TODO"}),
        (
            "Saldo inicial,Saldo",
            ["9,5", "9,4"],
            {"original_principal": "Saldo inicial"},
        ),
    ],
)
def test_a_tapes_columns(init, headers, rows, expected):
    lines = (start + row for start, row in zip((JANUARY, FEBRUARY), rows, strict=False))
    (source,) = init({"t.csv": TAPE + headers + "".join(lines)})["source"]
    assert expected.items() <= source["columns"].items()
    assert source["columns"]["originated_on"] == "Fecha de colocación"


def test_two_lenders_may_share_an_id(init):
    text = f"{TAPE}Banco{JANUARY}X{JANUARY}Y{FEBRUARY}X{FEBRUARY}Y"
    config = init({"t.csv": text})
    assert config["source"][0]["columns"]["lender"] == "Banco"
    assert config["policy"]["segments"] == ["lender"]
    assert (
        "segments" not in init({"t.csv": f"{TAPE}Banco{JANUARY}X{FEBRUARY}Y"})["policy"]
    )


def test_more_words(init):
    text = "Umowa,Data stanu,Días de morosidad\n1,2024-01-31,0\n1,2024-02-29,5"
    assert init({"t.csv": text})["source"][0]["columns"] == {
        "loan_id": "Umowa",
        "as_of": "Data stanu",
        "days_past_due": "Días de morosidad",
    }


def test_the_bank_and_the_way_of_a_payment_are_no_doubt(init):
    paid = """loan_id,paid_on,amount,Bank,payment_type
        A,2024-01-15,9,X,card\nA,2024-01-16,9,Y,Bank transfer"""
    assert init({"p.csv": paid, "s.csv": SCHEDULE})["source"] == [
        {"name": "payments", "kind": "payments", "path": "p.csv"},
        {"name": "schedule", "kind": "schedule", "path": "s.csv"},
    ]


def test_only_payments_may_have_no_rows(init):
    (source,) = init({"p.csv": "loan_id,paid_on,amount"})["source"]
    assert (source["kind"], source["extract_date"]) == ("payments", "TODO")
    with pytest.raises(DataError, match="a header but no rows"):
        init({"p.csv": "loan_id,as_of,days_past_due"})


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("vintage,age,value\n2024-01,1,0.5\n2024-01,2,2.5", "TODO"),
        ("Cosecha;Mes 1;Mes 2\nene-24;0,5;1,1\nfeb-24;0,4;", "TODO"),
        ("Vintage,Loans,Year 1,Year 2\n2024-01,10,0.01,0.02", None),
        ("Vintage report\n\nOrigination month,1,2,3\n2024-01,0.5%,1.1%,2.5%", None),
    ],
)
def test_a_triangle_above_1_is_asked_about(init, text, unit):
    (source,) = init({"t.csv": text})["source"]
    assert (source["kind"], source.get("unit")) == ("triangle", unit)


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("lender_panel", "lender,period,default_rate\nA,2024Q1,0.01\nB,2024Q1,0.02"),
        ("lender_panel", "Bank,Quarter,Default rate\nA,2024Q1,0.01\nA,2024Q2,0.02"),
        ("macro", "period,asset_return,gdp,cpi\n2024Q1,0,1,2\n2024Q2,0,1,2"),
        ("triangle", "vintage,age,value,weight\n2024-01,1,0.01,5"),
    ],
)
def test_totals_are_of_their_own_kind(init, kind, text):
    assert init({"t.csv": text})["source"][0]["kind"] == kind


@pytest.mark.parametrize(
    ("flow", "field", "answer"),
    [
        ("new_nonaccrual", "new_defaults", "new_nonaccrual"),
        ("XK7", "default_rate", "TODO"),
    ],
)
def test_lenders_opening_balances_are_a_panel(init, flow, field, answer):
    text = f"bank,quarter,performing_open,{flow}\nA,2024Q1,90,1\nB,2024Q1,80,2"
    (source,) = init({"t.csv": text})["source"]
    assert (source["kind"], source["columns"][field]) == ("lender_panel", answer)


def test_a_triangles_measure_is_there_to_be_named(init):
    config = init({"t.csv": "vintage,age,value\n2024-01,1,0.01"})
    assert config["policy"]["lexis_measure"] == "npl_ratio"


@pytest.mark.parametrize("kind", HOUSEHOLD_KINDS)
def test_a_survey_is_known_by_its_names(init, kind):
    fields = HOUSEHOLD_KINDS[kind].fields
    row = {field.name: "2024Q1" if field.type == "date" else 1 for field in fields}
    assert init({"t.csv": [row]})["source"][0]["kind"] == kind
