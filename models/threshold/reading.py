"""A fit as its charts and a report read it: regimes in words, slopes with intervals."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, product
from math import gcd

from vintagelab.models.drawing.chart import Row
from vintagelab.models.drawing.formats import Calendar, number, percent
from vintagelab.models.drawing.glossary import PLAIN, Glossary
from vintagelab.models.drawing.ranking import interval
from vintagelab.models.shared.periods import ends_of, period_of
from vintagelab.models.shared.regression import z_value
from vintagelab.models.threshold.tables import FitFrames


@dataclass(frozen=True)
class Reading:
    fit: FitFrames
    glossary: Glossary = PLAIN

    @cached_property
    def info(self) -> Row:
        return self.fit.info.row(0, named=True)

    @cached_property
    def calendar(self) -> Calendar:
        if self.info["first_period"] is None:
            return Calendar(None)
        since = self.fit.periods["period_level"] - self.info["first_period_level"]
        return Calendar(gcd(*since))

    @property
    def now(self) -> str:
        """The last period fitted."""
        return self.calendar.label(period_of(self.info, "last_period"))

    @property
    def is_panel(self) -> bool:
        return bool(self.info["estimator"] == "panel")

    @property
    def is_in_points(self) -> bool:
        """Whether slopes are a rate's change for a percentage point of the cycle."""
        is_rate = self.info["response"] in self.glossary.rates
        return is_rate and self.info["cycle"] in self.glossary.percentages

    @property
    def scale(self) -> int:
        """What a slope is multiplied by to be shown."""
        return 100 if self.is_in_points else 1

    @cached_property
    def variables(self) -> list[str]:
        """Those that have a threshold, in the order that they were given."""
        names = sorted(set(self.fit.thresholds["variable"]))
        is_in_order = ", ".join(names) == self.info["threshold_variables"]
        return names if is_in_order else names[::-1]

    @cached_property
    def labels(self) -> dict[int, str]:
        """Each regime briefly, such as `2: above 3.41%`."""
        return {
            regime: f"{regime}: {', '.join(ranges) or 'all rows'}"
            for regime, ranges in self._ranges.items()
        }

    @cached_property
    def rules(self) -> dict[int, str]:
        """Each regime as a clause, such as `the default rate is above 3.41%`."""
        names = [self.glossary.name(variable) for variable in self.variables]
        return {
            regime: " and ".join(map("{} is {}".format, names, ranges)) or "always"
            for regime, ranges in self._ranges.items()
        }

    @cached_property
    def slopes(self) -> dict[int, Row]:
        """Each regime's slope on the cycle: its `estimate`, `lower` and `upper`."""
        rows = self.fit.coefficients.filter(term=self.info["cycle"])
        rows = rows.drop_nulls("regime").sort("regime")
        return {row["regime"]: self._interval(row) for row in rows.to_dicts()}

    @property
    def linear_slope(self) -> Row | None:
        """Likewise with no threshold. An earlier release did not store it."""
        rows = self.fit.linear.filter(term=self.info["cycle"]).to_dicts()
        return self._interval(rows[0]) if rows else None

    def slope(self, value: float) -> str:
        return number(self.scale * value)

    def shortfalls(self) -> Iterator[str]:
        """A sentence for each path whose buffers are below the worst that was seen."""
        for row in (
            self.fit.backtests.filter("is_below_worst").sort("scenario").to_dicts()
        ):
            yield (
                f'The buffers for the path "{row["scenario"]}" are '
                f"{percent(row['buffer_share'])} of exposure, below the worst that was "
                f"seen: an extra loss of {percent(row['worst_loss_share'])} in "
                f"{self.calendar.span(*ends_of(row))}. For that spell's own cycle the "
                f"model gives {percent(row['replayed_loss_share'])}."
            )

    def _interval(self, row: Row) -> Row:
        error = row["period_std_error" if self.is_panel else "robust_std_error"]
        return interval(row["estimate"], error, z_value(self.info["level"]))

    @cached_property
    def _ranges(self) -> dict[int, tuple[str, ...]]:
        """Each regime's range of each variable. The last variable changes fastest."""
        return dict(enumerate(product(*map(self._ranges_of, self.variables)), 1))

    def _ranges_of(self, variable: str) -> list[str]:
        cuts = self.fit.thresholds.filter(variable=variable)["estimate"].sort()
        ends = [self.glossary.value(variable, cut) for cut in cuts]
        lowest = self.fit.regime_rules.filter(regime=1)["rule"][0]
        # Hansen's convention puts a value that equals a threshold above it.
        is_strict = lowest.startswith(f"{self.variables[0]} < ")
        over, under = ("at least", "below") if is_strict else ("above", "at most")
        between = [f"{over} {low} and {under} {high}" for low, high in pairwise(ends)]
        return [f"{under} {ends[0]}", *between, f"{over} {ends[-1]}"]
