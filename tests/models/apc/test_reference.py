"""Against R: Daniel Powers' `IE_linear` (DanAPowers/apc_IE@188762c), glmnet 4.1-6."""

import json

import numpy as np
import polars as pl
import pytest

from support.synthetic.apc_tables import FACTORS, assert_close, effect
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


@pytest.mark.parametrize("case", range(9))
def test_elastic_net_matches_glmnet(reference_data, case):
    folder = reference_data / "cases" / "glmnet_apc"
    expected = json.loads((folder / "expected.json").read_text())
    theirs, table = expected["fits"][case], pl.read_csv(folder / "data.csv")
    # glmnet divides its ridge term by the response's standard deviation.
    l1 = theirs["lambda"] * theirs["alpha"]
    l2 = theirs["lambda"] * (1 - theirs["alpha"]) / expected["s_y"]

    fit = apc.elastic_net(
        table, value="y", spec="APC", l1_ratio=l1 / (l1 + l2), penalty=l1 + l2
    )

    cells = table.join(
        fit.fitted,
        left_on=["age", "period"],
        right_on=["age", "period_level"],
        maintain_order="left",
    )
    assert_close(cells["fitted"], theirs["fitted"], 1e-6)
    assert fit.info["kkt_violation"].item() < 1e-9
    if theirs["alpha"] < 1:  # lasso effects are not unique
        for factor, block in zip(
            FACTORS, np.split(theirs["coef"], [19, 27]), strict=True
        ):
            assert_close(effect(fit, factor), block - block.mean(), 1e-6)
