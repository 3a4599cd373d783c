"""On seeded synthetic books of every kind, the allowance ties to the marts."""

import random

import pytest

from support.allowances import assert_rolls_forward, line
from support.synthetic.changes import POLICY, with_changes
from support.synthetic.messy_tapes import (
    END,
    MONTHLY,
    START,
    messy_outcomes,
    messy_tape,
)
from vintagelab.models import allowance
from vintagelab.pipelines.fitting.registry import MODEL_KINDS

KIND = "allowance.estimate"
OVERLAYS = [
    {"reason": "Rates", "amount": 1000.01},
    {"reason": "Used cars", "multiple": 1.3, "segment": {"product": "car"}},
]
DIFFERENCES = """
    select model, stage, cast(allowance as decimal(18, 2)) from results.allowance_stages
    where allowance <> 0
    except
    select model, stage, sum(allowance) from core.allowance_ledger group by all"""


def with_cards(rows, seed):
    """Loans but for cars become cards, and ever more of what is lost comes back."""
    rng = random.Random(seed)
    return [
        row
        | {
            "credit_limit": rng.choice([9000, 25_000]) * (row["product"] != "car"),
            "recovered": (MONTHLY.period(row["as_of"]) - START) ** 2
            * bool(row["lost_principal"]),
        }
        for row in rows
    ]


def everything(seed):
    return with_cards(with_changes(messy_tape(seed), seed), seed)


BOOKS = {
    "everything": (everything, POLICY),
    "quarterly": (everything, {"frequency": "quarter", "materiality": 50}),
    "outcomes": (messy_outcomes, {}),
    "plain": (messy_tape, {}),
    "carried": (messy_tape, {"vanished": "carry", "default_dpd": 180}),
    "strict": (everything, {"vanished": "lost", "default_dpd": 0}),
}


@pytest.mark.long
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", BOOKS)
def test_it_ties_to_the_marts_and_the_ledger_to_it(book, name, seed):
    rows, policy = BOOKS[name]
    if rows is messy_outcomes:
        book.source("loans", "outcomes", rows(seed), extract_date=MONTHLY.last_day(END))
    else:
        book.source("tape", "snapshots", rows(seed))
    book.policy(segments=["product", "region"], **policy)
    settings = {"kind": KIND, "overlays": OVERLAYS, "drawn_share": 0.4}
    book.add("model", name="ifrs9", **settings)
    book.add("model", name="cecl", standard="cecl", cancellable=False, **settings).fit()
    assert book.rows(DIFFERENCES) == []
    assert book.rows("from core.allowance_ledger where item = 'unallocated'") == []
    assert (
        book.rows("from core.allowance_ledger where item = 'loan' and allowance < 0")
        == []
    )
    if (name, seed) == ("everything", 0):
        # The hardest rows of a ledger are in this one.
        assert book.rows("from core.allowance_ledger where item = 'recoverable'")
        assert book.rows(
            "from core.allowance_ledger where reason = 'forborne' "
            "and exposure_amount > gross_amount"
        )

    with book.reader() as warehouse:
        cells = warehouse.query(f"from {MODEL_KINDS[KIND].relation}")
        frames = {
            key: warehouse.query(f"from {relation}")
            for key, relation in MODEL_KINDS[KIND].frames.items()
            if relation
        }
    marts = book.records("from marts.reconciliation order by as_of")
    for back, standard in ((1, "ifrs9"), (4, "cecl"), (len(marts) - 1, "ifrs9")):
        then, *since = marts[-back - 1 :]
        result = allowance.estimate(
            cells, standard=standard, since=then["as_of"], **frames
        )
        assert_rolls_forward(result)
        lost = ("write_off_amount", "sale_loss_amount", "vanished_lost_amount")
        expected = {
            # The marts also count loans that a later tape was the first to show.
            "opening": then["closing_amount"] - then["unseen_amount"],
            "write_offs": -sum(abs(row[key]) for row in since for key in lost),
            "closing": since[-1]["closing_amount"] - since[-1]["unseen_amount"],
        }
        for movement, amount in expected.items():
            assert sum(gross for _, gross in line(result, movement)) == amount, movement
