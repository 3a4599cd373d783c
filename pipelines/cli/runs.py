"""`vintagelab runs list`, `compare` and `prune`."""

from typing import Annotated

import typer

from vintagelab.pipelines.cli.exits import ending
from vintagelab.pipelines.cli.options import (
    DEFAULT_CONFIG,
    ConfigOption,
    DebugOption,
    JsonOption,
)

app = typer.Typer(
    help="List, compare and prune runs.", no_args_is_help=True, rich_markup_mode=None
)

OneModel = Annotated[str | None, typer.Argument(help="Only this model.")]


@app.command("list")
def list_(
    model: OneModel = None,
    config: ConfigOption = DEFAULT_CONFIG,
    as_json: JsonOption = False,
    debug: DebugOption = False,
) -> None:
    """List the builds of the marts and the fits."""
    with ending(debug, as_json) as end:
        from vintagelab.pipelines.cli.console import print_runs
        from vintagelab.pipelines.history.runs import list_runs

        end.summary["runs"] = list_runs(config, model=model)
        if not as_json:
            print_runs(end.summary["runs"])


@app.command()
def compare(
    model: Annotated[str, typer.Argument(help="The model's name.")],
    old: Annotated[
        int | None, typer.Option(help="A run.  [default: the good run before --new]")
    ] = None,
    new: Annotated[
        int | None, typer.Option(help="A run.  [default: the latest good run]")
    ] = None,
    config: ConfigOption = DEFAULT_CONFIG,
    as_json: JsonOption = False,
    debug: DebugOption = False,
) -> None:
    """Show how two runs of a model differ in settings, inputs and numbers."""
    with ending(debug, as_json) as end:
        from vintagelab.pipelines.cli.console import print_comparison
        from vintagelab.pipelines.history.comparison import compare_runs

        comparison = compare_runs(model, config, old=old, new=new)
        if as_json:
            end.summary = comparison.as_dict()
        else:
            print_comparison(comparison)


@app.command()
def prune(
    keep: Annotated[int, typer.Option(help="How many good runs of each model stay.")],
    model: OneModel = None,
    config: ConfigOption = DEFAULT_CONFIG,
    as_json: JsonOption = False,
    debug: DebugOption = False,
) -> None:
    """Delete old runs of models, and their results."""
    with ending(debug, as_json) as end:
        from vintagelab.pipelines.history.runs import prune_runs

        end.summary["pruned"] = prune_runs(config, keep=keep, model=model)
        count = len(end.summary["pruned"])
        print(f"Pruned {count:,} run{'' if count == 1 else 's'}.")
