"""Who is cyclical, and past what level? Regressions whose slopes switch at thresholds.

default rate = lender's effect + slope(regime) * output gap + controls + noise
"""

from vintagelab.models.threshold.panel_estimator import panel
from vintagelab.models.threshold.result import Fit
from vintagelab.models.threshold.series_estimator import series

__all__ = ["Fit", "panel", "series"]
