"""The allowance for credit losses under IFRS 9 or CECL, and why it moved."""

from vintagelab.models.allowance.estimation import estimate
from vintagelab.models.allowance.result import Allowance

__all__ = ["Allowance", "estimate"]
