"""Household defaults: a survey's households live through past labour markets."""

from vintagelab.models.household.result import Simulation
from vintagelab.models.household.simulation import simulate

__all__ = ["Simulation", "simulate"]
