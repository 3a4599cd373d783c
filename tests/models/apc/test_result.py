from typing import get_type_hints

import polars as pl
import pytest
from pydantic import TypeAdapter, ValidationError

from support.synthetic.apc_tables import assert_close, dated, effect, planted
from vintagelab.models import apc
from vintagelab.models.results import tables_of

LEXIS = dated(planted())


@pytest.mark.parametrize("table", [LEXIS, LEXIS.cast({"age": pl.UInt8})])
def test_frames_have_their_declared_types_whatever_the_input(table):
    tables = tables_of(get_type_hints(apc.intrinsic)["return"])
    fit = apc.intrinsic(table)
    assert list(tables) == ["effects", "selection", "fitted", "info"]
    for name, declared in tables.items():
        assert getattr(fit, name).schema == declared.frame().schema


def test_a_config_can_be_checked_against_the_annotations():
    spec = TypeAdapter(get_type_hints(apc.intrinsic)["spec"])
    assert spec.validate_python("AC") == "AC"
    with pytest.raises(ValidationError):
        spec.validate_python("CA")


@pytest.mark.parametrize("convert", ["to_pandas", "to_arrow", "lazy"])
def test_other_frames_give_the_same_fit(convert):
    fit, other = apc.intrinsic(LEXIS), apc.intrinsic(getattr(LEXIS, convert)())
    assert all(frame.equals(getattr(other, name)) for name, frame in vars(fit).items())


def test_columns_may_have_any_name():
    table = LEXIS.rename({"age": "value", "value": "^npl.*$", "period": "as of"})
    fit = apc.intrinsic(table, age="value", period="as of", value="^npl.*$")
    assert fit.effects.equals(apc.intrinsic(LEXIS).effects)


def test_parts_are_the_effects_and_add_up():
    fit = apc.intrinsic(LEXIS, spec="AC")
    cells = fit.fitted
    assert_close(
        cells.select(pl.sum_horizontal("^.*_part$")).to_series(), cells["fitted"]
    )
    assert_close(
        cells["age_part"], effect(fit, "intercept") + effect(fit, "age")[cells["age"]]
    )
    joined = cells.join(fit.effects, left_on="vintage", right_on="date")
    assert len(joined) == len(cells)
    assert_close(joined["vintage_part"], joined["estimate"])
    assert (cells["period_part"] == 0).all()
    assert fit.selection.filter("chosen")["spec"].to_list() == ["AC"]


def test_summary_shows_the_window_the_effects_and_the_caveat():
    fit = apc.intrinsic(LEXIS)
    text = fit.summary()
    assert "2019-01-01 to 2019-12-01" in text
    assert "APC (chosen)" in text
    assert "A straight line can move" in text
    (row,) = (line for line in text.splitlines() if line.startswith("period 2019-03"))
    assert float(row.split()[2]) == pytest.approx(effect(fit, "period")[2], rel=1e-4)
