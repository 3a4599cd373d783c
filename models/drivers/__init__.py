"""Economy or underwriting: why the book's ratio changed, and how sure that is."""

from vintagelab.models.drivers.estimator import fit
from vintagelab.models.drivers.result import Drivers

__all__ = ["Drivers", "fit"]
