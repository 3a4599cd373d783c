"""Components and the economy: a vector autoregression in which the economy leads.

Macro series move the period and vintage components, and are not moved by them.
"""

from vintagelab.models.var.estimator import fit
from vintagelab.models.var.result import Fit

__all__ = ["Fit", "fit"]
