"""A whole `var.fit` against statsmodels' response bands alone, on synthetic series.

    python benchmarks/var.py

Both fit a VAR(3) of six series and 133 periods, and refit it in each of 1,000 draws.
statsmodels draws normal errors, and `var.fit` resamples the residuals.
"""

from time import process_time

import numpy as np
import polars as pl
from statsmodels.tsa.api import VAR

from vintagelab.models import var
from vintagelab.models.threads import one_thread

NAMES = ["activity", "unemployment", "rate", "spread", "credit", "component"]
PERIODS, LAGS, HORIZON, DRAWS, TARGET = 133, 3, 24, 1000, 20


def seconds(call):
    began = process_time()
    call()
    return process_time() - began


@one_thread()
def main():
    rng = np.random.default_rng(0)
    changes = rng.normal(size=(PERIODS, len(NAMES)))
    for t in range(1, PERIODS):
        changes[t] += 0.4 * changes[t - 1] + 0.2 * np.roll(changes[t - 1], 1)
    frame = pl.DataFrame(changes.cumsum(axis=0), schema=NAMES).with_row_index("period")

    def ours(macro):
        return var.fit(
            frame, NAMES[:macro], NAMES[macro:], lags=LAGS, horizon=HORIZON, draws=DRAWS
        )

    peer = VAR(changes[1:]).fit(LAGS).irf(HORIZON)
    expected = peer.orth_irfs.transpose(2, 1, 0).ravel()
    np.testing.assert_allclose(ours(6).responses["estimate"], expected, atol=1e-10)

    theirs = seconds(lambda: peer.errband_mc(orth=True, repl=DRAWS, signif=0.1))
    print(f"statsmodels errband_mc   {theirs:6.3f} s of CPU")
    for label, macro in (("unrestricted", 6), ("restricted", 5)):
        taken = np.median([seconds(lambda macro=macro: ours(macro)) for _ in range(5)])
        print(
            f"var.fit, {label:<15} {taken:6.3f} s of CPU, "
            f"{theirs / taken:.0f} times as fast (target {TARGET})"
        )


if __name__ == "__main__":
    main()
