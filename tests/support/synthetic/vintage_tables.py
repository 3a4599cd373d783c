"""Synthetic books, simulated loan by loan and summed to vintages by periods."""

from dataclasses import replace

import numpy as np
import polars as pl

from vintagelab.pipelines.demo import Spell, World
from vintagelab.pipelines.demo.economy import planted_factors
from vintagelab.pipelines.demo.loans.lending import grant
from vintagelab.pipelines.demo.loans.servicing import DEFAULT, service

MEASURES = {
    "npl_ratio": ("in_default", "outstanding"),
    "ever_default_amount_share": ("ever_default", "granted"),
}


def sums(world, loans, seed, growth=0.0, later_products=None):
    """The demo's loans: so many in the middle month, and `growth` more each year.

    `later_products` is a month's number, and the products on offer from then on.
    """
    rng = np.random.default_rng(seed)
    cyclicality = np.array([lender.cyclicality for lender in world.lenders])
    factors = planted_factors(world, seed=seed).rows()
    periods = pl.Series(world.periods())
    book, has_defaulted, months = None, np.zeros(0, bool), []
    granted, ever = np.zeros((2, world.months))
    for now, (_, period_factor, vintage_factor) in enumerate(factors):
        if later_products and now == later_products[0]:
            world = replace(world, products=later_products[1])
        count = round(loans * (1 + growth) ** ((now - world.months / 2) / 12))
        new = grant(world, np.arange(count), vintage_factor, rng)
        granted[now] = new.principal.sum()
        book = new if book is None else book.plus(new)
        has_defaulted = np.append(has_defaulted, np.zeros(count, bool))

        end = service(book, (period_factor**cyclicality)[book.lender], rng)
        is_bad = end.status == DEFAULT
        outstanding, in_default, first_defaults = (
            np.bincount(now - book.age, end.principal * counts, now + 1)
            for counts in (True, is_bad, is_bad & ~has_defaulted)
        )
        ever[: now + 1] += first_defaults
        vintage = np.arange(now + 1)
        amounts = [outstanding, in_default, granted[vintage], ever[vintage]]
        months.append(np.column_stack([vintage, now - vintage, *amounts]))
        is_live = end.status <= DEFAULT
        book, has_defaulted = book.where(is_live), (has_defaulted | is_bad)[is_live]
        book.age += 1

    cells = np.vstack(months)
    vintage, age = cells[:, :2].T.astype(int)
    names = ["outstanding", "in_default", "granted", "ever_default"]
    return pl.DataFrame(cells[:, 2:] / 100, names, orient="row").with_columns(
        vintage=periods[vintage], period=periods[vintage + age], age=age
    )


def lexis(cells, measure):
    """What marts.lexis holds for those sums."""
    top, bottom = map(pl.col, MEASURES[measure])
    return cells.filter(bottom > 0).select(
        *("vintage", "period", "age"),
        value=top / bottom,
        weight=bottom,
        measure=pl.lit(measure),
    )


def story_triangle(story, seed):
    """A whole triangle, and the date at which it has 3, 4 or 5 years of history."""
    months, loans = 36 + 12 * (seed % 3), (150, 600)[seed % 2]
    world = World(months=2 * months, recession=None, loose_lending=None)
    days, later = world.periods(), None
    if story == "calm":
        world = world.stable()
    if story == "crisis":
        # It begins between two years before the forecast and one year after.
        at = months - 24 + 7 * seed % 36
        world = replace(
            world,
            loose_lending=Spell(days[max(at - 24, 0)], days[at - 1], 2.3, 2),
            recession=Spell(days[at], days[at + 19], 2.0, 5),
        )
    if story == "longer terms":
        later = months - 6 - 5 * seed % 18, world.products
        world = replace(world, products=world.products[1:])
    growth = 0.4 * (seed // 2 % 2)
    return lexis(
        sums(world, loans, seed, growth, later), "ever_default_amount_share"
    ), days[months - 1]
