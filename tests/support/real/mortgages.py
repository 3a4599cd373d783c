"""Roesch and Scheule's US mortgages, with their losses and their economy."""

from datetime import date

import numpy as np
import polars as pl

FILE = "loans/mortgages/dcr.csv.gz"
YEAR_ENDS = [date(year, 10, 1) for year in range(2006, 2014)]
SERIES = [["jobless"], ["jobless", "homes"], ["jobless", "homes", "gdp_growth"]]
ADVERSE = {"jobless": 1, "homes": -1, "gdp_growth": -1}
# The file numbers its quarters, and 1 is 2000Q2.
COLUMNS = {
    "loan_id": "id",
    "as_of": {"sql": "last_day(date '2000-03-01' + to_months(3 * time))"},
    "originated_on": {"sql": "date '2000-01-01' + to_months(3 * orig_time)"},
    "term_months": {"sql": "3 * (mat_time - orig_time)"},
    "original_principal": "balance_orig_time",
    "principal": "balance_time",
    "status": {
        "column": "status_time",
        "values": {"0": "open", "1": "written_off", "2": "repaid"},
    },
    "lost_principal": {
        "sql": "if(status_time = 1, balance_time * "
        "least(greatest(lgd_time, 0), 1), null)"
    },
}


def loss_cells(book, reference_data):
    book.policy(frequency="quarter")
    path = reference_data / FILE
    book.source("tape", "snapshots", path=path, columns=COLUMNS, attributes=[]).build()
    with book.reader() as warehouse:
        return warehouse.query("from model_inputs.forecast_cells")


def economy(reference_data):
    rows = pl.read_csv(reference_data / FILE, infer_schema_length=None)
    months = pl.format("{}mo", 3 * pl.col("time"))
    return (
        rows.unique("time")
        .sort("time")
        .select(
            period=pl.lit(date(2000, 1, 1)).dt.offset_by(months),
            jobless="uer_time",
            homes="hpi_time",
            gdp_growth="gdp_time",
        )
    )


def path(history, origin, name, **worse):
    """From today's values: so many points worse, or that share for house prices."""
    today = history.filter(period=origin).row(0, named=True)
    steps = len(next(iter(worse.values())))
    moves = {key: np.asarray(worse.get(key, np.zeros(steps))) for key in ADVERSE}
    values = {key: today[key] + ADVERSE[key] * moves[key] for key in ADVERSE}
    values["homes"] = today["homes"] * (1 - moves["homes"])
    months = pl.format("{}mo", 3 * pl.int_range(1, steps + 1))
    period = pl.select(pl.lit(origin).dt.offset_by(months)).to_series()
    return pl.DataFrame({"scenario": name, "period": period, **values})


def flat_and_severe(history, origin):
    """Five points more unemployment and a 25% fall, over two years, held for eight."""
    rise = np.minimum(np.arange(1, 41) / 8, 1)
    return pl.concat(
        [
            path(history, origin, "flat", jobless=0 * rise),
            path(history, origin, "severe", jobless=5 * rise, homes=0.25 * rise),
        ]
    )


def defaulted_share(cells, origin):
    """Of the principal open at the origin, by the end of the file."""
    cells = cells.cast({pl.selectors.decimal(): pl.Float64})
    known = cells.filter(pl.col("first_seen") <= origin)
    before = known.filter(pl.col("period") <= origin)
    left = pl.col("opening_amount") * pl.col("from_stage").is_not_null()
    owed = before.select((pl.col("closing_amount") - left).sum()).item()
    later = known.filter(pl.col("period") > origin)
    return float(later["default_amount"].sum()) / float(owed)
