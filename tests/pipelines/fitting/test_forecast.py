"""The forecasts' SQL inputs, on a synthetic tape."""

import polars as pl
import polars.selectors as cs
import pytest
from polars.testing import assert_frame_equal

from support.books import Book
from support.synthetic import forecast_books as books
from vintagelab.models import forecast


@pytest.fixture(scope="module")
def tape():
    return books.tape(books.world(30), 2_500, seed=0)


@pytest.fixture(scope="module")
def inputs(tape, tmp_path_factory):
    book = Book(tmp_path_factory.mktemp("forecast")).policy(segments=["grade"])
    tape.drop("vintage", "period").write_parquet(book.folder / "tape.parquet")
    book.source("tape", "snapshots", path="tape.parquet").policy(materiality=0).build()
    names = (
        "model_inputs.forecast_cells",
        "model_inputs.forecast_segments",
        "marts.risk_profile",
    )
    with book.reader() as warehouse:
        frames = [warehouse.query(f"from {name}") for name in names]
    return [frame.cast({cs.decimal(): pl.Float64}) for frame in frames]


def test_cells_match_those_worked_out_from_the_tape(tape, inputs):
    expected = books.cells(tape).sort(books.KEYS)
    # The warehouse's cells are split further, by segment.
    cells, amounts = inputs[0], cs.ends_with("loans", "_amount", "_squares")
    rate = pl.col("interest_rate")
    mean = (rate * pl.col("loans")).sum() / pl.col("loans").filter(
        rate.is_not_null()
    ).sum()
    sums = [
        amounts.sum(),
        mean.fill_nan(None),
        pl.first("months_per_period", "is_reconstructed"),
    ]
    found = (
        cells.group_by(books.KEYS).agg(sums).select(expected.columns).sort(books.KEYS)
    )
    assert_frame_equal(
        *(each.drop("default_squares") for each in (found, expected)),
        check_dtypes=False,
    )
    # The two round a half differently.
    squares = expected["default_squares"].sum()
    assert found["default_squares"].sum() == pytest.approx(squares, rel=1e-4)


def test_forecasts_start_from_the_risk_profile(inputs):
    cells, _, profile = inputs
    today = profile.filter(as_of=pl.max("as_of"))
    curves = forecast.curves(cells, origins=0).curves.join(today, on="vintage")
    assert curves["latest"].to_list() == pytest.approx(
        curves["ever_default_amount_share"].to_list()
    )
    total = forecast.expected_loss(cells).weighted.row(0, named=True)
    assert total["default_amount"] == pytest.approx(today["default_amount"].sum())
    assert total["performing_amount"] + total["default_amount"] == pytest.approx(
        today["outstanding_amount"].sum()
    )


def test_an_earlier_loss_by_segment_is_of_that_dates_book(inputs):
    cells, segments, _ = inputs
    earlier = cells.filter(pl.col("period") < pl.col("period").max())
    fit = forecast.expected_loss(earlier, segments=segments)
    owed = pl.sum("performing_amount") + pl.sum("default_amount")
    then = earlier.filter(period=pl.max("period"))["closing_amount"].sum()
    assert fit.losses_by_segment.select(owed).item() == pytest.approx(then)


def test_todays_segments_do_not_share_out_an_earlier_loss(inputs):
    cells, segments, _ = inputs
    earlier = cells.filter(pl.col("period") < pl.col("period").max())
    fit = forecast.expected_loss(earlier.drop("segment_id"), segments=segments)
    assert fit.losses_by_segment.is_empty()
    assert "no losses by segment" in fit.weighted["assumptions"].item()


def test_segments_add_up_and_rank_by_risk(inputs):
    cells, segments, _ = inputs
    fit = forecast.expected_loss(cells, segments=segments)
    sums = pl.sum("performing_amount", "default_amount", "loss_12m", "loss_lifetime")
    assert_frame_equal(fit.losses_by_segment.select(sums), fit.weighted.select(sums))
    rate = pl.sum("loss_lifetime") / pl.sum("performing_amount")
    rates = dict(fit.losses_by_segment.group_by("segment").agg(rate).rows())
    assert rates["A"] < rates["C"] < rates["E"]
