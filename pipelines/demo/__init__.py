"""A seeded, synthetic banking system whose causes of bad loans are known.

`write_demo` writes it as a user's files. Tests and benchmarks describe a `World`,
take its loans from `simulate`, and compare what they find with `planted_factors`.
"""

from vintagelab.pipelines.demo.economy import macro_series, planted_factors
from vintagelab.pipelines.demo.files import DEFAULT_LOANS, write_demo
from vintagelab.pipelines.demo.simulation import Month, simulate
from vintagelab.pipelines.demo.world import Lender, Product, Spell, World

__all__ = [
    "DEFAULT_LOANS",
    "Lender",
    "Month",
    "Product",
    "Spell",
    "World",
    "macro_series",
    "planted_factors",
    "simulate",
    "write_demo",
]
