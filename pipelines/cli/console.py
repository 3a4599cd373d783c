"""The status, runs and comparisons, as a terminal shows them."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from rich import box
from rich.console import Console
from rich.table import Table

from vintagelab.pipelines.history.changes import Change

if TYPE_CHECKING:
    from vintagelab.pipelines.history.comparison import Comparison

_SECTIONS = {
    "sources": "Sources",
    "notes": "Notes on files",
    "checks": "Data checks that found cases",
    "models": "Models",
    "targets": "Published copies",
}
_MOST_NAMED = 5
_MOST_DIFFERENCES = 10
# Adding the same numbers in another order moves a result by less than this share.
_ROUNDING = 1e-9


def print_status(status: Mapping[str, Any]) -> None:
    if (book := status["book"]) is None:
        print(
            f"There is no warehouse at {status['warehouse']}. Run `vintagelab refresh` "
            "to build it."
        )
        return
    print(f"Warehouse: {status['warehouse']}")
    if book["loans"]:
        print(
            f"{book['loans']:,} loans in {book['vintages']:,} vintages, "
            f"to {book['as_of']}."
        )
    print(_freshness(status), *status["conclusions"], sep="\n")
    for breach in status["breaches"]:
        _console().print(breach, style="bold")
    for alert in status["alerts"]:
        _console().print(f"Early warning: {alert}")
    for key, title in _SECTIONS.items():
        _print_table(title, status[key])


def print_runs(runs: Sequence[Mapping[str, Any]]) -> None:
    rows = [
        {
            "run": str(run["run_id"]),
            "kind": run["kind"],
            "model": run["model"],
            "started_utc": f"{run['started_at']:%Y-%m-%d %H:%M}",
            "seconds": round(run["seconds"], 1),
            "status": "current" if run["is_current"] else run["status"],
            "seed": None if run["seed"] is None else str(run["seed"]),
            "version": run["version"],
        }
        for run in runs
    ]
    _print_table("Runs", rows)


def print_comparison(found: "Comparison") -> None:
    """Of each table, the numbers that moved most."""
    import polars as pl

    print(f'Model "{found.model}", from run {found.old_run} to run {found.new_run}:')
    for change in found.changes.rows():
        print(f"  {Change(*change)}")
    size = pl.col("difference").abs()
    is_rounding = (size / pl.col("old").abs() < _ROUNDING).fill_null(False)
    differs = pl.col("old").ne_missing(pl.col("new")) & ~is_rounding
    for (table,), numbers in found.numbers.group_by("table", maintain_order=True):
        moved = numbers.filter(differs).drop("table")
        top = moved.sort(size, descending=True, nulls_last=True, maintain_order=True)
        title = f"{table}: {len(moved):,} of {len(numbers):,} numbers differ"
        _print_table(title, top.head(_MOST_DIFFERENCES).to_dicts())
    labels = found.labels.sort(
        pl.any_horizontal(pl.col("old", "new").is_null()), maintain_order=True
    )
    title = f"Text, dates and flags: {len(labels):,} differ"
    _print_table(title, labels.head(_MOST_DIFFERENCES).to_dicts())
    if found.numbers.filter(differs).is_empty() and labels.is_empty():
        print("The results are the same, to nine digits.")
    else:
        print(f"A table shows {_MOST_DIFFERENCES} rows at most; --json has them all.")


def _print_table(title: str, rows: Sequence[Mapping[str, object]]) -> None:
    if not rows:
        return
    table = Table(title=title, title_justify="left", box=box.SIMPLE_HEAD)
    for name in rows[0]:
        is_number = any(isinstance(row[name], int | float) for row in rows)
        table.add_column(
            name.replace("_utc", " (UTC)").replace("_", " "),
            justify="right" if is_number else "left",
            overflow="fold",
        )
    for row in rows:
        table.add_row(*(_cell(value) for value in row.values()))
    _console().print("", table, sep="\n")


def _console() -> Console:
    width = None if Console().is_terminal else 120
    return Console(markup=False, highlight=False, emoji=False, width=width)


def _freshness(status: Mapping[str, Any]) -> str:
    if status["refresh_would_fail"]:
        return f"A refresh would fail. {status['refresh_would_fail']}"
    tasks = status["tasks"]
    if files := [task["name"] for task in tasks if task["kind"] == "load"]:
        return f"Out of date: a refresh would read {_some(files, ', ')}."
    if tasks and tasks[0]["kind"] == "marts":
        return f"Out of date: {_some(tasks[0]['reasons'], '; ')}."
    rest = " Other work is due: `vintagelab refresh --dry-run` lists it."
    return f"The marts are up to date.{rest if tasks else ''}"


def _some(items: Sequence[str], separator: str) -> str:
    more = len(items) - _MOST_NAMED
    return separator.join(items[:_MOST_NAMED]) + (f" and {more} more" * (more > 0))


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.2f}" if abs(value) >= 1e4 else f"{value:.6g}"
    if isinstance(value, int) and not isinstance(value, bool):
        return f"{value:,}"
    return "" if value is None else str(value)
