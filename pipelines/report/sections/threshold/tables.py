"""A threshold model's tables. One with nothing to show has no rows."""

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import groupby
from operator import itemgetter

import polars as pl

from vintagelab.models.drawing.chart import Row
from vintagelab.models.drawing.formats import amount, fixed, number, percent, whole
from vintagelab.models.threshold.reading import Reading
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
_ERRORS = {
    "absolute_error": "Mean absolute error",
    "squared_error": "Mean squared error",
}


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
            ],
            rows,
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
