"""How often the panel's test of no threshold rejects at 5%, on synthetic lenders.

    python benchmarks/threshold_size.py [simulations]

Each panel has 50 lenders and 48 quarters, and each test 99 draws. With no threshold the
share should be near 0.05, and with one near 1.
"""

import sys

import numpy as np
import polars as pl

from vintagelab.models import threshold

LENDERS, PERIODS, DRAWS, JUMP = 50, 48, 99, 1.0
# The threshold variable, the size and persistence of common shocks, and the arguments.
CASES = {
    "own variable": ("risk", 0, 0, {}),
    "own variable, common shocks": ("risk", 0.5, 0, {}),
    "lagged rate": ("default_rate_lag", 0, 0, {}),
    "lagged rate, common shocks": ("default_rate_lag", 0.5, 0, {}),
    "  signs by lender": ("default_rate_lag", 0.5, 0, {"bootstrap": "wild_units"}),
    "gap, common shocks": ("gap_lag", 0.5, 0, {}),
    "  resampling lenders": ("gap_lag", 0.5, 0, {"bootstrap": "units"}),
    "gap, persistent common shocks": ("gap_lag", 0.5, 0.7, {}),
    "  without blocks": ("gap_lag", 0.5, 0.7, {"block": 1}),
}


def persistent(rng, rho):
    values = rng.normal(size=PERIODS + 1)
    for t in range(1, PERIODS + 1):
        values[t] = rho * values[t - 1] + np.sqrt(1 - rho**2) * values[t]
    return values


def simulate(rng, by, common, rho, jump, kept):
    shape = (LENDERS, PERIODS + 1)
    gap = np.tile(persistent(rng, 0.8), (LENDERS, 1))
    rate = rng.normal(size=shape) + common * persistent(rng, rho)
    columns = {"risk": rng.normal(size=shape), "gap_lag": gap}
    columns["default_rate_lag"] = np.zeros(shape)
    for t in range(1, PERIODS + 1):
        columns["default_rate_lag"][:, t] = rate[:, t - 1]
        rate[:, t] -= gap[:, t] * (0.2 + 2 * jump * (columns[by][:, t] <= -0.25))
    lender, period = np.indices(shape)
    columns |= {"lender": lender, "period": period, "default_rate": rate}
    frame = pl.DataFrame({name: each[:, 1:].ravel() for name, each in columns.items()})
    return frame.filter(rng.random(len(frame)) < kept)


def share_rejected(simulations, case, jump, kept):
    *truth, arguments = case
    rejected = []
    for seed in range(simulations):
        frame = simulate(np.random.default_rng(seed), *truth, jump, kept)
        fit = threshold.panel(frame, by=truth[0], draws=DRAWS, seed=seed, **arguments)
        rejected.append(fit.tests["rejected"][0])
    return f"{np.mean(rejected):.2f}"


def main(simulations=500):
    print(f"{'':<31}{'no threshold':>14}{'unbalanced':>14}{'a threshold':>14}")
    for label, case in CASES.items():
        needs_balance = case[-1].get("bootstrap") == "units"
        shares = [
            share_rejected(simulations, case, 0, 1),
            "" if needs_balance else share_rejected(simulations, case, 0, 0.8),
            share_rejected(simulations // 4, case, JUMP, 1),
        ]
        print(f"{label:<31}" + "".join(f"{each:>14}" for each in shares), flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
