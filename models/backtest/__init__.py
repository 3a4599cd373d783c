"""Did loans default as often as their PDs said, and did the PDs rank them?"""

from vintagelab.models.backtest.calibration import calibration
from vintagelab.models.backtest.result import Backtest

__all__ = ["Backtest", "calibration"]
