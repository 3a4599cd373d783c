"""Run a synthetic world month by month, holding only its live loans."""

import calendar
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

import numpy as np
import polars as pl

from vintagelab.models.shared.arrays import Ints
from vintagelab.pipelines.demo.book import Book
from vintagelab.pipelines.demo.economy import planted_factors
from vintagelab.pipelines.demo.lending import GRADES, grant
from vintagelab.pipelines.demo.servicing import DEFAULT, MonthEnd, service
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
    return _months(world, planted_factors(world, seed=seed), loans, seed)


def _months(
    world: World, factors: pl.DataFrame, loans: int, seed: int
) -> Iterator[Month]:
    lending, repayment = stream(seed, "lending"), stream(seed, "repayment")
    cyclicality = np.array([lender.cyclicality for lender in world.lenders])
    # Rounded up, so that even the smallest book starts in the first month.
    granted_before = -(-loans * np.arange(world.months + 1) // world.months)
    book: Book | None = None
    for index, (period, period_factor, vintage_factor) in enumerate(factors.rows()):
        numbers = 1 + np.arange(granted_before[index], granted_before[index + 1])
        new = grant(world, numbers, vintage_factor, lending)
        granted = _loans(world, period, new)
        book = new if book is None else book.plus(new)
        month_end = service(book, (period_factor**cyclicality)[book.lender], repayment)
        yield Month(period, granted, _snapshots(world, period, book, month_end))
        book = book.where(month_end.status <= DEFAULT)
        book.age += 1


def _loans(world: World, period: date, new: Book) -> pl.DataFrame:
    return pl.DataFrame(
        {
            **_keys(world, new),
            "originated_on": np.datetime64(period) + (new.due_day - 1),
            "original_principal": _money(new.principal),
            "term_months": new.term,
            "interest_rate": new.rate_bp / 10_000,
            "predicted_pd": new.predicted_pd.round(6),
            "product": _labels([each.name for each in world.products], new.product),
            "grade": _labels(GRADES, new.grade),
        }
    )


def _snapshots(world: World, period: date, book: Book, end: MonthEnd) -> pl.DataFrame:
    as_of = period.replace(day=calendar.monthrange(period.year, period.month)[1])
    is_reported = (book.age != book.unreported_age) | (end.status > DEFAULT)
    return pl.DataFrame(
        {
            **_keys(world, book),
            "as_of": np.full(len(book.age), np.datetime64(as_of)),
            "principal": _money(end.principal),
            "days_past_due": end.days_past_due,
            "arrears": _money(end.arrears),
            "status": _labels(STATUSES, end.status),
            "lost_principal": _money(end.lost_principal),
            "sale_proceeds": _money(end.sale_proceeds),
        }
    ).filter(is_reported)


def _keys(world: World, book: Book) -> dict[str, pl.Series]:
    return {
        "loan_id": "L" + pl.Series(book.number).cast(pl.String).str.zfill(8),
        "lender": _labels([each.name for each in world.lenders], book.lender),
    }


def _labels(names: Sequence[str], positions: Ints) -> pl.Series:
    return pl.Series(names).gather(positions)


def _money(cents: Ints) -> pl.Series:
    exact = pl.Series(cents).cast(pl.Decimal(18, 2)) * Decimal("0.01")
    return exact.cast(pl.Decimal(18, 2))
