"""Compare predicted default probabilities with what happened."""

import numpy as np
import polars as pl

from vintagelab.models.backtest import tables, tails
from vintagelab.models.backtest.result import Backtest
from vintagelab.models.errors import ModelError, NotEnoughData
from vintagelab.models.frames import Frame, to_polars
from vintagelab.models.shared.arguments import check_number

_AMBER, _RED = 0.05, 0.001
_LOANS, _DEFAULTS, _PD = pl.col("loans"), pl.col("defaults"), pl.col("predicted_pd")


def calibration(
    frame: Frame, *, correlation: float = 0.0, min_loans: int = 30
) -> Backtest:
    """Back-test PDs overall, by grade, by vintage, and by both.

    `frame` has `vintage` (a date), `grade`, `predicted_pd` and `defaults`. A row is one
    loan, or as many as its `loans` column says. `defaults` is NULL where the horizon
    was not wholly observed, and such rows are left out.
    """
    check_number("correlation", correlation, "from 0 to below 1", lambda x: 0 <= x < 1)
    rows = _read(frame)
    seen = rows.drop_nulls("defaults")
    if seen.is_empty():
        raise NotEnoughData(
            "Not enough data: the PD back-test needs loans with a predicted_pd that "
            "have been observed for 12 months from granting."
        )

    def tested(*keys: str) -> pl.DataFrame:
        return _tested(seen, keys, correlation, min_loans)

    grades = tested("grade").sort("predicted_pd", "grade")
    scores = _hosmer_lemeshow(grades) | _brier_and_auc(seen)
    overall = tested().with_columns(
        **{key: pl.lit(value) for key, value in scores.items()},
        correlation=pl.lit(correlation),
        loans_left_out=pl.lit(rows.filter(_DEFAULTS.is_null())["loans"].sum()),
    )
    return Backtest(
        overall=tables.OVERALL.frame(overall),
        grades=tables.GRADES.frame(grades),
        vintages=tables.VINTAGES.frame(tested("vintage")),
        cells=tables.CELLS.frame(tested("vintage", "grade")),
    )


def _read(frame: Frame) -> pl.DataFrame:
    rows = to_polars(frame, ["vintage", "grade", "predicted_pd", "defaults"], ["loans"])
    if not rows["vintage"].dtype.is_temporal():
        raise ModelError(f"vintage must hold dates, not {rows['vintage'].dtype}.")
    if "loans" not in rows.columns:
        rows = rows.with_columns(loans=1)
    rows = rows.with_columns(
        pl.col("grade").cast(pl.String),
        pl.col("loans", "defaults", "predicted_pd").cast(pl.Float64),
    )
    rules = {
        "predicted_pd must be a fraction from 0 to 1": _PD.is_between(0, 1),
        "loans must be a whole number": (_LOANS >= 0) & (_LOANS % 1 == 0),
        "defaults must be a whole number from 0 to loans": _DEFAULTS.is_null()
        | (_DEFAULTS.is_between(0, _LOANS) & (_DEFAULTS % 1 == 0)),
    }
    for rule, holds in rules.items():
        for row in rows.filter(~holds.fill_null(False)).head(1).iter_rows(named=True):
            raise ModelError(f"{rule}, but a row has {row}.")
    # A fixed order makes the sums, and so the results, the same on every run.
    return rows.filter(_LOANS > 0).sort(pl.all())


def _tested(
    rows: pl.DataFrame, keys: tuple[str, ...], correlation: float, min_loans: int
) -> pl.DataFrame:
    sums = [
        _LOANS.sum(),
        _DEFAULTS.sum(),
        (_LOANS * _PD).sum().alias("expected_defaults"),
    ]
    groups = rows.group_by(keys).agg(sums).sort(keys) if keys else rows.select(sums)
    groups = groups.with_columns(
        predicted_pd=(pl.col("expected_defaults") / _LOANS).clip(0, 1),
        default_rate=_DEFAULTS / _LOANS,
        is_thin=min_loans > _LOANS,
    )
    d, n, p = (
        groups[name].to_numpy() for name in ("defaults", "loans", "predicted_pd")
    )
    tail = pl.col("correlated_p")
    return groups.with_columns(
        binomial_p=tails.binomial(d, n, p),
        jeffreys_p=tails.jeffreys(d, n, p),
        correlated_p=tails.correlated(d, n, p, correlation),
    ).with_columns(
        light=pl.when(tail < _RED)
        .then(pl.lit("red"))
        .when(tail < _AMBER)
        .then(pl.lit("amber"))
        .otherwise(pl.lit("green"))
    )


def _hosmer_lemeshow(grades: pl.DataFrame) -> dict[str, float | None]:
    from scipy.special import chdtrc

    excess = _DEFAULTS - pl.col("expected_defaults")
    is_certain = (_PD == 0) | (_PD == 1)
    uncertain = grades.filter(~is_certain)
    statistic: float | None = None
    p_value: float | None = None
    if not grades.filter(is_certain & (excess != 0)).is_empty():
        p_value = 0.0
    elif not uncertain.is_empty():
        statistic = uncertain.select(
            (excess**2 / (_LOANS * _PD * (1 - _PD))).sum()
        ).item()
        p_value = float(chdtrc(uncertain.height, statistic))
    return {
        "hosmer_lemeshow": statistic,
        "hosmer_lemeshow_df": uncertain.height,
        "hosmer_lemeshow_p": p_value,
    }


def _brier_and_auc(rows: pl.DataFrame) -> dict[str, float | None]:
    """Each PD enters twice, weighted by its defaults and then by its other loans."""
    from sklearn.metrics import brier_score_loss, roc_auc_score

    by_pd = rows.group_by(_PD).agg(_DEFAULTS.sum(), (_LOANS - _DEFAULTS).sum())
    pds, bad, good = by_pd.sort(_PD).to_numpy().T
    sample, loans = (np.repeat([1, 0], len(pds)), np.tile(pds, 2)), np.r_[bad, good]
    has_both = bad.any() and good.any()
    return {
        "brier": brier_score_loss(*sample, sample_weight=loans),
        "auc": roc_auc_score(*sample, sample_weight=loans) if has_both else None,
    }
