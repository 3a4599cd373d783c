"""From files in the Federal Reserve's layout to a stress test, on synthetic data."""

import re
from datetime import date

import polars as pl
import pytest

from support.reports import Page
from support.synthetic import forecast_books as books
from vintagelab.pipelines import refresh
from vintagelab.pipelines.demo import Spell, macro_series
from vintagelab.pipelines.init import write_config

RECESSION = Spell(date(2021, 7, 1), date(2022, 9, 1), 3, 4)
HEADER = "Scenario Name,Date,Unemployment rate\n"


def world(months):
    start = date(2020, 1, 1)
    return books.world(months, start=start, recession=RECESSION, loose_lending=None)


@pytest.mark.long
@pytest.mark.parametrize("months", [60, 44], ids=["December 2024", "August 2023"])
def test_uncommenting_is_the_only_edit(book, months):
    tape = books.tape(world(months), 5_000, seed=0).drop("vintage", "period")
    tape.write_parquet(book.folder / "tape.parquet")
    quarters = macro_series(world(60)).group_by_dynamic("period", every="1q")
    history = quarters.agg(100 * pl.mean("unemployment")).rows()
    rows = (f"Actual,{d.year} Q{d.month // 3 + 1},{rate:.1f}" for d, rate in history)
    book.write("history.csv", HEADER + "\n".join(rows))
    for name, rise in (("Baseline", 0), ("Severe", 0.5)):
        rows = (
            f"{name},{2025 + n // 4} Q{n % 4 + 1},{history[-1][1] + rise * (n + 1):.1f}"
            for n in range(13)
        )
        book.write(f"{name}.csv", HEADER + "\n".join(rows))

    write_config([book.folder], book.config, overwrite=True)
    sources, model, keys = book.config.read_text("utf-8").partition("# [[model]]")
    book.config.write_text(sources + re.sub("(?m)^# ", "", model + keys), "utf-8")
    refresh(book.config)

    base, severe = book.column(
        "select loss_lifetime from results.forecast_scenarios order by ordering"
    )
    assert severe > 1.1 * base
    text = Page.of(book).text
    assert 'The costliest scenario, "Severe", loses' in text
    assert "A point more Unemployment rate" in text
