"""A threshold model's tables. One with nothing to show has no rows."""

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import groupby
from operator import itemgetter

import polars as pl

from vintagelab.models.drawing.chart import Row
from vintagelab.models.drawing.formats import amount, fixed, number, percent, whole
from vintagelab.models.shared.periods import ends_of
from vintagelab.models.threshold.reading import Reading
from vintagelab.models.threshold.tables import ROLES
from vintagelab.pipelines.report.parts import Column, Table

_LONG = 15
_P_VALUE = Column("p_value", "p-value", partial(fixed, places=3))
_RANGE = [Column("lower", "From", str), Column("upper", "To", str)]
_TESTS = {"sup_f": "sup-F", "sup_wald": "sup-Wald", "sup_lm": "sup-LM"}
_HYPOTHESES = ("One threshold against none", "Two against one", "Three against two")
_BOOTSTRAPS = {
    "units": "Redrawing lenders",
    "wild_units": "Random signs by lender",
    "wild_periods": "Random signs by period",
    "normal": "Normal draws",
    "wild_normal": "Normal draws times residuals",
}
_SCOPES = {"current": "Last period", "sample": "All periods"}
_TOTALS = {"count": "Number", "total": "Market share"}
_BY_PARAMETER = (
    pl.col("parameter") != "threshold",
    pl.col("parameter") != "slope",
    "parameter",
    "term",
    "position",
)
_VERDICTS = {True: "Yes", False: "No", None: None}
_BELOW_WORST = Column("below", "Below the worst")
_ERRORS = {
    "absolute_error": "Mean absolute error",
    "squared_error": "Mean squared error",
}


_QUANTITIES = {
    **{"mean": "Mean", "std_deviation": "Standard deviation", "minimum": "Least"},
    **{"p25": "Lower quartile", "median": "Median", "p75": "Upper quartile"},
    "maximum": "Most",
}


def statistics(fit: Reading) -> Table:
    rows = fit.fit.statistics.sort(
        pl.col("role").cast(pl.Enum(ROLES)), "variable"
    ).to_dicts()
    return Table(
        "Summary statistics",
        [
            *(Column("name", "Variable"), Column("observations", "Values", whole)),
            *(Column(key, title, str) for key, title in _QUANTITIES.items()),
        ],
        [
            row
            | {"name": fit.glossary.title(row["variable"])}
            | {
                key: fit.glossary.value(row["variable"], row[key])
                for key in _QUANTITIES
                if row[key] is not None
            }
            for row in rows
        ],
        "What all lenders share, such as the cycle, counts once for each period."
        * fit.is_panel,
        folded=True,
    )


def models(fit: Reading) -> Table:
    """The slopes on the cycle and R², with no threshold and with the fit's."""
    info, rows = fit.info, []
    if linear := fit.linear_slope:
        rows = [
            {"model": "Linear", "rule": "always", "r2": info["linear_r2"], **linear}
        ]
    if rows and info["thresholds"]:
        rows += [
            {"model": f"Threshold, regime {regime}", "rule": fit.rules[regime]}
            | {"r2": info["r2"], **slope}
            for regime, slope in fit.slopes.items()
        ]
    within = " R² is of the variation about each lender's own mean." * fit.is_panel
    return Table(
        "The linear model beside the threshold model",
        [
            *(Column("model", "Model"), Column("rule", "Holds when")),
            Column("estimate", _slope(fit).title, fit.slope),
            *(Column("lower", "From", fit.slope), Column("upper", "To", fit.slope)),
            Column("r2", "R²", partial(fixed, places=3)),
        ],
        rows,
        f"A threshold always raises R², so go by the test.{within}",
    )


def regimes(fit: Reading) -> Table:
    return Table(
        "Regimes",
        [
            *(Column("regime", "Regime"), Column("rule", "Holds when")),
            *(Column("share", "Share of rows", percent), _slope(fit)),
        ],
        _regimes(fit),
    )


def categories(fit: Reading, parts: Mapping[str, Reading]) -> Table:
    return Table(
        "Regimes of each category",
        [
            *(Column("category", "Category"), Column("rule", "Holds when")),
            *(Column("observations", "Rows", whole), _slope(fit)),
            Column("verdict", "Threshold supported"),
        ],
        [
            {**row, "category": name, "verdict": _VERDICTS[part.info["is_supported"]]}
            for name, part in parts.items()
            for row in _regimes(part)
        ],
    )


def cyclical_now(fit: Reading) -> Table:
    variable = fit.variables[0]
    shown = percent if variable in fit.glossary.rates else number
    rows = fit.fit.current.filter("is_cyclical")
    category = [Column("category", "Category")] * bool(rows["category"].count())
    return Table(
        f"Lenders in the cyclical regime in {fit.now}",
        [
            *(Column("unit", "Lender"), *category),
            Column("value", fit.glossary.title(variable), shown),
            Column("periods_in_regime", f"{fit.calendar.unit.title()}s in it", whole),
            Column("market_share", "Market share", percent),
        ],
        rows.sort(-pl.col("market_share"), "unit", nulls_last=True).to_dicts(),
        folded=len(rows) > _LONG,
    )


def comparison(fit: Reading) -> Table:
    def shown(row: Row, side: str) -> str | None:
        if row[side] is None:
            return None
        if row["statistic"] in _TOTALS:
            return (whole if row["statistic"] == "count" else percent)(row[side])
        return fit.glossary.value(row["variable"], row[side])

    def measure(row: Row) -> str:
        name = fit.glossary.name(row["variable"])
        return _TOTALS.get(row["statistic"], f"{row['statistic'].title()} of {name}")

    rows = fit.fit.comparison.sort(
        "scope", ~pl.col("statistic").is_in(list(_TOTALS)), "variable", "statistic"
    )
    return Table(
        "Cyclical lenders against the rest",
        [
            *(Column("scope", "In"), Column("measure", "Measure")),
            *(Column("cyclical", "Cyclical", str), Column("others", "Others", str)),
        ],
        [
            {"scope": _SCOPES[row["scope"]], "measure": measure(row)}
            | {side: shown(row, side) for side in ("cyclical", "others")}
            for row in rows.iter_rows(named=True)
        ],
        "Over all periods, a lender counts once for each that it was in.",
        folded=True,
    )


def backtests(fit: Reading) -> Table:
    rows = fit.fit.backtests.sort("scenario").to_dicts()
    return Table(
        "Buffers beside the worst that was seen",
        [
            Column("scenario", "Path"),
            Column("horizon", f"{fit.calendar.unit.title()}s", whole),
            Column("buffer_share", "Buffer", percent),
            Column("worst_loss_share", "Worst seen", percent),
            Column("spell", "When"),
            Column("replayed_loss_share", "Model, on that spell's cycle", percent),
            _BELOW_WORST,
        ],
        [
            row
            | {"below": _VERDICTS[row["is_below_worst"]]}
            | {
                "spell": None
                if row["is_below_worst"] is None
                else fit.calendar.span(*ends_of(row))
            }
            for row in rows
        ],
        "Each is an extra loss as a share of exposure, for all lenders together. The "
        "worst is over a spell as long as the path, and needs a history twice as long. "
        "If the model falls short even on that spell's own cycle, the fault is the "
        "model's and not only the path's.",
    )


def buffers(fit: Reading) -> Iterator[Table]:
    everyone = fit.fit.buffers.sort(
        "scenario", -pl.col("buffer"), "unit", nulls_last=True
    ).to_dicts()
    for scenario, group in groupby(everyone, itemgetter("scenario")):
        rows = list(group)
        amounts = [row["buffer"] for row in rows if row["buffer"] is not None]
        total = f" They add up to {amount(sum(amounts))}." if amounts else ""
        yield Table(
            f'Buffers for the path "{scenario}"',
            [
                *(Column("unit", "Lender"), Column("exposure", "Exposure", whole)),
                Column("extra_default_rate", "Extra defaults", percent),
                Column("buffer_share", "Extra loss", percent),
                Column("buffer", "Buffer", whole),
                *(Column("worst_loss_share", "Its worst seen", percent), _BELOW_WORST),
            ],
            [row | {"below": _VERDICTS[row["is_below_worst"]]} for row in rows],
            f"A buffer is the loss beyond the baseline's over the whole path.{total}",
            folded=len(rows) > _LONG,
        )


def tests(fit: Reading) -> Table:
    def named(row: Row) -> str:
        if row["test"] not in _TESTS:
            return "Four regimes against two"
        return f"{_HYPOTHESES[row['null_thresholds']]} ({_TESTS[row['test']]})"

    rows = fit.fit.tests.filter(pl.col("test") != "wald")
    return Table(
        "Tests for thresholds",
        [
            *(Column("test", "Test"), Column("variable", "Splitting on")),
            Column("statistic", "Statistic", number),
            *(Column("critical_5", "Critical value at 5%", number), _P_VALUE),
            Column("bootstrap", "Bootstrap"),
        ],
        [
            row
            | {"test": named(row), "variable": fit.glossary.title(row["variable"])}
            | {"bootstrap": _BOOTSTRAPS.get(row["bootstrap"])}
            for row in rows.sort("null_thresholds", "test", "variable").to_dicts()
        ],
        "The p-value is how often chance alone splits the data this well.",
        folded=True,
    )


def subsamples(fit: Reading) -> Table:
    rows = fit.fit.subsamples.sort(
        "sample_by", "first_period_level", "sample", *_BY_PARAMETER
    )
    return Table(
        "The same model on parts of the sample",
        [
            *(Column("sample", "Sample"), Column("name", "Estimate of")),
            *(Column("estimate", "Estimate", str), *_RANGE, _P_VALUE),
        ],
        [
            {**row, "name": row["message"]} if row["message"] else _parameter(fit, row)
            for row in rows.iter_rows(named=True)
        ],
        "A threshold that moves from one part to the next is no basis for a rule.",
        folded=True,
    )


def holdouts(fit: Reading) -> Table:
    return Table(
        "Refits that hold out a quarter of the lenders",
        [
            *(Column("name", "Estimate of"), Column("mean", "Mean", str)),
            *(Column("median", "Median", str), *_RANGE),
        ],
        [
            _parameter(fit, row)
            for row in fit.fit.holdouts.sort(_BY_PARAMETER).to_dicts()
        ],
        "Errors are those of the lenders held out, in the response's own units. A "
        "threshold helps to predict only if its errors are below the linear model's.",
        folded=True,
    )


def _regimes(fit: Reading) -> list[Row]:
    return [
        row
        | {"regime": f"{row['regime']}{', cyclical' * row['is_cyclical']}"}
        | {"rule": fit.rules[row["regime"]], "slope": fit.scale * row["slope"]}
        for row in fit.fit.regime_rules.sort("regime").iter_rows(named=True)
    ]


def _slope(fit: Reading) -> Column:
    unit = ", percentage points" * fit.is_in_points
    return Column("slope", f"Slope{unit}", number)


def _parameter(fit: Reading, row: Row) -> Row:
    """A row about any threshold, slope or error, with its name and numbers as text."""
    term, position = row["term"], row["position"]
    words = fit.glossary.name(term)
    if row["parameter"] in _ERRORS:
        name, show = f"{_ERRORS[row['parameter']]}, {term} model", partial(number)
    elif row["parameter"] == "threshold":
        name, show = (
            f"Threshold {position} in {words}",
            partial(fit.glossary.value, term),
        )
    else:
        name = f"Slope on {words}" + (f" in regime {position}" if position else "")
        show = partial(fit.slope if term == fit.info["cycle"] else number)
    keys = {"estimate", "mean", "median", "lower", "upper"} & set(row)
    numbers = {key: show(row[key]) for key in keys if row[key] is not None}
    return {**row, **numbers, "name": name}
