import numpy as np
import pytest
from polars.testing import assert_frame_equal

from support.books import Book
from vintagelab.models import household
from vintagelab.pipelines.demo import World
from vintagelab.pipelines.demo.survey import survey_frames

WORLD = World()
FRAMES = survey_frames(WORLD)
ARGUMENTS = {"draws": 30_000}


@pytest.fixture(scope="module")
def result():
    frames = dict(FRAMES)
    return household.simulate(
        loans=frames.pop("household_loans"), **frames, **ARGUMENTS
    )


def test_the_recession_and_the_cyclical_lenders_come_back(result):
    assert result.info["fallbacks"].item() is None
    worst = result.series.filter(level="system").sort("npl")["period"][-1]
    assert WORLD.recession.first < worst and worst.year <= 2021
    betas = dict(result.risk["portfolio", "npl_level_beta"].rows())
    pairs = [(lender.cyclicality, betas[lender.name]) for lender in WORLD.lenders]
    assert np.corrcoef(pairs, rowvar=False)[0, 1] > 0.5


@pytest.mark.long
def test_files_give_what_the_frames_do(result, tmp_path):
    book = Book(tmp_path)
    for kind, frame in FRAMES.items():
        book.source(kind, kind, frame.write_csv())
    book.add("model", name="survey", kind="household.simulate", **ARGUMENTS).refresh()
    stored = book.rows("""
        select npl, enpl from results.household_series
        where level = 'system' order by period""")
    expected = result.series.filter(level="system").select("npl", "enpl")
    np.testing.assert_allclose(stored, expected, rtol=1e-9)
    assert not book.rows("""
        from information_schema.columns
        where table_schema = 'marts' and column_name = 'household_id'""")


def test_a_seed_fixes_the_survey():
    for kind, frame in survey_frames(WORLD).items():
        assert_frame_equal(frame, FRAMES[kind])
    assert not survey_frames(WORLD, seed=1)["households"].equals(FRAMES["households"])
