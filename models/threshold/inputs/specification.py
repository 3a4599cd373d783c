"""Where the default model departs from the published one: persistence and outliers."""

from typing import Literal

import numpy as np

from vintagelab.models.shared.arrays import Mask
from vintagelab.models.threshold.inputs.sample import Sample

Specification = Literal["dynamic", "published"]

# An outlier is this many standard deviations out, and this many times as far as the
# next period. The trough of a recession has neighbours, so it is not one.
DEVIATIONS, LEAD = 5, 2
LEAST_PERIODS = 12


def with_lag(sample: Sample) -> Sample:
    """Control for the lagged response, if a column holds it.

    Default rates persist, and a model without the lag takes that for a threshold.
    """
    if sample.lag_term or not sample.lags:
        return sample
    return sample.with_control(sample.lags[0])


def outliers(sample: Sample) -> Mask:
    """The rows of a period whose cycle is so far out that it alone would set the slope.

    There is at most one on each side, as with growth in the two quarters of mid-2020.
    """
    cycle = sample.terms.cycle
    if sample.periods < LEAST_PERIODS or not sample.is_common(cycle):
        return np.zeros(len(sample), dtype=bool)
    periods = np.unique(sample.period)
    values = sample.period_means(sample.columns[cycle])[periods]
    distances = np.abs(values - np.median(values))
    inner = values.argsort()[1:-1]
    reach = max(DEVIATIONS * values[inner].std(ddof=1), LEAD * distances[inner].max())
    # With no spread in the other periods, the slope has nothing else to rest on.
    is_far = (distances > reach) & (np.ptp(values[inner]) > 0)
    return np.isin(sample.period, periods[is_far])
