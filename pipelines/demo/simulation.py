"""Run a synthetic world month by month, holding only its live loans."""

import calendar
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

import numpy as np
import polars as pl

from vintagelab.models.shared.arrays import Ints
from vintagelab.pipelines.demo.economy import planted_factors
from vintagelab.pipelines.demo.loans.book import Book
from vintagelab.pipelines.demo.loans.cards import CARD, limits_of, spend
from vintagelab.pipelines.demo.loans.cash import Ledger
from vintagelab.pipelines.demo.loans.lending import GRADES, grant
from vintagelab.pipelines.demo.loans.servicing import (
    DEFAULT,
    WRITTEN_OFF,
    MonthEnd,
    service,
)
from vintagelab.pipelines.demo.streams import stream
from vintagelab.pipelines.demo.world import World
from vintagelab.pipelines.errors import ConfigError
from vintagelab.pipelines.load.kinds import STATUSES


@dataclass(frozen=True)
class Month:
    """The loans granted in a month and its month-end tape, in canonical columns."""

    period: date
    loans: pl.DataFrame
    snapshots: pl.DataFrame


def simulate(world: World, *, loans: int, seed: int = 0) -> Iterator[Month]:
    """Grant `loans` loans, spread evenly over the months, and yield each month."""
    if loans < 1:
        raise ConfigError(f"The number of loans is {loans}. Give 1 or more.")
    factors = planted_factors(world, seed=seed)
    months = _months(world, factors, loans, seed)
    if not (count := round(loans * world.cards_per_loan)):
        return months
    cards = _months(replace(world, products=(CARD,)), factors, count, seed)
    return map(_together, months, cards)


def _together(loans: Month, cards: Month) -> Month:
    return Month(
        loans.period,
        pl.concat([loans.loans, cards.loans], how="diagonal"),
        pl.concat([loans.snapshots, cards.snapshots], how="diagonal"),
    )


def _months(
    world: World, factors: pl.DataFrame, loans: int, seed: int
) -> Iterator[Month]:
    lending, repayment = stream(seed, "lending"), stream(seed, "repayment")
    if are_cards := world.products == (CARD,):
        lending = repayment = stream(seed, "cards")
    ledger = Ledger(loans * world.has_cash, stream(seed, "cash"))
    limits = np.zeros(loans * are_cards + 1, np.int64)
    lenders = np.zeros(loans * world.has_cash + 1, np.int64)
    cyclicality = np.array([lender.cyclicality for lender in world.lenders])
    # Rounded up, so that even the smallest book starts in the first month.
    granted_before = -(-loans * np.arange(world.months + 1) // world.months)
    book: Book | None = None
    for index, (period, period_factor, vintage_factor) in enumerate(factors.rows()):
        numbers = 1 + np.arange(granted_before[index], granted_before[index + 1])
        new = grant(world, numbers, vintage_factor, lending)
        granted = _loans(world, period, new)
        book = new if book is None else book.plus(new)
        extras = {}
        if are_cards:
            granted = granted.drop("term_months", "interest_rate")
            limits[numbers] = limits_of(new)
            spend(book, limits[book.number], repayment)
            extras["credit_limit"] = _money(limits[book.number])
        missed, owed = book.missed, book.principal
        end = service(book, (period_factor**cyclicality)[book.lender], repayment)
        if world.has_cash:
            lenders[numbers] = new.lender
            payers = ledger.recover()
            ledger.collect(book, missed, owed, end)
            extras |= _cash(ledger, book.number)
            extras["is_forborne"] = pl.Series(ledger.is_forborne(book))
        tape = _snapshots(world, period, book, end, extras)
        if world.has_cash:
            recoveries = _recoveries(world, period, ledger, payers, lenders[payers])
            tape = pl.concat([tape, recoveries], how="diagonal")
        yield Month(period, granted, tape)
        book = book.where(end.status <= DEFAULT)
        book.age += 1


def _loans(world: World, period: date, new: Book) -> pl.DataFrame:
    return pl.DataFrame(
        {
            **_keys(world, new.number, new.lender),
            "originated_on": np.datetime64(period) + (new.due_day - 1),
            "original_principal": _money(new.principal),
            "term_months": new.term,
            "interest_rate": new.rate_bp / 10_000,
            "predicted_pd": new.predicted_pd.round(6),
            "product": _labels([each.name for each in world.products], new.product),
            "grade": _labels(GRADES, new.grade),
        }
    )


def _snapshots(
    world: World, period: date, book: Book, end: MonthEnd, extras: dict[str, pl.Series]
) -> pl.DataFrame:
    is_reported = (book.age != book.unreported_age) | (end.status > DEFAULT)
    return pl.DataFrame(
        {
            **_keys(world, book.number, book.lender),
            "as_of": np.full(len(book.age), _last_day(period)),
            "principal": _money(end.principal),
            "days_past_due": end.days_past_due,
            "arrears": _money(end.arrears),
            "status": _labels(STATUSES, end.status),
            "lost_principal": _money(end.lost_principal),
            "sale_proceeds": _money(end.sale_proceeds),
            **extras,
        }
    ).filter(is_reported)


def _recoveries(
    world: World, period: date, ledger: Ledger, numbers: Ints, lenders: Ints
) -> pl.DataFrame:
    """A written-off loan comes back on the tape in a month in which it pays."""
    return pl.DataFrame(
        {
            **_keys(world, numbers, lenders),
            "as_of": np.full(len(numbers), _last_day(period)),
            "principal": _money(np.zeros_like(numbers)),
            "status": _labels(STATUSES, np.full_like(numbers, WRITTEN_OFF)),
            "lost_principal": _money(ledger.lost[numbers]),
            **_cash(ledger, numbers),
        }
    )


def _cash(ledger: Ledger, numbers: Ints) -> dict[str, pl.Series]:
    return {
        "recovered": _money(ledger.recovered[numbers]),
        "interest_paid": _money(ledger.interest[numbers]),
        "fees_paid": _money(ledger.fees[numbers]),
    }


def _last_day(period: date) -> np.datetime64:
    days = calendar.monthrange(period.year, period.month)[1]
    return np.datetime64(period.replace(day=days))


def _keys(world: World, numbers: Ints, lenders: Ints) -> dict[str, pl.Series]:
    letter = "C" if world.products == (CARD,) else "L"
    return {
        "loan_id": letter + pl.Series(numbers).cast(pl.String).str.zfill(8),
        "lender": _labels([each.name for each in world.lenders], lenders),
    }


def _labels(names: Sequence[str], positions: Ints) -> pl.Series:
    return pl.Series(names).gather(positions)


def _money(cents: Ints) -> pl.Series:
    exact = pl.Series(cents).cast(pl.Decimal(18, 2)) * Decimal("0.01")
    return exact.cast(pl.Decimal(18, 2))
