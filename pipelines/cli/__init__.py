"""The command line. Each command imports what it needs, so `--help` is instant."""

import atexit
import gc
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from vintagelab.pipelines.cli import dictionary, runs
from vintagelab.pipelines.cli.exits import BREACHED, ending
from vintagelab.pipelines.cli.options import (
    DEFAULT_CONFIG,
    ConfigOption,
    DebugOption,
    FailOnBreachOption,
    JsonOption,
)
from vintagelab.pipelines.errors import ConfigError

app = typer.Typer(
    help="Loan tapes to vintage tables, risk models and a report, in DuckDB.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.add_typer(runs.app, name="runs")


class Stage(StrEnum):
    marts = "marts"


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


@app.command()
def demo(
    directory: Annotated[
        Path | None, typer.Argument(help="Where to write.  [default: vintagelab-demo]")
    ] = None,
    config: Annotated[
        Path | None, typer.Option(help="The config to write, in place of DIRECTORY.")
    ] = None,
    loans: Annotated[int | None, typer.Option(min=1, help="How many loans.")] = None,
    seed: Annotated[int, typer.Option(min=0, help="The random seed.")] = 0,
    debug: DebugOption = False,
) -> None:
    """Write a synthetic banking system, refresh it and print what was found."""
    with ending(debug):
        from vintagelab.pipelines.cli import commands

        if config and (directory or config.name != DEFAULT_CONFIG.name):
            raise ConfigError(f"Give a DIRECTORY, or --config DIR/{DEFAULT_CONFIG}.")
        folder = config.parent if config else directory or Path("vintagelab-demo")
        commands.demo(folder, loans, seed)


@app.command()
def init(
    files: Annotated[list[Path], typer.Argument(help="Data files, or their folders.")],
    config: Annotated[Path, typer.Option(help="The config to write.")] = DEFAULT_CONFIG,
    force: Annotated[
        bool, typer.Option("--force", help="Replace the config if it exists.")
    ] = False,
    debug: DebugOption = False,
) -> None:
    """Work out what the files hold, and write a commented config for them."""
    with ending(debug):
        from vintagelab.pipelines.cli import commands

        commands.init(files, config, force)


@app.command()
def refresh(
    config: ConfigOption = DEFAULT_CONFIG,
    only: Annotated[Stage | None, typer.Option(help="Stop after this stage.")] = None,
    rebuild: Annotated[
        bool, typer.Option("--rebuild", help="Build every mart again, stale or not.")
    ] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Say what would run and why.")
    ] = False,
    as_json: JsonOption = False,
    fail_on_breach: FailOnBreachOption = False,
    debug: DebugOption = False,
) -> None:
    """Load what is new, build the marts, fit the models, publish and report."""
    with ending(debug, as_json) as end:
        from vintagelab.pipelines.cli import commands
        from vintagelab.pipelines.process.tasks import Refreshed
        from vintagelab.pipelines.run.plan import Scope

        account = Refreshed()
        end.summary = {"dry_run": dry_run, **vars(account)}
        commands.refresh(config, account, Scope(only is Stage.marts, rebuild), dry_run)
        if account.breaches and fail_on_breach:
            end.exit_code = BREACHED


@app.command()
def sql(
    query: Annotated[str, typer.Argument(help="DuckDB SQL.")],
    config: ConfigOption = DEFAULT_CONFIG,
    output: Annotated[
        Format, typer.Option("--format", help="How to print the rows.")
    ] = Format.table,
    debug: DebugOption = False,
) -> None:
    """Run a read-only query on the warehouse."""
    with ending(debug):
        from vintagelab.pipelines.cli.query import print_query

        print_query(config, query, output.value)


@app.command()
def status(
    config: ConfigOption = DEFAULT_CONFIG,
    as_json: JsonOption = False,
    fail_on_breach: FailOnBreachOption = False,
    debug: DebugOption = False,
) -> None:
    """Show sources, data checks, models and targets, and what is out of date."""
    with ending(debug, as_json) as end:
        from vintagelab.pipelines.cli.console import print_status
        from vintagelab.pipelines.run.status import read_status

        end.summary = read_status(config)
        if not as_json:
            print_status(end.summary)
        if end.summary["breaches"] and fail_on_breach:
            end.exit_code = BREACHED


@app.command()
def report(config: ConfigOption = DEFAULT_CONFIG, debug: DebugOption = False) -> None:
    """Write the HTML report from the warehouse as it stands."""
    with ending(debug):
        from vintagelab.pipelines.cli import commands

        commands.report(config)


@app.command()
def withdraw(
    file: Annotated[str, typer.Argument(help="A loaded file, or a load id.")],
    config: ConfigOption = DEFAULT_CONFIG,
    reason: Annotated[str, typer.Option(help="Why.")] = "withdrawn by hand",
    undo: Annotated[bool, typer.Option("--undo", help="Restore the load.")] = False,
    debug: DebugOption = False,
) -> None:
    """Take back a load that was made by mistake, and refresh."""
    with ending(debug):
        from vintagelab.pipelines import withdraw as loads
        from vintagelab.pipelines.cli import commands
        from vintagelab.pipelines.process.tasks import Refreshed
        from vintagelab.pipelines.run.plan import Scope

        if undo:
            print(f"Restored load {loads.restore(file, config)}.")
        else:
            print(f"Withdrew load {loads.withdraw(file, config, reason=reason)}.")
        commands.refresh(config, Refreshed(), Scope())


app.command()(dictionary.dictionary)


def main() -> None:
    # Sweeping imported modules for garbage was an eighth of a short command's time.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    app()
