"""Every result's charts, on synthetic data with awkward names."""

import json
from base64 import b64decode
from dataclasses import replace
from datetime import date
from html import unescape
from importlib.resources import files
from xml.etree import ElementTree

import jsonschema
import numpy as np
import polars as pl
import pytest
import vl_convert

from support.synthetic import forecast_books, planted
from support.synthetic.economies import COMPONENT, economy, months, quick_fit
from support.synthetic.surveys import quarters, survey
from vintagelab.models import (
    allowance,
    apc,
    backtest,
    beta,
    drivers,
    forecast,
    household,
    threshold,
)
from vintagelab.models.errors import ModelError, NotEnoughData
from vintagelab.models.threshold.reading import Reading

ODD = ["</script><b>", "=1+1", "O'Brien", 'a"; drop table x', "Łódź", "a.b[0]\\"]
PLOTS = {
    "drivers": ["change", "history", "effects"],
    "apc": ["effects", "age", "period", "vintage", "parts"],
    "hazard": ["effects", "age", "period", "vintage"],
    "var": ["responses", "history", "series"],
    "threshold": ["slopes", "profile", "shares"],
    "household": [
        *("history", "segments", "validation", "gaps", "baselines", "job_risk"),
        *("quintiles", "customers"),
    ],
    "beta": ["betas", "risk", "factors"],
    "access": ["access"],
    "curves": ["curves", "backtest"],
    "loss": ["scenarios", "vintages", "range", "paths"],
    "allowance": ["movements", "stages"],
    "ladder": ["curves"],
    "backtest": ["grades", "vintages"],
}


def lenders(**settings):
    """The slope is −3 where the first variable is above 0, and −1 elsewhere."""
    random = np.random.default_rng(0)
    gap = np.tile(random.normal(size=30), 12)
    first, second = random.integers(-2, 4, (2, 360))
    rates = -gap * (1 + 2 * (first > 0)) + random.normal(0, 0.1, 360)
    frame = pl.DataFrame(
        {"lender": np.repeat(range(12), 30), "period": np.tile(range(30), 12)}
        | {"default_rate": rates, "gap_lag": gap, ODD[3]: first, ODD[5]: second}
    )
    return threshold.panel(
        frame, **{"by": ODD[3], "draws": 0, "grid": "all"} | settings
    )


def risk_series(names):
    random = np.random.default_rng(0)
    system, stocks = random.uniform(0.01, 0.05, (2, 24))
    return pl.concat(
        pl.DataFrame(
            {"portfolio": name, "period": quarters(24), "system_risk": system}
            | {
                "stocks": stocks,
                "risk": rank / 10 * system + random.normal(0.01, 1e-4, 24),
            }
        )
        for rank, name in enumerate(names, 1)
    )


@pytest.fixture(scope="module")
def results():
    random = np.random.default_rng(0)
    days = months(212)
    cells = pl.DataFrame(
        {"vintage": v, "age": age, "period": days[v + age], "at_risk": 500}
        | {"defaults": random.binomial(500, 0.002 * (1 + age))}
        for v in range(200)
        for age in range(12)
    ).with_columns(value=pl.col("defaults") / 500)
    young = cells.filter(pl.col("vintage") + pl.col("age") < 12)
    frames = survey(size=400, periods=28)
    frames["loans"] = frames["loans"].with_columns(
        pl.col("portfolio").replace("north", ODD[0])
    )
    observed = {
        "portfolio": "system",
        "period": quarters(28),
        "npl": np.resize(random.uniform(0, 0.02, 24), 28),
    }
    simulation = household.simulate(
        **frames, observed=pl.DataFrame(observed), draws=1500
    )
    book = forecast_books.cells(forecast_books.tape(forecast_books.world(30), 3000, 0))
    loans = cells.select(
        "defaults",
        vintage=pl.Series(days).gather(cells["vintage"]),
        grade=pl.Series(ODD).gather(cells["age"] // 2),
        predicted_pd=0.002 * (1 + pl.col("age")),
        loans="at_risk",
    )
    series = economy(60).rename({"activity": ODD[3], COMPONENT: ODD[5]})
    return {
        "drivers": drivers.fit(
            planted.cells(planted.story("both", 1, 99, 40)), draws=20
        ),
        "apc": apc.intrinsic(cells, spec="APC", window="all"),
        "hazard": apc.hazard(young, spec="APC", penalty=10),
        "var": quick_fit(series, macro=[ODD[3]], components=[ODD[5]]),
        "threshold": lenders(by=[ODD[5], ODD[3]]),
        "household": simulation,
        "beta": beta.fit(risk_series(ODD), quantiles=[]),
        "access": beta.credit_access(simulation.households),
        "curves": forecast.curves(book, origins=1),
        "loss": forecast.expected_loss(book, [{"name": ODD[0], "weight": 1}]),
        "allowance": allowance.estimate(
            book, overlays=[{"name": ODD[0], "amount": 5000, "reason": ODD[1]}]
        ),
        "ladder": forecast.chain_ladder(
            young.with_columns(value=pl.col("defaults").cum_sum().over("vintage"))
        ),
        "backtest": backtest.calibration(loans),
    }


def texts(svg):
    found = ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")
    return ["".join(element.itertext()) for element in found]


@pytest.mark.parametrize("kind", PLOTS)
def test_every_chart_draws_and_has_tooltips(results, kind):
    result = results[kind]
    assert result.plot().spec == result.plot(PLOTS[kind][0]).spec
    with pytest.raises(ModelError, match=f"Choose from: {', '.join(PLOTS[kind])}\\.$"):
        result.plot("pie")
    for name in PLOTS[kind]:
        spec = json.loads(json.dumps(result.plot(name).spec, allow_nan=False))
        for view in spec.get("concat", [spec]):
            assert view["data"]["values"]
            assert "tooltip" in json.dumps({**view, "data": None})
        if "concat" in spec:  # Drawing is slow, and the views are alike.
            spec["concat"] = spec["concat"][-1:]
        # By the version that notebooks have.
        svg = vl_convert.vegalite_to_svg(spec, vl_version="5.20")
        assert 'class="mark-' in svg
        assert not any("NaN" in text or "undefined" in text for text in texts(svg))


def test_the_main_charts_are_valid_vega_lite(results):
    schema = files("altair") / "vegalite/v6/schema/vega-lite-schema.json"
    validator = jsonschema.Draft7Validator(json.loads(schema.read_bytes()))
    for result in results.values():
        spec = result.plot().spec
        validator.validate(spec.get("concat", [spec])[0] | {"data": {"values": []}})


def test_names_stay_text(results):
    for kind in ("beta", "backtest"):
        assert set(ODD) <= set(texts(results[kind].plot().to_svg()))
    assert {ODD[3], ODD[5]} <= set(texts(results["var"].plot("history").to_svg()))
    assert ODD[0] in texts(results["loss"].plot().to_svg())
    assert ODD[0] in texts(results["household"].plot().to_svg())


@pytest.mark.parametrize("kind", PLOTS)
def test_a_notebook_shows_the_summary_escaped(results, kind):
    html = results[kind]._repr_html_()
    inside = html.partition(">")[2].removesuffix("</pre>")
    assert "<" not in inside
    assert unescape(inside) == results[kind].summary()


def test_a_notebook_gets_a_live_chart_and_a_picture(results):
    plot = results["loss"].plot()
    shown, notes = plot._repr_mimebundle_(include=None, exclude=None)
    assert shown["application/vnd.vegalite.v5+json"] == plot.spec
    assert b64decode(shown["image/png"]).startswith(b"\x89PNG")
    assert 640 < notes["image/png"]["width"] < 900
    assert shown["text/plain"] == "<Plot: Loss by scenario>"
    assert "url" not in json.dumps(plot.spec)


def test_changing_a_spec_changes_no_other_chart(results):
    plot = results["apc"].plot("age")
    before = json.dumps(plot.spec)
    plot.spec["config"]["axis"].clear()
    plot.spec["layer"].clear()
    assert json.dumps(plot.spec) == before


def test_regimes_are_named_by_the_rows_that_they_hold(results):
    fit = results["threshold"]
    assert fit.regime_rules["rule"][1] == f"{ODD[5]} <= -2 and {ODD[3]} > 0"
    assert Reading(fit).rules[2] == f"{ODD[5]} is at most −2 and {ODD[3]} is above 0"
    slopes = [row["estimate"] for row in fit.plot().spec["data"]["values"]]
    assert slopes == pytest.approx([-1, -3, -1, -3], abs=0.05)


def test_under_hansens_convention_a_threshold_is_in_the_upper_regime():
    fit = lenders(convention="hansen1999")
    assert fit.regime_rules["rule"].to_list() == [f"{ODD[3]} < 1", f"{ODD[3]} >= 1"]
    assert Reading(fit).labels == {1: "1: below 1", 2: "2: at least 1"}


def test_a_fit_without_a_threshold_still_has_its_slope():
    fit = lenders(by=ODD[5], thresholds="auto", draws=39)
    assert [row["name"] for row in fit.plot().spec["data"]["values"]] == ["1: all rows"]
    with pytest.raises(ModelError, match=r"no plot 'shares'\. .*Choose from: slopes\."):
        fit.plot("shares")


def test_many_betas_show_the_extremes_and_label_two():
    names = [f"lender {n}" for n in range(200)]
    fit = beta.fit(risk_series(names), factors=["system_risk"], quantiles=[])
    ranked = [row["name"] for row in fit.plot().spec["data"]["values"]]
    assert ranked == names[:-13:-1] + names[11::-1]
    labels = [text for text in texts(fit.plot("risk").to_svg()) if text in names]
    assert sorted(labels) == ["lender 0", "lender 199"]


def test_a_fit_with_no_estimate_says_so(results):
    fit = results["beta"]
    empty = replace(fit, estimates=fit.estimates.with_columns(beta=pl.lit(None, float)))
    with pytest.raises(NotEnoughData, match="no estimate to plot"):
        empty.plot()


def test_a_forecast_sets_out_from_the_last_value_observed(results):
    curves = results["curves"]
    views = curves.plot().spec["concat"]
    newest = curves.curves.filter("chosen", vintage=date(2012, 6, 1)).sort("age")
    assert views[0]["title"]["text"] == ["Granted in June 2012"]
    drawn = [row["forecast"] for row in views[0]["data"]["values"]]
    assert drawn == [newest["latest"][0], *newest["forecast"]]


def test_a_fan_names_only_the_lines_that_it_has(results):
    def legend(result):
        return " ".join(result.plot().spec["concat"][0]["title"]["subtitle"])

    curves = results["curves"]
    unseen = replace(curves, observed=curves.observed.clear())
    assert legend(unseen) == "Dashed: the forecast, in its 90% interval."
    assert legend(curves) == f"Solid: observed. {legend(unseen)}"
    # Its first factor has a 0 that grew, so Mack's error is undefined.
    assert legend(results["ladder"]).endswith("which has no interval.")
