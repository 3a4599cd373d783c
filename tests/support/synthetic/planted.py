"""Synthetic books with a planted cause, simulated loan by loan, and their exact truth.

A loan falls behind, cures or rolls on, defaults at four missed instalments and is
written off some months later. A late loan's balance is frozen. The multiples act on
the chance of falling behind, so defaults trail them and are not exactly proportional.
"""

from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np
import polars as pl

STORIES = (
    *("nothing", "loose lending", "recession", "both"),
    *("tighter lending hides a recession", "fast growth"),
)
FURTHER_STORIES = (
    *("wandering", "two recessions", "slow slide", "moratorium"),
    *("riskier mix", "sale of bad loans", "slower write-offs"),
)
DEFAULT = 4
CURE = (0.0, 0.40, 0.25, 0.12, 0.04)
GRADE_RISK = np.array([0.5, 1.0, 2.2])
PREPAYMENT, MONTHLY_RATE = 0.01, 0.01
FIRST_YEAR = 2010


@dataclass(frozen=True)
class Story:
    """Each array has a value a month. The question runs from `start` to `end`."""

    loans: np.ndarray
    period: np.ndarray
    vintage: np.ndarray
    months_in_default: np.ndarray
    """After so many, a default is written off or sold."""
    risky_share: np.ndarray
    start: int
    end: int
    term: int = 36
    hazard: float = 0.012
    peak_age: int = 10
    seed: int = field(default=0, compare=False)

    def grade_shares(self, month):
        risky = self.risky_share[month]
        return np.array([0.45 * (1 - risky), 0.55 * (1 - risky), risky])

    def miss_chance(self, age):
        seasoning = 0.4 + 0.6 * age / self.peak_age * np.exp(1 - age / self.peak_age)
        return self.hazard * seasoning

    def owed(self, paid):
        """The share of an annuity's principal left after so many instalments."""
        grown = (1 + MONTHLY_RATE) ** np.clip(paid, 0, self.term)
        return 1 - (grown - 1) / ((1 + MONTHLY_RATE) ** self.term - 1)


def day(month):
    return date(FIRST_YEAR + int(month) // 12, int(month) % 12 + 1, 1)


def story(name, seed=0, loans=1000, months=None):
    """The seed varies its dates, sizes, term and write-off lag."""
    rng = np.random.default_rng([seed, (STORIES + FURTHER_STORIES).index(name)])
    months = months or int(rng.integers(72, 109))
    at, ones = np.arange(months), np.ones(months)
    first = int(rng.integers(months // 3, months // 2))
    lag = int(rng.integers(3, 13))

    def spell(start, length, size, ramp=0):
        inside = 1 + np.minimum(at - start, start + length - 1 - at)
        return size ** np.clip(inside / (ramp + 1), 0, 1)

    def wander(spread):
        path = np.zeros(months + 60)
        for i, shock in enumerate(rng.normal(size=len(path))[2:], 2):
            path[i] = 1.72 * path[i - 1] - 0.76 * path[i - 2] + shock
        return np.exp(spread * (path[60:] - np.median(path[60:])) / path[60:].std())

    lent, slump = int(rng.integers(10, 19)), int(rng.integers(12, 19))
    hit = first + int(rng.integers(6, 15))
    loose = spell(first, lent, rng.uniform(1.5, 2.4), rng.integers(0, 3))
    recession = spell(hit, slump, rng.uniform(1.5, 2.2), rng.integers(0, 5))
    end = hit + slump - int(rng.integers(0, 4))
    calm = Story(
        *(np.full(months, loans), ones, ones, np.full(months, lag), 0.2 * ones),
        start=first - 1,
        end=end,
        term=int(rng.choice([24, 36, 48, 60])),
        hazard=rng.uniform(0.008, 0.02),
        peak_age=int(rng.integers(6, 16)),
        seed=seed,
    )
    growth = rng.uniform(1.04, 1.08) ** np.clip(at - first, 0, 24)
    changes = {
        "nothing": {},
        "loose lending": {"vintage": loose},
        "recession": {"period": recession},
        "both": {"vintage": loose, "period": recession},
        "tighter lending hides a recession": {
            "vintage": spell(first, lent + 6, rng.uniform(0.4, 0.6)),
            "period": recession,
        },
        "fast growth": {"loans": np.rint(loans * growth / growth.mean()).astype(int)},
        "wandering": {"period": wander(0.2), "vintage": wander(0.2)},
        "two recessions": {"period": recession * spell(first - 14, 7, 1.8, 1)},
        "slow slide": {"vintage": 2 ** (np.clip((at - first) / 20, 0, 1) * (at < end))},
        "moratorium": {"period": spell(end - 10, 8, 0.35), "vintage": loose},
        "riskier mix": {"risky_share": np.where(spell(first, lent, 2) > 1, 0.7, 0.2)},
        "sale of bad loans": {"months_in_default": np.where(at == end, 1, lag)},
        "slower write-offs": {"months_in_default": np.where(at > first, lag + 6, lag)},
    }
    return replace(calm, **changes[name])


def truth(story):
    """The change's parts, from the NPL ratio expected with each set of multiples.

    A change in write-offs belongs to none of them.
    """
    ones = np.ones_like(story.period)
    usual = np.full_like(story.months_in_default, story.months_in_default[0])
    story = replace(story, months_in_default=usual)
    neither, economy, lending, both = (
        np.diff(expected_ratio(replace(story, **off))[[story.start, story.end]])[0]
        for calm in [{"vintage": ones, "risky_share": ones * story.risky_share[0]}]
        for off in ({"period": ones, **calm}, calm, {"period": ones}, {})
    )
    return {
        "ageing": neither,
        "economy": (economy - neither + both - lending) / 2,
        "underwriting": (lending - neither + both - economy) / 2,
    }


def expected_ratio(story):
    """Each month's NPL ratio on a book of endlessly many loans."""
    months, missed = len(story.loans), np.arange(DEFAULT + 20)
    cure = np.take(CURE, missed, mode="clip")
    # Loans by vintage, grade and instalments missed.
    held, ratios = np.zeros((months, len(GRADE_RISK), len(missed))), []
    for month in range(months):
        age = month - np.arange(months)
        risk = story.miss_chance(age.clip(0)) * story.vintage * story.period[month]
        miss = risk[:, None] * GRADE_RISK
        current, late = held[..., 0], held * (missed > 0)
        held = np.roll(late * (1 - cure), 1, axis=2)
        held[..., 1] = current * miss
        held[..., 0] = current * (1 - miss) * (1 - PREPAYMENT) + (late * cure).sum(2)
        held[age >= story.term, :, 0] = 0
        held[..., DEFAULT + story.months_in_default[month] :] = 0
        held[month, :, 0] = story.loans[month] * story.grade_shares(month)
        owed = held.sum(1) * story.owed(age[:, None] - missed)
        ratios.append(owed[:, DEFAULT:].sum() / owed.sum())
    return np.array(ratios)


def months_of(story):
    """Each month's loans, those that close in it included, as a dict of arrays."""
    rng = np.random.default_rng([story.seed, 99])
    book, granted = None, 0
    for month, count in enumerate(story.loans):
        new = {
            "loan": granted + np.arange(count),
            "vintage": np.full(count, month),
            "grade": rng.choice(3, count, p=story.grade_shares(month)),
            "size": np.rint(10_000 * rng.lognormal(0, 0.4, count)),
            "missed": np.zeros(count, int),
            "has_defaulted": np.zeros(count, bool),
        }
        granted += count
        book = new if book is None else {k: np.r_[book[k], new[k]] for k in new}
        ages, before = np.arange(month + 1), book["missed"]
        age, draw = month - book["vintage"], rng.random(len(before))
        chances = story.miss_chance(ages) * (ages > 0) * story.vintage[month - ages]
        miss = (chances * story.period[month])[age] * GRADE_RISK[book["grade"]]
        cures = np.take(CURE, before, mode="clip")
        missed = np.where(before == 0, draw < miss, (before + 1) * (draw >= cures))
        prepays = (before == 0) & (age > 0) & (1 - draw < (1 - miss) * PREPAYMENT)
        is_lost = missed >= DEFAULT + story.months_in_default[month]
        is_open = ~is_lost & ~((missed == 0) & (prepays | (age >= story.term)))
        balance = (book["size"] * story.owed(ages)[age - missed]).round(2)
        yield book | {
            "missed": missed,
            "balance": balance,
            "is_open": is_open,
            "is_lost": is_lost,
        }
        book |= {"missed": missed}
        book["has_defaulted"] = book["has_defaulted"] | (missed >= DEFAULT)
        book = {name: values[is_open] for name, values in book.items()}


def tape(story):
    """In the columns of a source of kind `snapshots`."""
    return pl.concat(
        pl.DataFrame(loans).select(
            loan_id="loan",
            originated_on=pl.date(
                FIRST_YEAR + pl.col("vintage") // 12, pl.col("vintage") % 12 + 1, 1
            ),
            original_principal="size",
            grade=pl.col("grade").replace_strict([0, 1, 2], ["A", "B", "C"]),
            as_of=pl.lit(day(month)).dt.month_end(),
            principal=pl.col("balance") * pl.col("is_open"),
            days_past_due=30 * pl.col("missed") * pl.col("is_open"),
            status=pl.when("is_lost")
            .then(pl.lit("written_off"))
            .when("is_open")
            .then(pl.lit("open"))
            .otherwise(pl.lit("repaid")),
        )
        for month, loans in enumerate(months_of(story))
    )


def cells(story, by_grade=False):
    """What `model_inputs.driver_cells`, or its twin, holds for the story's tape."""
    groups, rows = 3 if by_grade else 1, []
    for month, loans in enumerate(months_of(story)):
        in_default = loans["is_open"] & (loans["missed"] >= DEFAULT)
        is_first = ~loans["has_defaulted"] & (loans["missed"] >= DEFAULT)
        owed = loans["balance"] * loans["is_open"]
        sums = {
            "at_risk": ~loans["has_defaulted"],
            "defaults": is_first,
            "first_defaults": loans["balance"] * is_first,
            "performing": owed * ~in_default,
            "numerator": owed * in_default,
            "weight": owed,
        }
        group = loans["vintage"] * groups + loans["grade"] * by_grade
        vintage, grade = np.divmod(np.arange((month + 1) * groups), groups)
        sums = {k: np.bincount(group, v, len(vintage)) for k, v in sums.items()}
        rows.append({"vintage": vintage, "age": month - vintage, "grade": grade} | sums)
    days = pl.Series([day(month) for month in range(len(story.loans))])
    frame = pl.DataFrame({k: np.concatenate([r[k] for r in rows]) for k in rows[0]})
    return (
        frame.with_columns(
            vintage=days.gather(frame["vintage"]),
            period=days.gather(frame["vintage"] + frame["age"]),
            measure=pl.lit("npl_ratio"),
            segment_by=pl.lit("grade"),
            segment=pl.col("grade").replace_strict([0, 1, 2], ["A", "B", "C"]),
        )
        .filter((pl.col("weight") > 0) | (pl.col("at_risk") > 0))
        .drop("grade", *(() if by_grade else ("segment_by", "segment")))
    )


def triangle(cells):
    """The NPL ratio alone, as `marts.lexis` has it."""
    return cells.filter(pl.col("weight") > 0).select(
        "vintage",
        "period",
        "age",
        "weight",
        value=pl.col("numerator") / pl.col("weight"),
    )
