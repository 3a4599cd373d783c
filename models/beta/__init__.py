"""Covariance risk: how far a portfolio's defaults move with the system and markets."""

from vintagelab.models.beta.access import credit_access
from vintagelab.models.beta.estimator import fit
from vintagelab.models.beta.result import CreditAccess, Fit

__all__ = ["CreditAccess", "Fit", "credit_access", "fit"]
