"""From tallies to the risk of the system, portfolios, segments and households."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import polars as pl
from scipy.sparse import csr_array

from vintagelab.models.household.inputs.columns import LENDER_CLASSES
from vintagelab.models.household.inputs.survey import SYSTEM, Survey
from vintagelab.models.household.simulator.world import Records
from vintagelab.models.household.validation import is_flat
from vintagelab.models.shared.arrays import Floats

MEASURES = ("npl", "enpl")


@dataclass(frozen=True)
class Groups:
    """The system first, then the portfolios, then the segments."""

    labels: pl.DataFrame
    shares: list[csr_array]
    """For each lender class, by group and record: the part of its debt in the group."""

    @classmethod
    def of(cls, survey: Survey) -> Self:
        everyone = survey.households.select(
            "record", "income_quintile", "age_band", "segment"
        ).join(pl.DataFrame({"lender_class": LENDER_CLASSES}), how="cross")
        owed = ["record", "lender_class"]
        surveyed = survey.loans.select(
            *owed,
            "portfolio",
            share=pl.col("balance") / pl.col("balance").sum().over(owed),
        )
        # Debt taken where a household had none bears only the name of its class.
        unlabelled = everyone.join(surveyed, on=owed, how="anti").select(
            *owed, portfolio="lender_class"
        )
        parts = {
            "system": everyone.filter(lender_class="bank").select(
                *owed, portfolio=pl.lit(SYSTEM)
            ),
            "portfolio": pl.concat([surveyed, unlabelled], how="diagonal"),
            "segment": everyone.rename({"segment": "portfolio"}),
        }
        members = pl.concat(
            (rows.with_columns(level=pl.lit(name)) for name, rows in parts.items()),
            how="diagonal",
        ).join(surveyed.select(*owed, owes=True).unique(), on=owed, how="left")
        key = ["level", "portfolio", "income_quintile", "age_band"]
        labels = (
            members.group_by(key)
            .agg(debtors=pl.col("record").filter("owes").n_unique())
            .sort(pl.col("level") != "system", *key)
        )
        members = members.join(labels.with_row_index("group"), on=key[:2]).sort(
            "group", "record", "share"
        )
        shape = labels.height, survey.households.height
        classes = (members.filter(lender_class=name) for name in LENDER_CLASSES)
        shares = [
            csr_array((m["share"].fill_null(1), (m["group"], m["record"])), shape)
            for m in classes
        ]
        return cls(labels, shares)

    def paths(self, tallies: Records) -> dict[str, Floats]:
        """By group and result; NaN where no drawn household has debt in the group."""
        debt, npl, enpl = (
            sum(share @ tallies[name][..., n] for n, share in enumerate(self.shares))
            for name in ("debt", "npl_debt", "enpl_debt")
        )
        with np.errstate(invalid="ignore"):
            return {
                "npl": npl / debt,
                "enpl": enpl / debt,
                "debt_share": debt / tallies["debt"].sum(axis=(0, 2)),
            }

    def noise(self, tallies: Records, npl: Floats) -> Floats:
        """The standard error of `npl`, if a record's draws all open with one debt."""
        draws, defaults = tallies["draws"], tallies["defaults"]
        owed = tallies["debt"][:, 0] / np.maximum(draws[:, :1], 1)
        debts = sum(share * owed[:, n] for n, share in enumerate(self.shares))
        squares = csr_array(debts).power(2)
        spread = (1 - npl) ** 2 * (squares @ defaults)
        spread += npl**2 * (squares @ (draws - defaults))
        with np.errstate(invalid="ignore"):
            error: Floats = np.sqrt(spread) / (debts @ draws)
        return error

    def series(self, paths: dict[str, Floats], periods: pl.Series) -> pl.DataFrame:
        system = {f"system_{name}": paths[name][0] for name in MEASURES}
        rows = self.labels.join(
            pl.DataFrame({"period": periods, **system}),
            how="cross",
            maintain_order="left_right",
        )
        values = pl.DataFrame({name: path.ravel() for name, path in paths.items()})
        return rows.hstack(values).fill_nan(None).drop_nulls("npl")

    def risk(self, paths: dict[str, Floats]) -> pl.DataFrame:
        return (
            self.labels.hstack(means_and_betas(paths, paths))
            .with_columns(debt_share=paths["debt_share"].mean(axis=1))
            .drop_nulls("mean_npl")
        )


def own_paths(tallies: Records) -> dict[str, Floats]:
    """By record and result. ENPL is NaN for a household without debt."""
    with np.errstate(invalid="ignore"):
        return {
            "npl": tallies["defaults"] / tallies["draws"],
            "enpl": tallies["enpl_debt"].sum(axis=2) / tallies["debt"].sum(axis=2),
        }


def means_and_betas(
    paths: dict[str, Floats], groups: dict[str, Floats]
) -> pl.DataFrame:
    """Of each row of `paths`, against the system's row of `groups`."""
    columns = {}
    for name in MEASURES:
        own, system = paths[name], groups[name][0]
        with np.errstate(invalid="ignore"):
            columns[f"mean_{name}"] = np.nansum(own, 1) / np.isfinite(own).sum(1)
        columns[f"{name}_level_beta"] = _slopes(own, system)
        columns[f"{name}_return_beta"] = _slopes(np.diff(own), np.diff(system))
    return pl.DataFrame(columns).fill_nan(None)


def _slopes(rows: Floats, regressor: Floats) -> Floats:
    if len(regressor) < 3 or is_flat(regressor):
        return np.full(len(rows), np.nan)
    centred = regressor - regressor.mean()
    slopes = (rows - rows.mean(axis=1, keepdims=True)) @ centred / (centred @ centred)
    return np.where(is_flat(rows), np.nan, slopes)
