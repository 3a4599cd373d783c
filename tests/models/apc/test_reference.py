"""Against `IE_linear` of Daniel Powers (DanAPowers/apc_IE@188762c, R 4.2.2)."""

import json

import polars as pl
import pytest

from support.apc_tables import assert_close, effect
from vintagelab.models import apc


@pytest.mark.parametrize(
    ("case", "window", "block", "keys"),
    [
        (
            "ie_us_female_mortality",
            "balanced",
            "gaussian_omit_last",
            ["estimate", "se"],
        ),
        (
            "ie_taylor_ashe_triangle",
            "all",
            "gaussian_omit_last_intercept_free",
            ["estimate"],
        ),
    ],
)
def test_matches_the_published_program(reference_data, case, window, block, keys):
    folder = reference_data / "cases" / case
    expected = json.loads((folder / "expected.json").read_text())
    fit = apc.intrinsic(
        pl.read_csv(folder / "data.csv"), value="y", spec="APC", window=window
    )

    info = fit.info.row(0, named=True)
    assert info["cells_used"] == expected["n"]
    assert info["rank"] == expected["rank"]
    assert info["residual_df"] == expected["df_resid"]
    assert_close(info["sigma2"], expected["sigma2"], 1e-8)
    for factor in ("intercept", "age", "period", "vintage"):
        theirs = expected[block]["cohort" if factor == "vintage" else factor]
        if factor != "intercept":
            assert effect(fit, factor, "level").tolist() == theirs["level"]
        for key in keys:
            column = "std_error" if key == "se" else key
            assert_close(effect(fit, factor, column), theirs[key], 1e-8)
