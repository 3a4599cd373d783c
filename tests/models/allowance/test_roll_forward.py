"""Eight quarters of a synthetic book, closed one after another."""

from datetime import date

import polars as pl
import pytest

from support.allowances import assert_rolls_forward, line
from support.synthetic.run_offs import CALM, SEGMENTS, Loans, between, day
from vintagelab.models import allowance
from vintagelab.models.errors import ModelError

SETTINGS = {
    "segments": SEGMENTS,
    "scenarios": [
        {"name": "calm", "weight": 0.7},
        {"name": "slump", "weight": 0.3, "severity": 2},
    ],
    "overlays": [{"reason": "Rents", "amount": 1000, "expires": date(2020, 3, 31)}],
}
MARCH, JUNE = date(2020, 3, 31), date(2020, 6, 30)
NOTHING = [[0, 0]] * 3


@pytest.fixture(scope="module")
def cells():
    """Its last month is December 2020."""
    story = CALM._replace(months=48, loans=150, period=between(-15, -9, 2))
    return Loans(story, seed=0).cells()


def until(cells, month):
    return cells.filter(pl.col("period") <= day(month))


def corrected(cells):
    """One vintage's amounts were all given at half their size."""
    amounts = pl.col("^.*_amount$")
    return cells.with_columns(amounts * (1 + (pl.col("vintage") == day(-30))))


@pytest.mark.parametrize(
    "standard", ["ifrs9", pytest.param("cecl", marks=pytest.mark.long)]
)
def test_each_opening_is_what_was_reported(cells, standard):
    settings = SETTINGS | {"standard": standard}
    last = allowance.estimate(until(cells, -24), **settings)
    for month in range(-21, 1, 3):
        known = until(corrected(cells) if month >= -9 else cells, month)
        result = allowance.estimate(known, last=last, **settings)
        assert_rolls_forward(result)
        assert line(result, "opening") == line(last, "closing")
        assert result.info["is_opening_reported"].item()

        found = [
            float(sum(part)) for part in zip(*line(result, "corrections"), strict=True)
        ]
        if month == -9:
            missed = cells.filter(vintage=day(-30), period=day(-12))["closing_amount"]
            assert found[1] == pytest.approx(missed.sum(), abs=0.005)
            wrong, right = (
                allowance.estimate(
                    until(rows, -12), standard=standard, segments=SEGMENTS
                )
                .info["allowance"]
                .item()
                for rows in (cells, corrected(cells))
            )
            assert found[0] == pytest.approx(right - wrong, abs=0.005)
        else:
            assert found == [0, 0]

        lost = known.filter(pl.col("period") > day(month - 3))["lost_amount"].sum()
        rise = result.info["allowance"].item() - last.info["allowance"].item()
        assert result.info["charge"].item() == pytest.approx(rise + lost, abs=0.01)
        last = result
    assert last.reported["as_of"].n_unique() == 9


def test_an_opening_that_is_worked_out_is_what_would_have_been_reported(cells):
    settings = SETTINGS | {"overlays": []}
    march = allowance.estimate(until(cells, -9), **settings)
    june = allowance.estimate(until(cells, -6), since=date(2020, 4, 1), **settings)
    assert june.info.select("since", "is_opening_reported").row(0) == (MARCH, False)
    assert line(june, "opening") == line(march, "closing")
    assert "No allowance was recorded for 2020-03-31" in june.summary()


def test_a_change_of_settings_is_no_correction(cells):
    march = allowance.estimate(until(cells, -9), lgd=0.3)
    june = allowance.estimate(until(cells, -6), lgd=0.6, last=march)
    assert line(june, "corrections") == NOTHING
    # Twice the loss given default is twice the allowance.
    assert [float(amount) for amount, _ in line(june, "settings")] == pytest.approx(
        march.stages["allowance"].to_list(), abs=0.015
    )


def test_a_figure_is_replaced_until_it_is_locked_or_opened_with(cells):
    march, restated = until(cells, -9), corrected(until(cells, -9))
    first = allowance.estimate(march)
    again = allowance.estimate(restated, last=first)
    assert again.reported["allowance"].equals(again.stages["allowance"])
    assert not again.stages.equals(first.stages)

    locked = allowance.estimate(restated, last=first, locked_through=MARCH)
    assert locked.stages.equals(first.stages)
    assert locked.reported.equals(first.reported)
    warning = locked.info["warnings"].item()
    assert f"it would be {again.info['allowance'].item():,.2f}" in warning
    put_back = allowance.estimate(march, last=locked, locked_through=MARCH)
    assert put_back.info.select("is_locked", "warnings").row(0) == (True, None)

    june = allowance.estimate(until(cells, -6), last=first)
    back = allowance.estimate(restated, last=june)
    assert back.reported.equals(june.reported)
    assert "stays in the record" in back.info["warnings"].item()
    with pytest.raises(ModelError, match="2020-03-31 is locked at"):
        allowance.estimate(restated, last=june, locked_through=JUNE)


def test_a_lock_with_no_record_behind_it_is_a_warning(cells):
    result = allowance.estimate(cells, locked_through=JUNE)
    assert "no figure was recorded by then" in result.info["warnings"].item()
