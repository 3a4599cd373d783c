"""The latest periods' balances, from opening to closing and on to the tape."""

from collections.abc import Sequence
from functools import partial

from vintagelab.models.drawing.chart import Row
from vintagelab.models.drawing.formats import counted, day, fixed, listed, whole
from vintagelab.pipelines.report.measures import Basis, read_basis
from vintagelab.pipelines.report.parts import Column, Notice, Section, Table
from vintagelab.pipelines.report.segments import Segment, rows_of
from vintagelab.warehouse import Warehouse

SHOWN_PERIODS = 4

# A line's column and title, and whether it adds (1), takes (-1) or is a total (0).
_BY_VALUE = (
    ("opening_amount", "Opening balance", 0),
    ("new_lending_amount", "New lending", 1),
    ("first_seen_amount", "Older loans first seen", 1),
    ("drawdown_amount", "Drawdowns and capitalisation", 1),
    ("repayment_amount", "Repayments", -1),
    ("payoff_amount", "Loans paid off", -1),
    ("write_off_amount", "Written off", -1),
    ("recovery_amount", "Recovered at write-off", -1),
    ("sale_amount", "Sold", -1),
    ("sale_loss_amount", "Lost on sale", -1),
    ("vanished_repaid_amount", "Vanished, presumed repaid", -1),
    ("vanished_lost_amount", "Vanished, presumed lost", -1),
    ("flow_difference", "Unexplained by the flows", 1),
    ("closing_amount", "Closing balance", 0),
    ("carried_amount", "Carried over a gap", -1),
    ("unseen_amount", "Granted, not yet on the tape", -1),
    ("empty_balance_amount", "Empty on the tape", -1),
    ("after_closing_amount", "Closed, still on the tape", 1),
    ("left_out_amount", "Left out of the tables", 1),
    ("tape_difference", "Unexplained on the tape", 1),
    ("tape_amount", "Total on the tape", 0),
)
_BY_COUNT = (
    ("opening_loans", "Open at the start", 0),
    ("entered_loans", "Granted or first seen", 1),
    ("exited_loans", "Closed or vanished", -1),
    ("closing_loans", "Open at the end", 0),
    ("unreported_loans", "Open, with no row", -1),
    ("after_closing_loans", "Closed, still on the tape", 1),
    ("left_out_loans", "Left out of the tables", 1),
    ("tape_loans", "Loans on the tape", 0),
)


def section(warehouse: Warehouse, segment: Segment | None = None) -> Section | None:
    relation = rows_of("marts.reconciliation", segment)
    periods = warehouse.rows(f"from {relation} order by as_of")
    if not periods:
        return None
    basis = read_basis(warehouse)
    table = _statement(periods[-SHOWN_PERIODS:], basis)
    made = partial(Section, "Reconciliation", for_segment=partial(section, warehouse))
    if broken := [day(row["as_of"]) for row in periods if not row["is_tied"]]:
        alarm = (
            f"The tables do not tie to the tape at {listed(broken)}. Do not rely on "
            "them until checks.unreconciled_periods is explained."
        )
        return made([Notice(alarm), table], cautions=[alarm])
    return made([_verdict(periods, basis), table])


def _verdict(periods: Sequence[Row], basis: Basis) -> str:
    span = counted(sum(row["is_reported"] for row in periods), basis.calendar.unit)
    how = "to the cent" if basis.by_value else "by count of loans"
    rebuilt = (
        " Histories rebuilt from outcomes have no tape, and stand in for one here."
    )
    return f"The tables tie to the tape {how} in the {span} reported." + (
        rebuilt if periods[0]["is_reconstructed"] else ""
    )


def _statement(periods: Sequence[Row], basis: Basis) -> Table:
    rows = [
        {"line": title}
        | {str(row["as_of"]): row[name] and row[name] * (sign or 1) for row in periods}
        for name, title, sign in (_BY_VALUE if basis.by_value else _BY_COUNT)
        if not sign or any(row[name] for row in periods)
    ]
    number = fixed if basis.by_value else whole
    return Table(
        f"Outstanding {basis.noun}, from opening to the tape",
        [
            Column("line", "Line"),
            *(Column(str(row["as_of"]), day(row["as_of"]), number) for row in periods),
        ],
        rows,
        "Lines that are 0 throughout are left out. In the warehouse, loans_behind() "
        "lists the loans in any line.",
    )
