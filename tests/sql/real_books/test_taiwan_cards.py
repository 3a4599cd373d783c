"""Real cards with balances and limits, against a plain count in pandas."""

import numpy as np
import pandas as pd
import pytest

from support.books import Book

FILE = "loans/taiwan_cards/UCI_Credit_Card.csv.gz"
MONTHS = [f"2005-{month:02}" for month in range(9, 3, -1)]
LATE = ["PAY_0", *(f"PAY_{n}" for n in range(2, 7))]
CLASSES = ["dpd_0_30", *(f"dpd_{30 * n + 1}_{30 * n + 30}" for n in range(1, 6))]


@pytest.fixture(scope="module")
def cards(reference_data, tmp_path_factory):
    book = Book(tmp_path_factory.mktemp("taiwan"))
    book.source(
        "tape",
        "snapshots",
        path=reference_data / FILE,
        side_by_side={"as_of": MONTHS, "late": "PAY_*", "bill": "BILL_AMT*"},
        columns={
            "loan_id": "ID",
            "days_past_due": {"sql": "30 * greatest(late, 0)"},
            "principal": "bill",
            "credit_limit": "LIMIT_BAL",
        },
        attributes=[],
    )
    return book.build()


@pytest.fixture(scope="module")
def moves(reference_data):
    wide = pd.read_csv(reference_data / FILE)
    names = np.array([*CLASSES, "dpd_181_plus"])
    classes = [names[wide[column].clip(1, 7) - 1] for column in LATE]
    moves = pd.concat(
        pd.DataFrame(
            {
                "month": MONTHS[n],
                "from_class": classes[n + 1],
                "to_class": classes[n],
                "owed": wide[f"BILL_AMT{n + 2}"].clip(lower=0),
                "limit": wide["LIMIT_BAL"],
            }
        )
        for n in range(5)
    )
    edges = [-1, 0, 0.25, 0.5, 0.75, 1, np.inf]
    band = pd.cut(moves["owed"] / moves["limit"], edges, labels=False) + 1
    return moves.assign(band=band.to_numpy())


@pytest.mark.parametrize(
    ("mart", "by", "band"),
    [
        ("roll_rates", [], ""),
        ("utilisation_rolls", ["band"], "utilisation_band[1]::integer,"),
    ],
)
def test_roll_rates(cards, moves, mart, by, band):
    origin = ["month", *by, "from_class"]
    counts = moves.groupby([*origin, "to_class"])["owed"].agg(["size", "sum"])
    shares = counts / counts.groupby(origin).transform("sum")
    found = cards.rows(f"""
        select
            strftime(as_of, '%Y-%m'), {band} from_class, to_class, loans, amount,
            loan_share, amount_share
        from marts.{mart} where loans > 0 order by all""")
    assert [row[:-2] for row in found] == list(
        counts.reset_index().itertuples(index=False, name=None)
    )
    rates = np.array([row[-2:] for row in found], dtype=float)
    np.testing.assert_allclose(rates, shares, rtol=1e-12)


def test_septembers_totals(cards, reference_data):
    wide = pd.read_csv(reference_data / FILE)
    bill, limit = wide["BILL_AMT1"], wide["LIMIT_BAL"]
    (now,) = cards.records("from marts.utilisation where as_of = '2005-09-30'")
    assert now["accounts"] == len(wide)
    assert now["limit_amount"] == limit.sum()
    assert now["undrawn_amount"] == (limit - bill.clip(lower=0)).clip(lower=0).sum()
    assert now["in_credit_accounts"] == (bill < 0).sum()
    assert now["over_limit_accounts"] == (bill > limit).sum()
