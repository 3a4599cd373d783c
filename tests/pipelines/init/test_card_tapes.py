"""Tapes of cards, which have a limit and no amount lent."""

HEADER = "Card ID,Statement date,LIMIT_BAL,Statement balance,DPD"
CARDS = [
    f"c{n},2024-0{month}-28,{1000 * n},{100 * month - 150},0"
    for n in range(1, 5)
    for month in range(1, 4)
]


def test_cards_need_no_answers(init):
    config = init({"cards.csv": "\n".join([HEADER, *CARDS])})
    assert config["source"][0]["columns"] == {
        "loan_id": "Card ID",
        "as_of": "Statement date",
        "days_past_due": "DPD",
        "principal": "Statement balance",
        "credit_limit": "LIMIT_BAL",
    }
    assert config["policy"] == {"default_dpd": 90}


def test_term_loans_among_cards_get_a_segment(init):
    rows = [f"{row},2023-05-06," for row in CARDS]
    rows += [f"car,2024-0{n}-28,0.00,{900 - n},0,2023-05-06,1000" for n in range(1, 4)]
    header = f"{HEADER},Opening date,Loan amount"
    config = init({"tape.csv": "\n".join([header, *rows])})
    assert config["policy"]["segments"] == ["term_or_revolving"]


def test_a_term_loans_approved_limit_makes_no_card(init):
    rows = [f"{row},2023-05-06,900,12" for row in CARDS]
    header = f"{HEADER},Opening date,Loan amount,Term"
    config = init({"tape.csv": "\n".join([header, *rows])})
    assert "credit_limit" not in config["source"][0]["columns"]
