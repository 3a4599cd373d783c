"""Age, period and vintage: was it the economy, or was it what we booked?

value(age, period) = intercept + age effect + period effect + vintage effect + noise
"""

from vintagelab.models.apc.estimator import intrinsic
from vintagelab.models.apc.hazards import hazard
from vintagelab.models.apc.net import elastic_net
from vintagelab.models.apc.result import Fit

__all__ = ["Fit", "elastic_net", "hazard", "intrinsic"]
