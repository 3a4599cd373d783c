"""Household defaults: a survey's households live through past labour markets."""

from vintagelab.models.household.result import Simulation

__all__ = ["Simulation"]
