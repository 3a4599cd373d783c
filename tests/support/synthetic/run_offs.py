"""Synthetic books, loan by loan, whose future can be simulated again and again."""

from collections.abc import Callable
from datetime import date
from typing import NamedTuple

import numpy as np
import polars as pl

from vintagelab.models import forecast

GRADES = ("A", "B")
CLOSED = 99
SLOPE = 0.15


def between(first, last, inside, outside=1.0):
    """Of months, counted from today's, which is 0."""
    return lambda month: np.where((first <= month) & (month <= last), inside, outside)


def always(value):
    return lambda month: value + 0.0 * month


class Story(NamedTuple):
    """Loans fall behind, roll on or cure, and are written off some months later."""

    months: int = 90
    loans: int = 500
    terms: tuple = (36,)
    slip: float = 0.007
    rolls: tuple = (0.6, 0.8, 0.9)
    differs_at: int = 0
    """The months late at which the riskier grade falls behind three times as often."""
    lgd: tuple = (0.6, 0.6)
    cure_from_default: float = 0
    write_off_after: int = 3
    # Each of these is a function of the month, or of the month of granting.
    period: Callable = always(1)
    rolling: Callable = always(1)
    vintage: Callable = always(1)
    risky: Callable = always(0.15)
    prepay: Callable = always(0.01)


CALM = Story()
STORIES = {
    "calm": CALM,
    "fresh arrears": Story(period=between(-2, -1, 4)),
    "riskier mix": Story(risky=between(-5, 0, 0.9, 0.15)),
    "prepayment fell": Story(prepay=between(-999, -18, 0.04, 0.005)),
    "a recession ended": Story(period=between(-27, -12, 2.5)),
    "riskier once late": Story(slip=0.04, rolls=(0.1, 0.6, 0.85), differs_at=1),
}
FURTHER_STORIES = {
    "18 months old": Story(months=18, loans=2000),
    "three terms": Story(terms=(12, 36, 60)),
    "cures from default": Story(cure_from_default=0.08, write_off_after=8),
    "many short delays": Story(slip=0.04, rolls=(0.12, 0.6, 0.85)),
    "a loose year": Story(vintage=between(-20, -9, 2)),
    "seasons": Story(period=lambda month: 1 + 0.3 * np.cos(month * np.pi / 6)),
    "severity by grade": Story(lgd=(0.3, 0.9)),
    "worse for good": Story(period=between(-14, 999, 1.6)),
    "a tenth the size": Story(loans=50),
}


def day(month):
    return date(2020 + (month + 11) // 12, (month + 11) % 12 + 1, 1)


class Loans:
    def __init__(self, story, seed):
        self.story, self.rng = story, np.random.default_rng(seed)
        self.born = np.repeat(np.arange(1 - story.months, 1), story.loans)
        count = len(self.born)
        self.grade = (self.rng.random(count) < story.risky(self.born)).astype(int)
        self.segment = self.grade
        self.term = self.rng.choice(story.terms, count)
        self.lent = self.rng.lognormal(9, 0.4, count).round()
        self.owed, self.late = self.lent.copy(), np.zeros(count, int)
        self.has_defaulted = np.zeros(count, bool)

    def month(self, month, story=None):
        """Move the open loans on. Returns them, and what each lost."""
        story = story or self.story
        at = np.flatnonzero((self.born < month) & (self.late != CLOSED))
        late, age, draw = self.late[at], month - self.born[at], self.rng.random(len(at))
        hump = 0.6 + 0.8 * (age / 12) * np.exp(1 - age / 12)
        slips = story.slip * hump * story.period(month) * story.vintage(self.born[at])
        rolls = np.array([0, *story.rolls])[late.clip(0, 3)] * story.rolling(month)
        worse = np.where(late, rolls, slips)
        worse *= 1 + 2 * self.grade[at] * (late == story.differs_at)
        worse = draw < np.where(late > 3, 1 - story.cure_from_default, worse)
        left = (self.term[at] - age).clip(0)
        due = self.lent[at] * (1 - 1.01**-left) / (1 - 1.01 ** -self.term[at])
        prepays = (late == 0) & (self.rng.random(len(at)) < story.prepay(month))
        is_lost = worse & (late >= 3 + story.write_off_after)
        lost = self.owed[at] * np.array(story.lgd)[self.grade[at]] * is_lost
        closes = is_lost | (~worse & (prepays | (left == 0)))
        self.late[at] = np.where(closes, CLOSED, (late + 1) * worse)
        self.owed[at] = np.where(
            closes, 0, np.where(worse, self.owed[at], due.round(2))
        )
        return at, lost

    def cells(self):
        """The past, as the rows of model_inputs.forecast_cells."""
        return pl.concat(
            map(self._cells, range(1 - self.story.months, 1))
        ).with_columns(
            first_seen="vintage",
            interest_rate=pl.when(pl.col("from_stage").is_null()).then(0.12),
            presumed_lost_amount=0.0,
            months_per_period=1,
            is_reconstructed=False,
        )

    def future_loss(self, times=20, story=None):
        """By grade, the mean over several futures of the loans as they now stand."""
        losses, today = np.zeros(len(GRADES)), (self.late.copy(), self.owed.copy())
        for _ in range(times):
            for month in range(1, 999):
                at, lost = self.month(month, story)
                losses += np.bincount(self.grade[at], lost, len(GRADES))
                if not len(at):
                    break
            self.late, self.owed = (each.copy() for each in today)
        return losses / times

    def _cells(self, month):
        late, owed = self.late.copy(), self.owed.copy()
        moved, lost = self.month(month)
        at = np.append(moved, np.flatnonzero(self.born == month))
        is_new = (late[at] == 3) & (self.late[at] == 4)
        rows = pl.DataFrame(
            {
                "segment_id": self.segment[at] + 1,
                "age": month - self.born[at],
                "term_months": self.term[at],
                "has_defaulted": self.has_defaulted[at],
                "is_new_default": is_new,
                "from_stage": np.where(self.born[at] == month, CLOSED, late[at]),
                "to_stage": self.late[at],
                "loans": 1,
                "opening_amount": owed[at],
                "closing_amount": self.owed[at],
                "default_amount": owed[at] * is_new,
                "default_squares": owed[at] ** 2 * is_new,
                "lost_amount": np.pad(lost, (0, len(at) - len(lost))),
            }
        )
        self.has_defaulted[at] |= is_new
        stages = {CLOSED: None} | {late: 3 - late for late in range(4, 30)}
        return (
            rows.group_by(rows.columns[:7])
            .sum()
            .with_columns(
                pl.col("from_stage", "to_stage").replace(stages),
                period=day(month),
                vintage=pl.lit(day(month)).dt.offset_by(pl.format("-{}mo", "age")),
            )
        )


SEGMENTS = pl.DataFrame(
    {"segment_id": [1, 2], "segment_by": "grade", "segment": GRADES}
)


def with_economy(story, seed, ahead):
    """A story whose slips rise by SLOPE in logs for each point of unemployment.

    Returns it with the series' history, and its path: today's, plus `ahead`.
    """
    rng, months = np.random.default_rng(seed), np.arange(-story.months - 12, 1)
    steps = np.convolve(rng.normal(0, 0.05, len(months)), 0.8 ** np.arange(24))
    past = np.zeros(len(months))
    for place in range(1, len(months)):
        past[place] = 0.96 * past[place - 1] + 3 * steps[place]
    past = 6 + 1.5 * (past - past.mean()) / past.std()
    later = np.arange(1, 61)
    series = np.append(past, past[-1] + ahead(later))

    def period(month):
        return np.exp(SLOPE * (series[min(month - months[0], len(series) - 1)] - 6))

    history, path = (
        pl.DataFrame({"period": list(map(day, when.tolist())), "unemployment": values})
        for when, values in ((months, past), (later, series[len(past) :]))
    )
    return (
        story._replace(period=period),
        history,
        path.with_columns(scenario=pl.lit("x")),
    )


def against_truth(story, seed, times=20, **options):
    """A fit, and its lifetime loss over the generator's: in all, and for each grade."""
    loans = Loans(story, seed)
    fit = forecast.expected_loss(loans.cells(), segments=SEGMENTS, origins=0, **options)
    by_grade = fit.losses_by_segment.group_by("segment").agg(pl.sum("loss_lifetime"))
    found, lost = by_grade.sort("segment")["loss_lifetime"], loans.future_loss(times)
    return fit, found.sum() / lost.sum(), found.to_numpy() / lost


def stressed(seed, times=20):
    """The same, as unemployment rises by four points in a year and stays there."""
    story, history, path = with_economy(
        CALM, seed, ahead=lambda m: np.minimum(m / 3, 4)
    )
    scenarios = [{"name": "x", "path": "x", "weight": 1}]
    options = {"economy": history, "paths": path, "macro": ["unemployment"]}
    return against_truth(story, seed, times, scenarios=scenarios, **options)
