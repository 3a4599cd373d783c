"""A warehouse in memory, built from a frame or a file in one call."""

import logging
from collections.abc import Mapping
from contextlib import ExitStack
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import polars as pl

from vintagelab.models.drawing.formats import Calendar
from vintagelab.models.drawing.plot import Plot
from vintagelab.pipelines.config import Config, as_config
from vintagelab.pipelines.errors import ConfigError, DataError, FitError
from vintagelab.pipelines.fitting.step import fit_models
from vintagelab.pipelines.notebook.chart import curves_chart
from vintagelab.pipelines.notebook.guessing import guessed_config
from vintagelab.pipelines.process.faults import plain_faults
from vintagelab.pipelines.process.opening import duckdb_settings
from vintagelab.pipelines.process.progress import silent
from vintagelab.pipelines.process.tasks import Task
from vintagelab.pipelines.readers.files.frames import save_frame
from vintagelab.pipelines.run.guards import guard_warnings
from vintagelab.pipelines.run.marts import build_marts
from vintagelab.pipelines.run.plan import Scope, make_plan
from vintagelab.pipelines.run.update import checked_graph
from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.quoting import identifier, literal

_LOG = logging.getLogger("vintagelab")


class Analysis(Warehouse):
    """A `Warehouse` in memory. Its tables take the arguments of the table macros."""

    config: dict[str, Any]
    """The sections that it was built with, guesses included."""
    doubts: list[str]
    """The guesses that may be wrong, and what the guards found."""
    _scratch: TemporaryDirectory[str]

    def vintage_table(self, **arguments: object) -> pl.DataFrame:
        """Each vintage's shares by risk class, at the latest date unless told."""
        return self.query(_call("vintage_table", arguments))

    def triangle(self, measure: str | None = None, **arguments: object) -> pl.DataFrame:
        """A measure, with a row for each vintage and a column for each age."""
        return self.query(_call("triangle", {"measure": measure, **arguments}))

    def curves(self, measure: str | None = None, **arguments: object) -> pl.DataFrame:
        """The triangle as a long table."""
        return self.query(_call("curves", {"measure": measure, **arguments}))

    def plot(self, measure: str | None = None, **arguments: object) -> Plot:
        """The triangle as a line for each row. A notebook shows it.

        By default it is of `bad_share`, as in the report, or of its like by count.
        """
        measure = measure or self.value("""
            select if(count(bad_share) > 0, 'bad_share', 'bad_loan_share')
            from marts.risk_profile""")
        cells = self.curves(measure, **arguments | {"flag_thin": True})
        rows = cells.drop("numerator", "denominator").drop_nulls("value").to_dicts()
        if not rows:
            raise DataError(
                "There is nothing to plot. That takes loans, and a quarter or year has "
                "a line only once it has ended. A triangle's cells are in marts.lexis."
            )
        calendar = Calendar(self.value("select months_per_period from meta.policy"))
        return Plot([curves_chart(rows, str(measure), calendar)])

    def close(self) -> None:
        super().close()
        self._scratch.cleanup()


def analyze(frame_or_path: object, **settings: Any) -> Analysis:
    """Build the marts in memory, from a pandas, Polars or Arrow frame, or from files.

    A list gives several. Kinds and columns are guessed as `vintagelab init` guesses
    them. A setting overrules a guess, and is a key of `[[source]]` (`columns`,
    `kind`), a key of `[policy]` (`segments`), or a section (`monitoring`). Models are
    fitted only if `model` lists some, or `automatic_models` is true.
    """
    scratch = TemporaryDirectory(prefix="vintagelab-", ignore_cleanup_errors=True)
    folder = Path(scratch.name).resolve()
    with ExitStack() as on_failure, plain_faults():
        on_failure.callback(scratch.cleanup)
        with TemporaryDirectory(dir=folder) as name:
            files = _as_files(frame_or_path, Path(name))
            sections, doubts = guessed_config(files, Path(name), settings)
            config = as_config(sections, Path(name), "analyze")
            if config.warehouse.engine == "spark":
                raise ConfigError("analyze works in memory. For Spark, use refresh.")
            # DuckDB would spill into the working folder.
            spill = {"temp_directory": str(folder / "spill")}
            analysis = Analysis.in_memory(duckdb_settings(config) | spill)
            analysis._scratch = scratch
            on_failure.callback(analysis.close)
            _build(analysis, config)
        on_failure.pop_all()
    analysis.config, analysis.doubts = sections, [*doubts, *guard_warnings(analysis)]
    for doubt in analysis.doubts:
        _LOG.warning(doubt)
    return analysis


def _as_files(given: object, folder: Path) -> list[Path]:
    """A frame is saved for the one reader, until the build is over."""
    items = given if isinstance(given, list | tuple) else [given]
    files = []
    for place, item in enumerate(items, 1):
        if isinstance(item, str | PathLike):
            files.append(Path(item).expanduser())
            continue
        files.append(folder / f"frame{f'_{place}' * (len(items) > 1)}.parquet")
        try:
            save_frame(item, files[-1])
        except (ConfigError, DataError) as error:
            raise type(error)(f"analyze: {error}") from None
    return files


def _build(warehouse: Warehouse, config: Config) -> None:
    has_models = bool(config.model or config.automatic_models)
    plan = make_plan(None, config, Scope(only_marts=not has_models))
    graph = checked_graph(plan)
    build_marts(warehouse, config, plan, graph, silent)
    tasks: list[Task] = []
    if has_models:
        fit_models(warehouse, plan.jobs, graph, silent, tasks)
    for task in tasks:
        if task.status == "failed":
            raise FitError(f'Model "{task.name}" failed: {task.message}')


def _call(macro: str, arguments: Mapping[str, object]) -> str:
    given = (
        f"{identifier(name)} := {_sql(value)}" for name, value in arguments.items()
    )
    return f"from {macro}({', '.join(given)})"


def _sql(value: object) -> str:
    if not isinstance(value, Mapping):
        return literal(value)
    pairs = ", ".join(f"{literal(key)}: {literal(item)}" for key, item in value.items())
    return f"{{{pairs}}}" if pairs else "null"
